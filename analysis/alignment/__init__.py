"""Finding the clock that puts one recording's time onto another's. NumPy only; docs/heart.md gives the methods."""

from analysis.alignment.events import from_events, match_events
from analysis.alignment.result import Alignment
from analysis.alignment.shared_channel import from_shared_channel
from analysis.alignment.triggers import trigger_edges

__all__ = ["Alignment", "from_events", "from_shared_channel", "match_events", "trigger_edges"]
