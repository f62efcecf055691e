"""Benchmarks: speed, memory and accuracy beside the peers."""
