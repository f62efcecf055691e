"""Durable jobs: the row is the truth, and Celery carries its id."""
