"""The routes that move a study, and those that delete."""
