"""Studies, their members, cohorts and participants, and who may see what."""
