"""HRV per state, training runs and their review."""
