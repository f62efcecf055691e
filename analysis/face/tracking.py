"""Follow the driver's face from frame to frame, and find it again wherever it is once it has been lost."""

from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.face.networks import Networks, Square, square_around

_SEARCH_EVERY_S = (0.5, 2.0)  # while there is no face: at first, and once it has been away for long
_REVIEW_EVERY_S = 10.0  # while there is one, in case it is a passenger's
_REUSE_FOR_S = 0.25
_GLANCE_SIDE, _LEAST_CHANGE = 64, 0.06
_TILE_SHARES = (1.0, 0.5, 0.27)  # of the picture's longer side


class Tracker:
    """The driver is taken to be the largest face in the picture."""

    def __init__(self, networks: Networks) -> None:
        self._networks = networks
        self._landmarks: NDArray | None = None
        self._square: Square | None = None
        self._glance: NDArray = np.zeros(0)
        self._seen_s, self._searched_s = 0.0, -np.inf

    def follow(self, time_s: float, picture: NDArray) -> NDArray | None:
        """The face's landmarks in this frame, or None."""
        if self._is_unchanged(time_s, picture):
            return self._landmarks
        landmarks = None
        if self._square and self._landmarks is not None:
            landmarks = self._networks.landmarks(picture, self._square)
        if self._square and landmarks is None:
            nearby = Square(self._square.x, self._square.y, 1.6 * self._square.side)
            landmarks = self._settle(picture, self._networks.detect(picture, nearby))
        wait_s = np.clip((time_s - self._seen_s) / 2, *_SEARCH_EVERY_S) if landmarks is None else _REVIEW_EVERY_S
        if time_s - self._searched_s >= wait_s:
            self._searched_s = time_s
            larger = self._search(picture, 0 if landmarks is None else 1.3 * square_around(landmarks).side)
            landmarks = landmarks if larger is None else larger
        self._landmarks = landmarks
        if landmarks is not None:
            self._square, self._seen_s = square_around(landmarks), time_s
            self._glance = self._square.cut(picture, _GLANCE_SIDE)
        return landmarks

    def _is_unchanged(self, time_s: float, picture: NDArray) -> bool:
        """The network costs far more than seeing that no part of the face has moved."""
        if self._landmarks is None or self._square is None or time_s - self._seen_s >= _REUSE_FOR_S:
            return False
        edge = _GLANCE_SIDE // 5
        change = (self._square.cut(picture, _GLANCE_SIDE) - self._glance)[edge:-edge, edge:-edge, 1]
        return bool(np.abs(cv2.blur(change, (3, 2))).max() < _LEAST_CHANGE)

    def _search(self, picture: NDArray, larger_than: float) -> NDArray | None:
        found = (self._networks.detect(picture, tile) for tile in _tiles(picture, larger_than))
        for square in sorted(filter(None, found), key=lambda square: -square.side)[:4]:
            landmarks = self._settle(picture, square) if square.side > 0.8 * larger_than else None
            if landmarks is not None and square_around(landmarks).side > larger_than:
                return landmarks
        return None

    def _settle(self, picture: NDArray, square: Square | None) -> NDArray | None:
        """The detector's square is rough, so a first set of landmarks only places the square for a second."""
        rough = None if square is None else self._networks.landmarks(picture, square)
        return None if rough is None else self._networks.landmarks(picture, square_around(rough))


def _tiles(picture: NDArray, least_side: float) -> Iterator[Square]:
    """Squares of several sizes that overlap by half or more, so that any face fills a good part of one."""
    height, width = picture.shape[:2]
    for side in (share * max(width, height) for share in _TILE_SHARES):
        if side > least_side:
            xs, ys = (
                np.linspace(
                    min(side, length) / 2, length - min(side, length) / 2, max(1, int(np.ceil(2 * length / side)) - 1)
                )
                for length in (width, height)
            )
            yield from (Square(x, y, side) for y in ys for x in xs)
