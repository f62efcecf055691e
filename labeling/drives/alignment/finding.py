"""The workers' side of alignment."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.alignment import from_events, from_shared_channel, match_events, trigger_edges
from analysis.clock import Clock
from analysis.errors import InputError
from labeling.drives import derived
from labeling.drives.alignment import overlay
from labeling.drives.alignment.start_times import from_start_times
from labeling.drives.alignment.status import drive_statuses
from labeling.drives.channels import other_channel, page_errors
from labeling.drives.models import Alignment, Method, Stream, StreamKind
from labeling.jobs.running import Lease

Times = NDArray[np.float64]

_TOLERANCE_S = 0.06


@dataclass(frozen=True)
class Found:
    clock: Clock
    confidence: float
    residual_s: float | None = None
    note: str = ""
    evidence: dict[str, Any] = field(default_factory=dict)


def find_alignment(lease: Lease) -> None:
    alignment = Alignment.objects.select_related("stream__drive").get(pk=lease.target_id)
    with page_errors():
        _require(alignment.stream, "recording")
        found = _METHODS[alignment.method](alignment, lease)
    with lease.finishing():
        Alignment.objects.filter(pk=alignment.pk).update(
            offset_s=round(found.clock.offset_s, 6),
            drift_ppm=round(found.clock.drift_ppm, 3),
            confidence=found.confidence,
            residual_s=found.residual_s,
            note=found.note,
            evidence=found.evidence,
        )


def _require(stream: Stream | None, what: str) -> Stream:
    if stream is None:
        raise InputError(f"This method needs a {what}, and the drive has none. Upload it on the drive's page.")
    if not stream.readable:
        raise InputError(f"{stream} has not been read yet. The drive's page shows why.")
    return stream


def _by_start_times(alignment: Alignment, lease: Lease) -> Found:
    stream = alignment.stream
    offset_s, confidence, note = from_start_times(_require(stream.drive.video, "video"), stream)
    return Found(Clock(offset_s), confidence, note=note)


def _by_events(alignment: Alignment, lease: Lease) -> Found:
    pairs = [(pair["stream_s"], pair["drive_s"]) for pair in alignment.inputs["pairs"]]
    fit = from_events(pairs)
    stream_s, drive_s = np.unique(pairs, axis=0).T
    note = ""
    if len(stream_s) == 1:
        note = "One pair gives the offset alone. Add another, far from it, for the drift."
    elif np.ptp(stream_s) < _shared_s(alignment.stream) / 4:
        note = "The events lie close together, so a small slip in one changes the drift greatly. Check the far end."
    return Found(fit.clock, fit.confidence, fit.residual_s, note, _events(stream_s, drive_s))


def _by_sync_light(alignment: Alignment, lease: Lease) -> Found:
    """A signal's triggers against a light; or a view's light against another view's, or else against the triggers."""
    stream, drive = alignment.stream, alignment.stream.drive
    boxes = {region["view"]: region["box"] for region in alignment.inputs["regions"]}
    if stream.kind == StreamKind.VIDEO and stream.view not in boxes:
        raise InputError(f"Draw a box around the light in the picture of {stream.title} too.")
    others = sorted(view for view in boxes if stream.kind == StreamKind.SIGNAL or view != stream.view)
    if others:
        other = _require(next((video for video in drive.videos if video.view == others[0]), None), "video there")
    else:
        other = _require(drive.signal, "box on another camera's picture or a signal")
    if other.alignable and not drive_statuses(drive)[other.pk].confirmed:
        raise InputError(f"{other.title} is not aligned itself. Align it first, or draw the box on the main video.")

    times_s: dict[Stream, Times] = {}
    frame_s, videos = 0.0, [side for side in (stream, other) if side.kind == StreamKind.VIDEO]
    # The triggers first: a wrong channel is refused before the long search through the video.
    for signal in {stream, other} - set(videos):
        times_s[signal] = _triggers(signal, alignment.inputs.get("channel", ""))
    for index, video in enumerate(videos):

        def progress(done: float, index: int = index) -> None:
            lease.progress((index + done) / len(videos), "Watching the light")

        times_s[video], step_s = _flashes(video, boxes[video.view], progress)
        frame_s += step_s
    stream_s, drive_s = times_s[stream], other.clock.to_drive(times_s[other])
    pairs = match_events(stream_s, drive_s, tolerance_s=max(_TOLERANCE_S, frame_s))
    fit, paired = from_events(pairs), np.array(pairs)
    clock, span_s = fit.clock, float(np.ptp(paired[:, 0]))
    note = f"{len(pairs)} of the {len(stream_s)} events of {stream.title} match the {len(drive_s)} of {other.title}."
    confidence = fit.confidence
    # Frames blur a flash's time, and a slope through a few close flashes would carry that blur far beyond them.
    if span_s < _shared_s(stream) / 4 and abs(clock.drift_ppm) / 1e6 * span_s < 1.5 * frame_s:
        clock, confidence = Clock(float(np.mean(paired[:, 1] - paired[:, 0]))), 0.5
        note += " They lie too close together to show a drift, so none is assumed."
    return Found(clock, confidence, fit.residual_s, note, _events(stream_s, drive_s))


def _triggers(signal: Stream, channel: str) -> Times:
    if not channel:
        if not (markers := signal.facts.get("markers")):
            raise InputError(f"{signal} has no markers. Choose the channel that holds the light's trigger.")
        return np.array([marker["time_s"] for marker in markers])
    trigger, late_s = other_channel(signal, channel)
    if not len(edges_s := trigger_edges(trigger)):
        raise InputError(f"Channel '{trigger.channel}' of {signal} has no pulses. Choose the light's trigger channel.")
    return edges_s + late_s


def _flashes(video: Stream, box: list[float], progress: Callable[[float], None]) -> tuple[Times, float]:
    """When the light came on, which on average is half a frame before it shows, and the usual length of a frame."""
    from analysis.video.sync_light import find_flashes

    x, y, width, height = box
    try:
        lit_s = find_flashes(video.derived(derived.VIDEO), (x, y, width, height), progress)
    except InputError as error:
        raise InputError(str(error).replace(derived.VIDEO, str(video))) from None
    step_s = float(np.median(np.diff(derived.frame_times(video))))
    return lit_s - step_s / 2, step_s


def _by_shared_channel(alignment: Alignment, lease: Lease) -> Found:
    stream = alignment.stream
    recorder = _require(stream.drive.second_recorder, "second recorder's file")
    lease.progress(0.1, "Reading")
    theirs, _ = other_channel(recorder, recorder.facts["channel"])
    ours, late_s = other_channel(stream, alignment.inputs["channel"])
    lease.progress(0.4, "Correlating")
    fit = from_shared_channel(theirs, ours, names=(str(recorder), str(stream)))
    scale = recorder.clock.scale * fit.clock.scale
    channel_clock = Clock(recorder.clock.to_drive(fit.clock.offset_s), (scale - 1) * 1e6)
    evidence = overlay.write_traces(alignment, (theirs, recorder.clock), (ours, channel_clock))
    clock = Clock(channel_clock.to_drive(-late_s), channel_clock.drift_ppm)
    note = f"'{ours.channel}' of {stream} was matched to '{theirs.channel}' of {recorder}."
    return Found(clock, fit.confidence, fit.residual_s, note, evidence)


def _shared_s(stream: Stream) -> float:
    return float(min(stream.facts["duration_s"], stream.drive.duration_s or np.inf))


def _events(stream_s: Times, drive_s: Times) -> dict[str, Any]:
    return {"stream_s": stream_s.round(4).tolist(), "drive_s": drive_s.round(4).tolist()}


_METHODS: dict[str, Callable[[Alignment, Lease], Found]] = {
    Method.START_TIMES: _by_start_times,
    Method.EVENTS: _by_events,
    Method.SYNC_LIGHT: _by_sync_light,
    Method.SHARED_CHANNEL: _by_shared_channel,
}
