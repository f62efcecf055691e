"""Find when a sync light in the picture comes on."""

from pathlib import Path

import cv2
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.video.reel import Progress, Reel

Region = tuple[float, float, float, float]

_CELLS, _SPOTS = 6, 8  # the region is a grid of cells, each known by its brightest spot, so a small lamp stands out
_LEAST_STEP = 40  # of 255 levels
_SWITCHING, _STIRRING = 0.4, 0.15  # shares of a cell's largest step


def find_flashes(video: Path, region: Region, progress: Progress | None = None) -> NDArray[np.float64]:
    """The time of the first lit frame of each flash, in seconds from the video's first frame.

    ``region`` is ``(x, y, width, height)`` in fractions of the upright picture. The light came on up to one frame
    before the time given. A light that is already on in the first frame is not a flash.
    """
    x, y, width, height = region
    if not (x >= 0 and y >= 0 and width > 0 and height > 0 and x + width <= 1.001 and y + height <= 1.001):
        raise InputError(f"The region is not inside the picture of {video.name}. Draw a box around the light.")
    times_s, cells, exposure = _watch(video, region, progress)
    changes = np.array([_changes(cell.astype(float), exposure) for cell in cells.T]).reshape(_CELLS, _CELLS, 3, -1)
    found = []
    for row, column in np.ndindex(_CELLS, _CELLS):
        stir = np.abs(changes[max(0, row - 1) : row + 2, max(0, column - 1) : column + 2]).max(axis=(0, 1, 2))
        found += [_switches(colour, stir) for colour in changes[row, column]]
    step, lit = max(found, key=lambda switches: switches[0])
    if not step:
        raise InputError(f"Nothing flashes in that region of {video.name}. Draw the box closely around the sync light.")
    return times_s[lit]


def _watch(video: Path, region: Region, progress: Progress | None) -> tuple[NDArray, NDArray, NDArray]:
    """For each frame: its time, each colour of each cell, and the camera's gain as the rest of the picture shows it."""
    x, y, width, height = region
    centres = (np.arange(16) + 0.5) / 16
    outside = ~np.outer((centres > y) & (centres < y + height), (centres > x) & (centres < x + width))
    reformatter, times_s, cells, gains, before = VideoReformatter(), [], bytearray(), [], None
    for time_s, frame in Reel([video], progress=progress):
        picture = reformatter.reformat(frame, format="rgb24", threads=1).to_ndarray()
        top, left = min(int(y * frame.height), frame.height - 1), min(int(x * frame.width), frame.width - 1)
        box = picture[top:, left:][: max(1, round(height * frame.height)), : max(1, round(width * frame.width))]
        spots = cv2.resize(box, (_CELLS * _SPOTS,) * 2, interpolation=cv2.INTER_AREA)
        cells += spots.reshape(_CELLS, _SPOTS, _CELLS, _SPOTS, 3).max(axis=1).max(axis=2).tobytes()
        around = cv2.resize(picture[::4, ::4, 1], (16, 16), interpolation=cv2.INTER_AREA)[outside] + 4.0
        gains.append(np.median(around / before) if before is not None and len(around) >= 32 else 1.0)
        times_s.append(time_s)
        before = around
    return np.array(times_s), np.frombuffer(cells, np.uint8).reshape(len(times_s), -1), np.array(gains)


def _changes(level: NDArray[np.float64], gain: NDArray[np.float64]) -> NDArray[np.int16]:
    """Each frame's change of level, as far as it is both there and not the exposure's doing."""
    seen = np.diff(level, prepend=level[0])
    unexplained = level - np.minimum(255, (level - seen) * gain)
    return np.clip(unexplained, np.minimum(seen, 0), np.maximum(seen, 0)).astype(np.int16)


def _switches(change: NDArray[np.int16], stir: NDArray[np.int16]) -> tuple[float, NDArray[np.intp]]:
    """The size of a cell's steps and the frames in which it lights up; size 0 unless it switches like a lamp.

    A lamp goes on and off in turn, within two frames, since an exposure may catch it half lit. Someone who moves into
    the cell does that too, but shows in ``stir``, the largest change around it, just before and after.
    """
    edges = np.zeros(len(change))
    for sign in (1, -1):
        part = np.pad(np.maximum(sign * change, 0), 1)
        peak = (part[1:-1] >= part[:-2]) & (part[1:-1] > part[2:])
        edges[peak] = sign * (part[1:-1] + np.maximum(part[:-2], part[2:]))[peak]
    step = float(edges.max())
    if step >= _LEAST_STEP:
        switching = np.abs(edges) >= _SWITCHING * step
        switches = np.flatnonzero(switching)
        rises = edges[switches] > 0
        between = np.pad(np.where(np.convolve(switching, np.ones(3))[1:-1] > 0, 0, stir), 4)
        stirred = between[switches[:, None] + np.arange(9)].max(axis=1) > _STIRRING * step
        if np.mean(stirred) < 0.5 and np.sum(rises[1:] == rises[:-1]) <= len(switches) / 4:
            return step, switches[rises]
    return 0.0, np.zeros(0, np.intp)
