"""The workers' side of a stream: from its originals to what the player and the analysis read."""

import shutil
import uuid
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from django.db import transaction

from analysis.beats import display_trace
from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import main_file, read_channel, read_signal
from analysis.recordings import beats_of
from analysis.streams import Signal
from analysis.video import convert
from labeling.drives import derived
from labeling.drives.channels import for_pages, page_errors
from labeling.drives.corrections import apply_corrections
from labeling.drives.models import Stream
from labeling.drives.storage import new_folder
from labeling.jobs.running import Lease
from labeling.studies.services import lock

Facts = dict[str, Any]


def convert_video(lease: Lease) -> None:
    _build(lease, _write_video)


def find_beats(lease: Lease) -> None:
    _build(lease, _write_beats)


def read_recorder(lease: Lease) -> None:
    _build(lease, _describe_recorder)


def _build(lease: Lease, write: Callable[[Stream, Path, Lease], Facts]) -> None:
    """Each attempt writes a folder of its own, so a worker that has lost its lease cannot touch the one in use."""
    stream = Stream.objects.get(pk=lease.target_id)
    earlier = list(stream.builds_folder.glob("*"))
    build = uuid.uuid4()
    with page_errors(), new_folder(stream.builds_folder / str(build)) as draft:
        facts = write(stream, draft, lease)
    with transaction.atomic():
        # The study before the job, in the order in which the services lock them.
        lock(stream.drive.study)
        _finish(lease, stream, build, facts)
    for folder in earlier:
        shutil.rmtree(folder, ignore_errors=True)


def _finish(lease: Lease, stream: Stream, build: uuid.UUID, facts: Facts) -> None:
    with lease.finishing(error=facts.pop("error", "")):
        Stream.objects.filter(pk=stream.pk).update(build=build, built_from=stream.fingerprint, facts=_clean(facts))
        if stream.corrections.exists():
            stream.refresh_from_db()
            apply_corrections(stream)


def _write_video(stream: Stream, folder: Path, lease: Lease) -> Facts:
    copy = convert.convert_video(
        stream.originals,
        folder / derived.VIDEO,
        progress=lambda done: lease.progress(done, "Converting"),
        thumbnails=folder / derived.THUMBNAILS,
    )
    np.save(folder / derived.FRAMES, copy.frame_times_s)
    return {
        "frames": len(copy.frame_times_s),
        "end_s": copy.duration_s,
        "duration_s": copy.duration_s,
        "width": copy.width,
        "height": copy.height,
        "has_sound": copy.has_sound,
        "started_at": _iso(copy.started_at),
        "thumbnails": copy.thumbnails and asdict(copy.thumbnails),
        "notes": copy.notes,
    }


def _write_beats(stream: Stream, folder: Path, lease: Lease) -> Facts:
    """Where the file is readable but gives no beats, the facts carry an ``error`` beside what helps to mend it."""
    lease.progress(0.05, "Reading")
    path = main_file(stream.originals)
    try:
        recording = read_signal(path, channel=stream.channel or None, rate_hz=stream.rate_hz)
    except ChoiceNeededError as question:
        return _asking(stream, question)
    facts: Facts = {"format": recording.format, "started_at": _iso(recording.started_at), "notes": recording.notes}
    lease.progress(0.4, "Finding beats")
    if isinstance(recording, Signal):
        facts |= _write_trace(recording, folder)
    try:
        beats = beats_of(recording, name=path.name, inverted=stream.inverted)
    except InputError as error:
        return facts | {"error": for_pages(error), "beats": 0, "usable_fraction": 0.0}
    np.savez(folder / derived.BEATS, **asdict(beats))
    return facts | {
        "beats": len(beats.times_s),
        "usable_fraction": beats.usable_fraction,
        "inverted": bool(beats.inverted),
        "end_s": float(beats.end_s),
        "duration_s": float(beats.duration_s),
    }


def _describe_recorder(stream: Stream, folder: Path, lease: Lease) -> Facts:
    lease.progress(0.1, "Reading")
    try:
        signal = read_channel(main_file(stream.originals), channel=stream.channel or None, rate_hz=stream.rate_hz)
    except ChoiceNeededError as question:
        return _asking(stream, question)
    return _signal_facts(signal) | {"format": signal.format, "notes": signal.notes}


def _asking(stream: Stream, question: ChoiceNeededError) -> Facts:
    channels = question.choices if question.setting == "channel" else stream.facts.get("channels", [])
    return {"error": for_pages(question), "needs": question.setting, "channels": channels}


def _write_trace(signal: Signal, folder: Path) -> Facts:
    trace, trace_rate_hz = display_trace(signal.samples, signal.rate_hz)
    np.save(folder / derived.TRACE, trace)
    return _signal_facts(signal) | {"trace_rate_hz": float(trace_rate_hz)}


def _signal_facts(signal: Signal) -> Facts:
    return {
        "channel": signal.channel,
        "channels": signal.channels,
        "rate_hz": float(signal.rate_hz),
        "unit": signal.unit,
        "markers": [{"time_s": float(time_s), "text": text} for time_s, text in signal.markers],
        "end_s": signal.duration_s,
        "duration_s": signal.duration_s,
    }


def _clean(value: Any) -> Any:
    """Recorders pad names and markers with NUL, which PostgreSQL refuses."""
    if isinstance(value, dict):
        return {key: _clean(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_clean(item) for item in value]
    return value.replace("\0", "") if isinstance(value, str) else value


def _iso(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None
