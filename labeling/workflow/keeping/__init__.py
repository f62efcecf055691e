"""Keeping, moving and erasing data: backups, checks, study archives, the bin and erasure."""
