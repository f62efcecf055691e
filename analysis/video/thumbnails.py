"""One JPEG sheet of small pictures at even times, for previews on the timeline."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import VideoReformatter
from numpy.typing import NDArray

from analysis.video.picture import fit

_BOX, _COLUMNS, _MOST = (160, 120), 20, 400


@dataclass(frozen=True)
class Thumbnails:
    """Tile ``i``, of this size, shows time ``i × interval_s``. It is column ``i % columns``, row ``i // columns``."""

    interval_s: float
    columns: int
    width: int
    height: int
    count: int


class Sheet:
    """Collects tiles as frames pass. A full sheet drops every other tile, so the length need not be known ahead."""

    def __init__(self) -> None:
        self._interval_s = 1.0
        self._tiles: list[NDArray] = []
        self._shown: av.VideoFrame | None = None
        self._reformatter = VideoReformatter()

    def add(self, time_s: float, frame: av.VideoFrame) -> None:
        self._take_before(time_s)
        self._shown = frame

    def _take_before(self, time_s: float) -> None:
        tile = None
        while self._shown is not None and len(self._tiles) * self._interval_s < time_s - 1e-6:
            if tile is None:
                size = fit((self._shown.width, self._shown.height), _BOX)
                small = self._reformatter.reformat(self._shown, *size, "rgb24", interpolation="AREA", threads=1)
                tile = small.to_ndarray().copy()
            self._tiles.append(tile)
            if len(self._tiles) > _MOST:
                self._tiles, self._interval_s = self._tiles[::2], self._interval_s * 2

    def save(self, path: Path, duration_s: float) -> Thumbnails:
        self._take_before(duration_s)
        count, (height, width, _) = len(self._tiles), self._tiles[0].shape
        columns = min(count, _COLUMNS)
        sheet = np.zeros((-(-count // columns) * height, columns * width, 3), np.uint8)
        for index, tile in enumerate(self._tiles):
            row, column = divmod(index, columns)
            sheet[row * height : (row + 1) * height, column * width : (column + 1) * width] = tile
        encoder = av.CodecContext.create("mjpeg", "w")
        encoder.height, encoder.width = sheet.shape[:2]
        encoder.pix_fmt, encoder.time_base = "yuvj420p", Fraction(1)
        encoder.options = {"qmin": "5", "qmax": "5"}
        packets = encoder.encode(av.VideoFrame.from_ndarray(sheet, "rgb24")) + encoder.encode(None)
        path.write_bytes(b"".join(map(bytes, packets)))
        return Thumbnails(self._interval_s, columns, width, height, count)
