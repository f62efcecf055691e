"""The REST API of HRV, runs and review."""
