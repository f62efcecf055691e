"""Make decoded frames upright, progressive, square-pixelled 8-bit 4:2:0, and no larger than 720p."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby

import av
import numpy as np
from av.filter import Graph

from analysis.video.timing import Stamped

Size = tuple[int, int]

_LONG_SIDE, _SHORT_SIDE = 1280, 720


class Picture:
    """How a stream is meant to be shown, as its first frame tells. ``size`` is its width and height on a screen."""

    def __init__(self, stream: av.VideoStream, first: av.VideoFrame) -> None:
        self._turns = _turns(first)
        self._sideways = any(name == "transpose" for name, _ in self._turns)
        aspect = float(stream.sample_aspect_ratio or 1)
        self._aspect = aspect if 0.25 <= aspect <= 4 else 1.0
        self.size = self._shown(first)

    def _shown(self, frame: av.VideoFrame) -> Size:
        width = round(frame.width * self._aspect)
        return (frame.height, width) if self._sideways else (width, frame.height)

    @property
    def copy_size(self) -> Size:
        width, height = self.size
        box = (_LONG_SIDE, _SHORT_SIDE) if width >= height else (_SHORT_SIDE, _LONG_SIDE)
        return fit(self.size, (min(width, box[0]), min(height, box[1])))

    def filters(self, frame: av.VideoFrame, size: Size, *, interlaced: bool) -> list[tuple[str, str]]:
        """FFmpeg's filters that bring ``frame`` to ``size``; none where it is fine as it is."""
        fitted = fit(self._shown(frame), size)
        if max(size[0] - fitted[0], size[1] - fitted[1]) <= 4:  # only rounding, not a different shape
            fitted = size
        width, height = fitted[::-1] if self._sideways else fitted
        filters = [("bwdif", "mode=send_frame:deint=interlaced")] if interlaced else []
        if (frame.width, frame.height, frame.format.name) != (width, height, "yuv420p") or frame.color_range == 2:
            filters += [("scale", f"{width}:{height}:flags=bicubic:out_range=tv"), ("format", "yuv420p")]
        filters += self._turns
        return filters if fitted == size else [*filters, ("pad", f"{size[0]}:{size[1]}:-1:-1")]

    def shape(self, frames: Iterable[av.VideoFrame], size: Size, threads: int) -> Iterator[Stamped[av.VideoFrame]]:
        """One frame of ``size`` for each of ``frames``, with the stamp that it came with."""
        interlaced = False

        def kind(frame: av.VideoFrame) -> tuple[object, ...]:
            nonlocal interlaced
            interlaced |= frame.interlaced_frame
            return frame.width, frame.height, frame.format.name, frame.color_range, frame.colorspace, interlaced

        for _, run in groupby(frames, kind):
            graph: Graph | None = None
            stamps: deque[float | None] = deque()
            for index, frame in enumerate(run):
                if index == 0 and (filters := self.filters(frame, size, interlaced=interlaced)):
                    graph = _graph(frame, filters, threads)
                stamps.append(None if frame.pts is None else frame.time)
                frame.pts = index
                for shaped in [frame] if graph is None else _through(graph, frame):
                    yield stamps.popleft(), shaped
            for shaped in [] if graph is None else _through(graph, None):
                yield stamps.popleft(), shaped


def fit(size: Size, box: Size) -> Size:
    """The largest even size of the same shape inside ``box``."""
    scale = min(box[0] / size[0], box[1] / size[1])
    width, height = (max(2, round(side * scale) // 2 * 2) for side in size)
    return width, height


def _turns(frame: av.VideoFrame) -> list[tuple[str, str]]:
    """The filters that apply the frame's display matrix, to the nearest quarter turn."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return []
    a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    # The matrix sends the pixel at (x, y) to (ax + cy, bx + dy).
    sideways = abs(b) > abs(a)
    across, down = (c, b) if sideways else (a, d)
    wanted = ((sideways, "transpose", "cclock_flip"), (across < 0, "hflip", ""), (down < 0, "vflip", ""))
    return [(name, arguments) for needed, name, arguments in wanted if needed]


def _graph(frame: av.VideoFrame, filters: list[tuple[str, str]], threads: int) -> Graph:
    graph = Graph()
    graph.threads = threads
    buffer = (
        f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:time_base={frame.time_base}"
        f":pixel_aspect=1/1:colorspace={frame.colorspace}:range={frame.color_range}"
    )
    nodes = [("buffer", buffer), *filters, ("setsar", "1"), ("buffersink", "")]
    graph.link_nodes(*(graph.add(name, arguments or None) for name, arguments in nodes)).configure()
    return graph


def _through(graph: Graph, frame: av.VideoFrame | None) -> list[av.VideoFrame]:
    graph.vpush(frame)
    frames = []
    with suppress(av.BlockingIOError, av.EOFError):
        while True:
            frames.append(graph.vpull())
    return frames
