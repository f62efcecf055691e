"""Heart-rate variability over windows, stretches and states. NumPy only; docs/heart.md gives the method."""

from analysis.hrv.table import ALL_MEASURES, MEASURES, SHORTEST_WINDOW_S, HrvTable, by_state, measure

__all__ = ["ALL_MEASURES", "MEASURES", "SHORTEST_WINDOW_S", "HrvTable", "by_state", "measure"]
