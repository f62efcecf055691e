"""Signals, video and statistics: arrays in, arrays out. No Django and no PyTorch."""
