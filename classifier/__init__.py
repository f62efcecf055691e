"""Datasets, personalisation, networks, protocols and metrics. No Django.

Only the names that docs/api.md lists are public.
"""
