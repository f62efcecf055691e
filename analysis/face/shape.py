"""The few numbers that cues need, from a face's landmarks. Indices are those of MediaPipe's face mesh."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The two corners of an opening, then points along its upper edge and those opposite them.
_RIGHT_EYE = ((33, 133), (160, 159, 158), (144, 145, 153))
_LEFT_EYE = ((263, 362), (387, 386, 385), (373, 374, 380))
_MOUTH = ((78, 308), (82, 13, 312), (87, 14, 317))
_FOREHEAD, _UNDER_NOSE = 10, 164  # a line down the face that the jaw does not move


class Shape(NamedTuple):
    """Openings are height over width. Angles are to the camera: pitch is positive with the head down."""

    right_eye: float
    left_eye: float
    mouth: float
    pitch_deg: float
    yaw_deg: float


def shape_of(landmarks: NDArray) -> Shape:
    across = landmarks[_LEFT_EYE[0][0]] - landmarks[_RIGHT_EYE[0][0]]
    across /= np.linalg.norm(across)
    down = landmarks[_UNDER_NOSE] - landmarks[_FOREHEAD]
    down -= (down @ across) * across
    down /= np.linalg.norm(down)

    def opening(corners: tuple[int, ...], upper: tuple[int, ...], lower: tuple[int, ...]) -> float:
        height = np.mean((landmarks[list(lower)] - landmarks[list(upper)]) @ down)
        return float(height / np.linalg.norm(landmarks[corners[0]] - landmarks[corners[1]]))

    facing = np.cross(across, down)
    pitch, yaw = np.arctan2(down[2], facing[2]), np.arcsin(across[2])
    return Shape(opening(*_RIGHT_EYE), opening(*_LEFT_EYE), opening(*_MOUTH), np.degrees(pitch), np.degrees(yaw))
