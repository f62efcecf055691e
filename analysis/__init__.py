"""Signals, video and statistics: arrays in, arrays out. No Django and no PyTorch.

Only the names that docs/api.md lists are public.
"""
