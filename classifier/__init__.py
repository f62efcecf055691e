"""Datasets, personalisation, networks, protocols and metrics. No Django."""
