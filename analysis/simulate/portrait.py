"""Draw a driver in a car. Lengths are in picture heights, from the centre of the face; colours are RGB."""

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.simulate.behaviour import Pose

Colour = tuple[int, ...]
Points = NDArray[np.float64]

_SKINS = ((247, 212, 186), (236, 188, 152), (214, 160, 118), (176, 121, 84), (141, 94, 66))
_HAIRS = ((48, 36, 34), (92, 58, 40), (150, 92, 50), (196, 156, 92), (132, 132, 138))
_IRISES = ((96, 62, 40), (70, 116, 150), (84, 118, 80), (62, 44, 36))
_SHIRTS = ((52, 120, 170), (40, 138, 116), (196, 104, 72), (132, 100, 168), (206, 160, 62))
_INK = (52, 36, 36)
_CENTRE_Y, _NECK_Y, _SUBPIXEL_BITS = 0.44, 0.3, 4
_AROUND = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_ACROSS = np.linspace(-1, 1, 15)


def _oval(x: float, y: float, half_width: float, half_height: float, squareness: float = 1.0) -> Points:
    unit = np.column_stack([np.cos(_AROUND), np.sin(_AROUND)])
    return np.sign(unit) * np.abs(unit) ** (1 / squareness) * (half_width, half_height) + (x, y)


def _arc(x: float, y: float, half_width: float, sag: float, slope: float = 0.0) -> Points:
    return np.column_stack([x + half_width * _ACROSS, y + sag * (1 - _ACROSS**2) + slope * _ACROSS])


def _blend(colour: Colour, other: Colour, share: float) -> Colour:
    return tuple(round(a + (b - a) * share) for a, b in zip(colour, other, strict=True))


class _Canvas:
    """A picture to draw on, turned by ``angle`` about the neck and moved by ``shift``."""

    def __init__(self, picture: NDArray[np.uint8], angle: float = 0.0, shift: tuple[float, float] = (0, 0)) -> None:
        self.picture = picture
        height, width, _ = picture.shape
        turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        neck = np.array([0, _NECK_Y])
        self._height, self._matrix = height, turn * (height << _SUBPIXEL_BITS)
        self._origin = (neck - neck @ turn + shift + (width / height / 2, _CENTRE_Y)) * (height << _SUBPIXEL_BITS)

    def _pixels(self, points: ArrayLike) -> list[NDArray[np.int32]]:
        return [(np.asarray(points) @ self._matrix + self._origin).astype(np.int32)]

    def fill(self, points: ArrayLike, colour: Colour) -> None:
        cv2.fillPoly(self.picture, self._pixels(points), colour, cv2.LINE_AA, _SUBPIXEL_BITS)

    def line(self, points: ArrayLike, colour: Colour, width: float) -> None:
        thickness = max(1, round(width * self._height))
        cv2.polylines(self.picture, self._pixels(points), False, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)


class Portrait:
    """One person, whose looks the seed decides, with "simulated" written in the picture."""

    def __init__(self, size: tuple[int, int], seed: int) -> None:
        rng = np.random.default_rng([seed, 4])
        self._skin, self._hair, self._iris, shirt = (
            choices[rng.integers(len(choices))] for choices in (_SKINS, _HAIRS, _IRISES, _SHIRTS)
        )
        if abs(sum(self._skin) - sum(self._hair)) < 130:  # too alike to tell apart
            self._hair = _HAIRS[0]
        self._shade = _blend(self._skin, (110, 56, 44), 0.25)
        self._long_hair, self._parting = rng.random() < 0.45, rng.uniform(0.3, 0.6) * rng.choice([-1, 1])
        self._cabin = self._draw_cabin(size, shirt)

    def _draw_cabin(self, size: tuple[int, int], shirt: Colour) -> NDArray[np.uint8]:
        width, height = size
        shades = np.linspace((74, 84, 102), (40, 46, 58), height).astype(np.uint8)
        canvas = _Canvas(np.repeat(shades[:, None], width, axis=1))
        for side in (-1, 1):
            canvas.fill(np.array([(0.5, -0.3), (1.2, -0.38), (1.2, 0.17), (0.58, 0.11)]) * (side, 1), (172, 202, 226))
            hill = np.array([(0.563, 0.02), (0.7, -0.02), (0.85, 0.01), (1.2, -0.04), (1.2, 0.17), (0.58, 0.11)])
            canvas.fill(hill * (side, 1), (130, 164, 138))
        canvas.fill(_oval(0, 0.62, 0.52, 0.36, 2), (28, 32, 40))
        canvas.fill(_oval(0, -0.03, 0.34, 0.27, 2.4), (104, 112, 128))
        if self._long_hair:
            canvas.fill(_oval(0, 0.17, 0.255, 0.24, 1.6), _blend(self._hair, _INK, 0.3))
        canvas.fill(_oval(0, 0.64, 0.43, 0.29, 1.5), shirt)
        canvas.fill(_oval(0, 0.37, 0.115, 0.085), _blend(shirt, _INK, 0.3))
        canvas.fill(_oval(0, 0.28, 0.088, 0.15, 1.5), self._shade)
        canvas.fill([(0.25, 0.355), (0.32, 0.385), (0.06, 0.6), (-0.05, 0.6)], (44, 46, 54))
        corner, font_scale = (round(0.035 * height), round(0.085 * height)), height / 520
        cv2.putText(
            canvas.picture, "simulated", corner, cv2.FONT_HERSHEY_SIMPLEX, font_scale, (255,) * 3, 1, cv2.LINE_AA
        )
        return canvas.picture

    def draw(self, pose: Pose) -> NDArray[np.uint8]:
        head = _Canvas(self._cabin.copy(), 0.16 * pose.tilt, (0.015 * pose.turn, 0.085 * pose.drop))
        # What lies on the front of the head moves further than its outline, which is all that makes it look round.
        x, y = 0.055 * pose.turn, 0.065 * pose.drop
        head.fill(_oval(0, -0.1, 0.245, 0.235, 1.15), self._hair)
        if self._long_hair:
            head.fill(_oval(0, 0.05, 0.26, 0.25, 1.4), self._hair)
        for side in () if self._long_hair else (-1, 1):
            head.fill(_oval(side * 0.215 - 0.2 * x, 0.02, 0.032, 0.052), self._shade)
        outline = _oval(0, 0, 0.212, 0.275, 1.12)
        jaw = np.clip(outline[:, 1] / 0.275, 0, 1)
        outline += np.column_stack([(0.5 * x - 0.22 * outline[:, 0]) * jaw**2, 0.05 * pose.mouth * jaw])
        head.fill(outline, self._skin)
        self._draw_fringe(head, x, y)
        for side in (-1, 1):
            head.fill(_oval(0.8 * x + side * 0.125, y + 0.085, 0.036, 0.022), _blend(self._skin, (226, 104, 96), 0.18))
            self._draw_eye(head, x + side * 0.088, y - 0.015, side, pose)
        head.line(_arc(1.2 * x, 1.1 * y + 0.078, 0.024, 0.014), self._shade, 0.008)
        self._draw_mouth(head, x, 0.75 * y + 0.16, pose)
        return head.picture

    def _draw_fringe(self, head: _Canvas, x: float, y: float) -> None:
        across = np.linspace(1, -1, 31)
        from_parting = np.abs(across - self._parting) / (1 - np.sign(across - self._parting) * self._parting)
        drop = 0.075 * np.sqrt(from_parting) + 0.1 * from_parting**6 + 1.1 * y * (1 - across**4)
        hairline = np.column_stack([0.218 * across + x * (1 - across**2), drop - 0.225])
        head.fill(np.vstack([hairline, _oval(0, -0.1, 0.24, 0.23, 1.15)[24:]]), self._hair)

    def _draw_eye(self, head: _Canvas, x: float, y: float, side: int, pose: Pose) -> None:
        lower = _arc(x, y, 0.05, 0.014 + 0.01 * min(1, 2.5 * pose.eyes))
        upper = _arc(x, y, 0.05, 0.014 - 0.052 * pose.eyes)
        if pose.eyes > 0:
            head.fill(np.vstack([upper, lower[::-1]]), (250, 248, 244))
            gaze = x + 0.018 * pose.turn
            for disc, colour in (
                (_oval(gaze, y - 0.004, 0.025, 0.025), self._iris),
                (_oval(gaze, y - 0.004, 0.012, 0.012), (20, 16, 18)),
                (_oval(gaze + 0.009, y - 0.013, 0.004, 0.004), (255, 255, 255)),
            ):
                top, bottom = (np.interp(disc[:, 0], *lid.T) for lid in (upper, lower))
                if np.any(disc[:, 1] > top):
                    head.fill(np.column_stack([disc[:, 0], np.clip(disc[:, 1], top, bottom)]), colour)
        head.line(upper, _INK, 0.007)
        if pose.slack > 0:
            head.line(_arc(x, y + 0.026, 0.036, 0.014), _blend(self._skin, self._shade, pose.slack), 0.005)
        brow_y = y - 0.062 + 0.012 * pose.slack - 0.018 * pose.mouth
        brow = _arc(x, brow_y, 0.046, -0.012 + 0.006 * pose.slack, side * (0.002 + 0.007 * pose.slack))
        head.line(brow, _blend(self._hair, _INK, 0.4), 0.012)

    def _draw_mouth(self, head: _Canvas, x: float, y: float, pose: Pose) -> None:
        lips = _blend(self._skin, (150, 48, 56), 0.65)
        if pose.mouth == 0:
            head.line(_arc(x, y, 0.056 - 0.01 * pose.slack, 0.018 - 0.022 * pose.slack), lips, 0.011)
            return
        half_height = 0.004 + 0.056 * pose.mouth
        centre = y + 0.6 * half_height
        head.fill(_oval(x, centre, 0.058, half_height + 0.008), lips)
        head.fill(_oval(x, centre, 0.05, half_height), (70, 24, 32))
        head.fill(_oval(x, centre + 0.62 * half_height, 0.03, 0.32 * half_height), (206, 100, 108))
