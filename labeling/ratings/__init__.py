"""Ratings, their revisions, agreement and ground truth."""
