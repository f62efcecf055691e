"""Correcting a signal's beats. Callers speak drive time; rows hold stream time, so realigning carries them along."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from analysis.corrections import SAME_BEAT_S, Corrections, snap_to_peak
from analysis.errors import InputError
from analysis.streams import Beats
from labeling.drives import derived
from labeling.drives.models import Action, Correction, Stream
from labeling.studies.services import lock, note_change

OVERLAY_FORMAT = 1


@transaction.atomic
def correct(
    *, stream: Stream, user: User | None, action: str, time_s: float, to_s: float | None = None, snap: bool = True
) -> Correction:
    """Add, move or delete the beat at ``time_s``, or exclude the stretch from there to ``to_s``."""
    _lock(stream)
    if not stream.ready:
        raise InputError(f"{stream} has no beats to correct yet. The drive's page shows why.")
    beats, at_s = derived.stream_beats(stream), stream.clock.to_stream(time_s)
    if action == Action.ADD:
        at_s, to_s = _free_place(stream, beats, at_s, snap), None
    elif action == Action.DELETE:
        at_s, to_s = _beat_at(beats, at_s), None
    elif to_s is None:
        raise InputError("Give to_s as well: where the beat goes, or where the stretch ends.")
    elif action == Action.MOVE:
        at_s = _beat_at(beats, at_s)
        to_s = _free_place(stream, beats, stream.clock.to_stream(to_s), snap, leaving_s=at_s)
    else:
        at_s, to_s = _stretch(beats, at_s, stream.clock.to_stream(to_s))
    channel, rate_hz = _reading(stream)
    made = stream.corrections.create(
        action=action, time_s=at_s, to_s=to_s, channel=channel, rate_hz=rate_hz, author=user
    )
    apply_corrections(stream)
    return made


@transaction.atomic
def undo(*, correction: Correction, user: User | None) -> None:
    """Take back any one correction. Doing so twice changes nothing."""
    _lock(correction.stream)
    Correction.objects.filter(pk=correction.pk, undone_at=None).update(undone_at=timezone.now(), undone_by=user)
    apply_corrections(correction.stream)


def standing(stream: Stream) -> Iterator[Correction]:
    """The corrections that hold, oldest first, with their times as the stream is read today. Not for saving."""
    channel, rate_hz = _reading(stream)
    for row in stream.corrections.filter(undone_at=None).select_related("author"):
        # A corrected rate moves every sample in time, and the edit belongs to its sample.
        if row.channel == channel and row.rate_hz and rate_hz and row.rate_hz != rate_hz:
            row.time_s *= row.rate_hz / rate_hz
            row.to_s = row.to_s and row.to_s * row.rate_hz / rate_hz
        yield row


def apply_corrections(stream: Stream) -> None:
    """Sum the corrections up on the stream's row, where a fingerprint needs no further query. Hold the study's lock."""
    summed = _summed(standing(stream))
    stream.overlay = {} if summed == Corrections() else {"format": OVERLAY_FORMAT, **asdict(summed)}
    if stream.facts.get("beats"):
        beats = derived.stream_beats(stream)
        stream.facts |= {"corrected_beats": len(beats.times_s), "usable_fraction": beats.usable_fraction}
    stream.save(update_fields=["overlay", "facts"])
    note_change(stream.drive.study_id)


def _summed(rows: Iterator[Correction]) -> Corrections:
    added_s: list[float] = []
    removed_s, excluded_s = [], []
    for row in rows:
        to_s = row.time_s if row.to_s is None else row.to_s
        if row.action == Action.EXCLUDE:
            excluded_s.append((row.time_s, to_s))
            continue
        # Deleting an added beat is a removal too, or a detected beat that it had replaced would come back.
        if row.action != Action.ADD:
            added_s = [time_s for time_s in added_s if abs(time_s - row.time_s) > SAME_BEAT_S]
            removed_s.append(row.time_s)
        if row.action != Action.DELETE:
            added_s = [time_s for time_s in added_s if abs(time_s - to_s) > SAME_BEAT_S] + [to_s]
    return Corrections(tuple(sorted(added_s)), tuple(sorted(removed_s)), tuple(sorted(excluded_s)))


def _lock(stream: Stream) -> None:
    lock(stream.drive.study)
    stream.refresh_from_db()


def _reading(stream: Stream) -> tuple[str, float | None]:
    return stream.facts.get("channel", "")[:200], stream.facts.get("rate_hz") or stream.rate_hz


def _beat_at(beats: Beats, time_s: float) -> float:
    away_s = np.abs(beats.times_s - time_s)
    if not len(away_s) or away_s.min() > SAME_BEAT_S:
        raise InputError("There is no beat at that time. Pick one on the ECG lane.")
    return float(beats.times_s[away_s.argmin()])


def _free_place(stream: Stream, beats: Beats, time_s: float, snap: bool, leaving_s: float | None = None) -> float:
    if not beats.start_s <= time_s <= beats.end_s:
        raise InputError("That time lies outside the recording. Pick one on the ECG lane.")
    if snap and (rate_hz := stream.facts.get("trace_rate_hz")):
        trace = np.load(stream.derived(derived.TRACE), mmap_mode="r")
        time_s = min(beats.end_s, snap_to_peak(trace, rate_hz, time_s, beats.inverted))
    if any(start_s <= time_s <= end_s for start_s, end_s in derived.corrections_of(stream).excluded_s):
        raise InputError("That time lies in an excluded stretch. Undo the exclusion first.")
    if any(near_s != leaving_s for near_s in beats.times_s[np.abs(beats.times_s - time_s) <= SAME_BEAT_S]):
        raise InputError("There is a beat there already. Move that one instead.")
    return time_s


def _stretch(beats: Beats, one_s: float, other_s: float) -> tuple[float, float]:
    start_s, end_s = max(beats.start_s, min(one_s, other_s)), min(beats.end_s, max(one_s, other_s))
    if end_s <= start_s:
        raise InputError("That stretch holds no part of the recording. Pick one on the ECG lane.")
    return start_s, end_s
