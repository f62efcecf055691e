"""Write the MP4 that browsers play: by encoding frames, or by copying the packets of a file that needs no more."""

import os
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import av
from av.bitstream import BitStreamFilterContext
from av.video.frame import PictureType

from analysis.video.picture import Picture
from analysis.video.source import Source

TICKS_PER_S = 90_000
KEYFRAME_EVERY = 15

_TICK = Fraction(1, TICKS_PER_S)
_BROWSER_PROFILES = ("Constrained Baseline", "Baseline", "Main", "High")
_MOST_BITS_PER_S = 8e6
# A seek decodes from the last keyframe, so small pictures may have them further apart, up to a point.
_MOST_PIXELS_A_SEEK, _MOST_FRAMES_A_SEEK = KEYFRAME_EVERY * 1280 * 720, 60


def open_mp4(path: Path) -> av.container.OutputContainer:
    """An MP4 without tags, with its index in front so that playing can start before the rest has loaded."""
    options = {"movflags": "+faststart", "fflags": "+bitexact", "movie_timescale": str(TICKS_PER_S)}
    return av.open(f"file:{os.fspath(path)}", "w", format="mp4", container_options=options)


class Encoder:
    """H.264 without B-frames, each frame at the time given. ``like`` gives the size and the colours."""

    def __init__(
        self,
        output: av.container.OutputContainer,
        like: av.VideoFrame,
        *,
        threads: int = 1,
        options: dict[str, str] | None = None,
    ) -> None:
        settings = {"preset": "veryfast", "crf": "23", "g": str(KEYFRAME_EVERY), "bf": "0", "a53cc": "0"}
        self._output, self._latest = output, list[av.Packet]()
        self._stream = output.add_stream(
            "libx264", 30, settings | (options or {}), width=like.width, height=like.height, time_base=_TICK
        )
        context = self._stream.codec_context
        context.thread_type, context.thread_count = "FRAME", threads
        context.colorspace = like.colorspace or 2  # 0 is RGB, which the frames no longer are
        context.color_primaries, context.color_trc = like.color_primaries, like.color_trc

    def write(self, time_s: float, frame: av.VideoFrame) -> None:
        frame.pts, frame.time_base, frame.duration = round(time_s * TICKS_PER_S), _TICK, 0
        frame.pict_type = PictureType.NONE  # or the encoder would copy the original's choice
        self._mux(self._stream.encode(frame))

    def finish(self, duration_s: float) -> None:
        self._mux(self._stream.encode(None))
        self._mux_latest(round(duration_s * TICKS_PER_S))

    def _mux(self, packets: list[av.Packet]) -> None:
        for packet in packets:
            self._mux_latest(packet.pts or 0)
            self._latest.append(packet)

    def _mux_latest(self, end: int) -> None:
        """A packet waits for the next, which tells its duration."""
        if self._latest:
            packet = self._latest.pop()
            packet.duration = max(1, end - (packet.pts or 0))
            self._output.mux(packet)


class Copier:
    """Takes the place of :class:`Encoder` for a source that :func:`needs_no_encoding`."""

    def __init__(self, output: av.container.OutputContainer, source: Source) -> None:
        self._output, self._stream = output, output.add_stream_from_template(source.video)
        self._packets = self._cleaned(source)

    def _cleaned(self, source: Source) -> Iterator[av.Packet]:
        # Only pictures and their parameters pass: cameras also put GPS and dates between the frames.
        # The filter writes start codes. Given our stream it says so there, and the muxer restores an MP4's lengths.
        pictures_only = BitStreamFilterContext("filter_units=pass_types=1|5|7|8", source.video, self._stream)
        first = None
        for original in source.packets():
            for packet in pictures_only.filter(original):
                first = packet.pts if first is None else first
                packet.pts = packet.dts = (packet.pts or 0) - (first or 0)
                packet.stream, packet.time_base = self._stream, source.video.time_base or _TICK
                yield packet

    def write(self, time_s: float, frame: av.VideoFrame) -> None:
        if (packet := next(self._packets, None)) is not None:
            self._output.mux(packet)

    def finish(self, duration_s: float) -> None:
        for packet in self._packets:
            self._output.mux(packet)


def needs_no_encoding(path: Path) -> bool:
    """Whether the file's picture already meets every rule of the copy."""
    with Source([path]) as source:
        context = source.video.codec_context
        if (source.demuxer, context.name) != ("mov", "h264") or context.profile not in _BROWSER_PROFILES:
            return False
        if context.has_b_frames or (source.video.bit_rate or 0) > _MOST_BITS_PER_S:
            return False
        first = next(source.frames())
        picture = Picture(source.video, first)
        filters = picture.filters(first, picture.copy_size, interlaced=first.interlaced_frame)
        if filters or picture.size != (first.width, first.height):
            return False
    with Source([path]) as source:
        try:
            return _seeks_quickly(source, min(_MOST_FRAMES_A_SEEK, _MOST_PIXELS_A_SEEK // (first.width * first.height)))
        except av.FFmpegError:
            return False


def _seeks_quickly(source: Source, most_frames: int) -> bool:
    """Whether frames are stored in rising time, none hidden, and never far from a keyframe that stands alone."""
    slices = BitStreamFilterContext("filter_units=pass_types=1|5", source.video)
    standing_alone = BitStreamFilterContext("filter_units=pass_types=5", source.video)
    since_key, previous_s = most_frames, -1.0
    for packet in source.packets():
        if packet.pts is None or packet.pts != packet.dts or packet.is_discard or packet.has_sidedata("new_extradata"):
            return False
        time_s, is_key = float(packet.pts * packet.time_base), packet.is_keyframe
        since_key = 1 if is_key else since_key + 1
        if since_key > most_frames or time_s < previous_s + 0.001:
            return False
        if not (standing_alone if is_key else slices).filter(packet):
            return False
        previous_s = time_s
    return True
