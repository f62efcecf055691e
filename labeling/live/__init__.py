"""Live monitoring: a model watches a drive while it is recorded, or a replay of a stored one."""
