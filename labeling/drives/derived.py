"""Reading what processing has written, on the drive's clock."""

import numpy as np
from numpy.typing import NDArray

from analysis.corrections import Corrections
from analysis.streams import Beats
from labeling.drives.models import Stream
from labeling.jobs.kinds import fingerprint

VIDEO = "video.mp4"
FRAMES = "frames.npy"
THUMBNAILS = "thumbnails.jpg"
BEATS = "beats.npz"
TRACE = "trace.npy"


def frame_times(stream: Stream) -> NDArray[np.float64]:
    """When each frame of the playable copy starts, in the copy's own time."""
    times_s: NDArray[np.float64] = np.load(stream.derived(FRAMES))
    return times_s


def stream_beats(stream: Stream) -> Beats:
    """The beats with their corrections, in the stream's own time."""
    with np.load(stream.derived(BEATS)) as stored:
        beats = Beats(
            stored["times_s"],
            stored["usable_s"],
            float(stored["start_s"]),
            float(stored["end_s"]),
            bool(stored["inverted"]),
        )
    return corrections_of(stream).apply(beats) if stream.overlay else beats


def corrections_of(stream: Stream) -> Corrections:
    added_s, removed_s, excluded_s = (stream.overlay.get(key, ()) for key in ("added_s", "removed_s", "excluded_s"))
    return Corrections(tuple(added_s), tuple(removed_s), tuple(map(tuple, excluded_s)))


def drive_beats(stream: Stream) -> Beats:
    """The beats with their corrections, on the drive's clock."""
    return stream_beats(stream).on(stream.clock)


def beats_fingerprint(stream: Stream) -> str:
    """Differs whenever :func:`drive_beats`, or the intervals kept from them, could."""
    clock = float(stream.offset_s), float(stream.drift_ppm)
    return fingerprint(stream.fingerprint, clock, float(stream.outlier_share), stream.overlay)
