"""Drives and their streams: uploads, processing, alignment, beats and their corrections."""
