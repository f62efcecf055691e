"""A video of a drawn driver who blinks, yawns and nods according to their state."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

import av
import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.onsets import Onset
from analysis.replacing import replacing
from analysis.simulate.behaviour import Pose, poses
from analysis.simulate.portrait import Portrait
from analysis.video.writing import Encoder, open_mp4

_POSE_STEPS = 10  # poses are rounded to tenths, so that most repeat and are drawn once
_LONGEST_STILL_S = 1.0


def draw_face_video(
    target: Path,
    onsets: Iterable[Onset],
    duration_s: float,
    *,
    seed: int,
    size: tuple[int, int] = (854, 480),
    rate_hz: float = 20,
) -> None:
    """Write an MP4 that converts without being encoded again. ``seed`` decides the person's looks and movements.

    The frame rate varies: ``rate_hz`` while the face moves, and one frame a second while it is still.
    """
    table = np.round(poses(onsets, duration_s, rate_hz=rate_hz, seed=seed) * _POSE_STEPS) / _POSE_STEPS
    wanted = np.arange(len(table)) % max(1, round(_LONGEST_STILL_S * rate_hz)) == 0
    wanted[1:] |= np.any(table[1:] != table[:-1], axis=1)
    wanted[-1] = True
    portrait = Portrait(size, seed)

    @lru_cache(maxsize=256)
    def planes(pose: Pose) -> NDArray:
        return cv2.cvtColor(portrait.draw(pose), cv2.COLOR_RGB2YUV_I420)

    def frame(tick: int) -> av.VideoFrame:
        picture = av.VideoFrame.from_numpy_buffer(planes(Pose(*table[tick].tolist())), "yuv420p")
        picture.colorspace = 6  # OpenCV converts by BT.601
        return picture

    with replacing(target) as partial, open_mp4(partial) as output:
        encoder = Encoder(output, frame(0), options={"preset": "ultrafast", "qp": "25", "g": "30", "coder": "cabac"})
        for tick in np.flatnonzero(wanted).tolist():
            encoder.write(tick / rate_hz, frame(tick))
        encoder.finish(duration_s)
