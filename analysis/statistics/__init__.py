"""A study's statistics, as JSON-safe dicts with None for whatever is undefined. docs/models.md gives the method."""

from analysis.statistics.kss import compare_kss
from analysis.statistics.states import compare_states

__all__ = ["compare_kss", "compare_states"]
