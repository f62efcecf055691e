"""The REST API of live drives."""
