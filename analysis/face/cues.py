"""Find the cues in a video."""

from array import array
from pathlib import Path

import numpy as np
from av.video.reformatter import VideoReformatter

from analysis.face.events import Cues, cues_of
from analysis.face.networks import Networks
from analysis.face.shape import Shape, shape_of
from analysis.face.tracking import Tracker
from analysis.video.reel import Progress, Reel

_CLOSEST_S = 0.039  # at most 25 frames a second are looked at, which still catches a blink of 0.1 s
_NO_FACE = Shape(*[np.nan] * len(Shape._fields))


def find_cues(video: Path, model_path: Path, progress: Progress | None = None) -> Cues:
    """The cues of the largest face in ``video``, timed from its first frame. ``progress`` may raise to cancel."""
    tracker, reel = Tracker(Networks(model_path)), Reel([video], progress=progress)
    reformatter, times_s, shapes = VideoReformatter(), array("d"), array("d")
    for time_s, frame in reel:
        if not times_s or time_s - times_s[-1] >= _CLOSEST_S:
            landmarks = tracker.follow(time_s, reformatter.reformat(frame, format="rgb24", threads=1).to_ndarray())
            times_s.append(time_s)
            shapes.extend(_NO_FACE if landmarks is None else shape_of(landmarks))
    return cues_of(np.array(times_s), np.reshape(shapes, (len(times_s), -1)), reel.duration_s)
