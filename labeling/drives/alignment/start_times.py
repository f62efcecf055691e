"""A suggestion from the dates that a camera and a recorder wrote into their files."""

from datetime import datetime
from typing import NamedTuple

from analysis.errors import InputError
from labeling.drives.models import Stream

HOUR_S = 3600
_WIDEST_ZONE_H = 14
# Shares of the shorter recording that the other one covers.
_ENOUGH, _NEARLY_ALL = 0.5, 0.9
_MOST_AFTER_SHIFT_S = 600


class Suggestion(NamedTuple):
    offset_s: float
    confidence: float
    note: str


def from_start_times(video: Stream, stream: Stream) -> Suggestion:
    """Many files name no time zone, and many cameras call their local time UTC.

    So where the dates leave the recordings apart, and whole or half hours would bring them together, those are taken
    off and the note says so.
    """
    video_at, stream_at = _started_at(video), _started_at(stream)
    zoned = bool(video_at.tzinfo and stream_at.tzinfo)
    if not zoned:
        video_at, stream_at = video_at.replace(tzinfo=None), stream_at.replace(tzinfo=None)
    apart_s = (stream_at - video_at).total_seconds()
    dates = f"{video} is dated {_text(video_at)} and {stream} {_text(stream_at)}."

    def overlap(offset_s: float) -> float:
        video_s, stream_s = video.facts["duration_s"], stream.facts["duration_s"]
        return float((min(video_s, offset_s + stream_s) - max(0.0, offset_s)) / max(min(video_s, stream_s), 1e-3))

    shift_h = round(2 * apart_s / HOUR_S) / 2
    left_s = apart_s - shift_h * HOUR_S
    zone_like = 0 < abs(shift_h) <= _WIDEST_ZONE_H and abs(left_s) <= _MOST_AFTER_SHIFT_S
    if zone_like and overlap(apart_s) < _NEARLY_ALL and overlap(left_s) > max(_ENOUGH, overlap(apart_s)):
        note = f"{abs(shift_h):g} h of the difference was taken for a time zone or summer time."
        return Suggestion(left_s, 0.15, f"{dates} {note} Check it against an event.")
    if overlap(apart_s) <= 0:
        raise InputError(f"{dates} By those dates they never ran together, so a clock was wrong. Align by events.")
    if abs(apart_s) > HOUR_S - _MOST_AFTER_SHIFT_S:
        return Suggestion(apart_s, 0.15, f"{dates} Check that the two clocks were set to the same time zone.")
    return Suggestion(apart_s, 0.4 if zoned else 0.3, f"{dates} Devices' clocks are often seconds or minutes out.")


def _started_at(stream: Stream) -> datetime:
    if not stream.facts.get("started_at"):
        raise InputError(f"{stream} does not say when it started. Align by events, or type the offset.")
    return datetime.fromisoformat(stream.facts["started_at"])


def _text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S %Z}".strip()
