"""Simulated drivers: hearts, faces and whole studies whose truth is known. A seed always gives the same person."""
