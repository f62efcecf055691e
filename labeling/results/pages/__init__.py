"""Pages for researchers and supervisors."""
