"""From an ECG to beat times and the spans in which to trust them. NumPy only; docs/heart.md gives the method."""

from analysis.beats.detect import LOWEST_RATE_HZ, detect_beats, ecg_score
from analysis.beats.trace import display_trace

__all__ = ["LOWEST_RATE_HZ", "detect_beats", "display_trace", "ecg_score"]
