"""Run the face detector and the landmark network with OpenCV, on squares cut from an RGB picture."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from analysis.face.model import read_networks

_DETECTOR_SIDE, _LANDMARK_SIDE = 128, 256
_MARGIN = 1.5  # the landmark network was trained on squares this much larger than the face
_RIGHT_EYE_CORNER, _LEFT_EYE_CORNER = 33, 263

# The detector answers for two anchors in each cell of a 16 × 16 grid, then six in each cell of an 8 × 8 one.
_ANCHORS = np.concatenate(
    [
        np.repeat((np.indices((cells, cells))[::-1].reshape(2, -1).T + 0.5) * _DETECTOR_SIDE / cells, each, axis=0)
        for cells, each in ((16, 2), (8, 6))
    ]
)


class Square(NamedTuple):
    """A part of a picture: its centre and side in pixels, and its clockwise turn in radians."""

    x: float
    y: float
    side: float
    angle: float = 0.0

    def matrix(self, pixels: int) -> NDArray[np.float64]:
        """The affine map from a cut of ``pixels`` a side to the picture."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        linear = np.array([[cos, -sin], [sin, cos]]) * self.side / pixels
        return np.column_stack([linear, (self.x, self.y) - linear.sum(axis=1) * pixels / 2])

    def cut(self, picture: NDArray, pixels: int) -> NDArray[np.float32]:
        """The square with its levels stretched to 0..1, so that a dim face looks like a lit one."""
        over = int(np.clip(round(self.side / pixels), 1, 3))  # averaging takes out noise that sampling would keep
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        part = cv2.warpAffine(
            picture, self.matrix(pixels * over), (pixels * over,) * 2, flags=flags, borderMode=cv2.BORDER_REPLICATE
        )
        part = cv2.resize(part, (pixels, pixels), interpolation=cv2.INTER_AREA)
        # The middle sets the levels: a bright window behind the driver must not.
        middle = part[pixels // 5 : -pixels // 5 : pixels // 32, pixels // 5 : -pixels // 5 : pixels // 32]
        levels = np.sort(middle, axis=None)
        low, high = float(levels[len(levels) // 100]), float(levels[-len(levels) // 100])
        return np.clip((part.astype(np.float32) - low) * (0.85 / max(high - low, 12)) + 0.05, 0, 1)


def square_around(landmarks: NDArray) -> Square:
    """Where to look for the same face in the next frame."""
    across, down = landmarks[_LEFT_EYE_CORNER, :2] - landmarks[_RIGHT_EYE_CORNER, :2]
    low, high = landmarks[:, :2].min(axis=0), landmarks[:, :2].max(axis=0)
    x, y = (low + high) / 2
    return Square(x, y, _MARGIN * max(high - low), np.arctan2(down, across))


class Networks:
    def __init__(self, model_path: Path) -> None:
        self._detector, self._landmarker = (
            cv2.dnn.readNetFromTFLite(np.frombuffer(network, np.uint8)) for network in read_networks(model_path)
        )

    def detect(self, picture: NDArray, within: Square) -> Square | None:
        """The likeliest face ``within``. The detector sees only faces that are at least a fifth as wide."""
        self._detector.setInput(_blob(2 * within.cut(picture, _DETECTOR_SIDE) - 1))
        boxes, logits = self._detector.forward(["regressors", "classificators"])
        best = int(np.argmax(logits))
        if logits.flat[best] < 0:
            return None
        centre, size, right_eye, left_eye = np.reshape(boxes[0, best, :8], (4, 2))
        x, y = within.matrix(_DETECTOR_SIDE) @ (*(centre + _ANCHORS[best]), 1)
        across, down = left_eye - right_eye
        return Square(x, y, _MARGIN * max(size) * within.side / _DETECTOR_SIDE, within.angle + np.arctan2(down, across))

    def landmarks(self, picture: NDArray, face: Square) -> NDArray[np.float64] | None:
        """478 points as x, y and depth in the picture's pixels, or None where the square holds no face."""
        self._landmarker.setInput(_blob(face.cut(picture, _LANDMARK_SIDE)))
        found, logit = self._landmarker.forward(["Identity", "Identity_1"])
        if logit.item() < 0:
            return None
        points, matrix = np.reshape(found, (-1, 3)), face.matrix(_LANDMARK_SIDE)
        depth = points[:, 2] * face.side / _LANDMARK_SIDE
        return np.column_stack([points[:, :2] @ matrix[:, :2].T + matrix[:, 2], depth])


def _blob(picture: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.ascontiguousarray(picture.transpose(2, 0, 1)[None])
