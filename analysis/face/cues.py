"""Find the cues in a video."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import av
import cv2
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from analysis.face.events import Cues, cues_of
from analysis.face.networks import Networks, square_around
from analysis.face.shape import Shape, shape_of
from analysis.face.tracking import Tracker
from analysis.video.reel import Progress, Reel

Frame = tuple[float, av.VideoFrame]

_CLOSEST_S = 0.029  # a faster video is thinned to about 30 frames a second
_STRIDE_S = 0.102  # the lids take longer than this to shut and open, so no blink fits between two looks
_LID_MOVE = 0.025  # of the eye's width, which is about a tenth of an open eye's height
_NO_FACE = Shape(*[np.nan] * len(Shape._fields))


def find_cues(video: Path, model_path: Path, progress: Progress | None = None) -> Cues:
    """The cues of the largest face in ``video``, timed from its first frame. ``progress`` may raise to cancel."""
    networks, reel = Networks(model_path), Reel([video], progress=progress)
    times_s, shapes = array("d"), array("d")
    with _opencv_threads(reel.threads):
        for time_s, shape in _shapes(networks, reel):
            times_s.append(time_s)
            shapes.extend(shape)
    return cues_of(np.array(times_s), np.reshape(shapes, (len(times_s), -1)), reel.duration_s)


def _shapes(networks: Networks, frames: Iterable[Frame]) -> Iterator[tuple[float, Shape]]:
    """The face is followed in strides. Frames within one are examined only if lids moved or the face came or went."""
    tracker, reformatter = Tracker(networks), VideoReformatter()

    def picture(frame: av.VideoFrame) -> NDArray:
        return reformatter.reformat(frame, format="rgb24", threads=1).to_ndarray()

    start_s, before, start = 0.0, None, _NO_FACE
    for *passed, (end_s, last) in _strides(frames):
        after = tracker.follow(end_s, picture(last))
        end = _shape(after)
        seen = [landmarks for landmarks in (before, after) if landmarks is not None]
        moved = abs(end.right_eye + end.left_eye - start.right_eye - start.left_eye) / 2 > _LID_MOVE
        for time_s, frame in passed:
            share = (time_s - start_s) / (end_s - start_s)
            if moved or len(seen) == 1:
                square = square_around(seen[0] + share * (seen[-1] - seen[0]))
                yield time_s, _shape(networks.landmarks(picture(frame), square))
            else:
                yield time_s, Shape(*np.add(start, share * np.subtract(end, start)))
        yield end_s, end
        start_s, before, start = end_s, after, end


def _strides(frames: Iterable[Frame]) -> Iterator[list[Frame]]:
    """The first frame alone, then as many at a time as lie within a stride of the frame before them."""
    stride: list[Frame] = []
    start_s = -np.inf
    for time_s, frame in frames:
        if stride and time_s - stride[-1][0] < _CLOSEST_S:
            continue
        if stride and time_s - start_s > _STRIDE_S:
            yield stride
            start_s, stride = stride[-1][0], []
        stride.append((time_s, frame))
    yield stride


def _shape(landmarks: NDArray | None) -> Shape:
    return _NO_FACE if landmarks is None else shape_of(landmarks)


@contextmanager
def _opencv_threads(count: int) -> Iterator[None]:
    before = cv2.getNumThreads()
    cv2.setNumThreads(count)
    try:
        yield
    finally:
        cv2.setNumThreads(before)
