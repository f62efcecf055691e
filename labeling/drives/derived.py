"""Reading what processing has written, on the drive's clock."""

import numpy as np
from numpy.typing import NDArray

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


def drive_beats(stream: Stream) -> Beats:
    with np.load(stream.derived(BEATS)) as stored:
        beats = Beats(
            stored["times_s"],
            stored["usable_s"],
            float(stored["start_s"]),
            float(stored["end_s"]),
            bool(stored["inverted"]),
        )
    return beats.on(stream.clock)


def beats_fingerprint(stream: Stream) -> str:
    """Differs whenever :func:`drive_beats`, or the intervals kept from them, could."""
    return fingerprint(stream.fingerprint, float(stream.offset_s), float(stream.drift_ppm), stream.outlier_share)
