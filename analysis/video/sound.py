"""Carry a recording's sound into the copy as mono AAC, in step with the picture."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from fractions import Fraction

import av
import numpy as np
from av.stream import Discard
from numpy.typing import NDArray

from analysis.video.reel import Part
from analysis.video.source import Source

Samples = NDArray[np.float32]

_RATE_HZ = 48_000
_SLACK = _RATE_HZ // 50  # samples by which sound may stray from its stamps before silence is added or sound dropped


class SoundTrack:
    """Follows the picture: each :meth:`write_until` adds sound, or silence where there is none, up to that time."""

    def __init__(self, output: av.container.OutputContainer) -> None:
        self._output = output
        self._stream = output.add_stream("aac", _RATE_HZ, {"aac_coder": "fast"}, layout="mono", bit_rate=64_000)
        self._written = 0
        self._part: Part | None = None
        self._pieces: Generator[Samples] | None = None
        self._pending: Samples = np.zeros(0, np.float32)

    def write_until(self, time_s: float, part: Part) -> None:
        """``part`` holds the frame at ``time_s``. Where it is a new one, the old one's sound runs up to that frame."""
        goal = round(time_s * _RATE_HZ)
        if part is not self._part:
            self._fill(goal)
            self.close()
            self._part, self._pieces, self._pending = part, _pieces(part, self._written), self._pending[:0]
        elif goal - self._written >= _RATE_HZ // 2:
            self._fill(goal)

    def finish(self, duration_s: float) -> None:
        self._fill(round(duration_s * _RATE_HZ))
        self._output.mux(self._stream.encode(None))

    def close(self) -> None:
        if self._pieces is not None:
            self._pieces.close()

    def _fill(self, goal: int) -> None:
        while self._written < goal and self._pieces is not None:
            if not len(self._pending):
                self._pending = next(self._pieces)
            samples, self._pending = np.split(self._pending, [goal - self._written])
            frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
            frame.sample_rate, frame.time_base, frame.pts = _RATE_HZ, Fraction(1, _RATE_HZ), self._written
            self._output.mux(self._stream.encode(frame))
            self._written += len(samples)


def _pieces(part: Part, position: int) -> Generator[Samples]:
    """The part's sound from sample ``position`` of the copy onwards, without end: silence fills every gap."""
    silence = np.zeros(_RATE_HZ, np.float32)
    shift_s, previous_s, slack = part.shift_s, -np.inf, 0
    for stamp_s, samples in _decoded(part):
        start = position
        if stamp_s is not None:
            if stamp_s < previous_s - 1:  # the file's clock started again
                shift_s = position / _RATE_HZ - stamp_s
            start, previous_s = round((stamp_s + shift_s) * _RATE_HZ), stamp_s
        if abs(start - position) > slack:
            samples = samples[max(0, position - start) :]
            while position < start:
                gap = silence[: start - position]
                position += len(gap)
                yield gap
        if len(samples):
            position, slack = position + len(samples), _SLACK
            yield samples
    while True:
        yield silence


def _decoded(part: Part) -> Iterator[tuple[float | None, Samples]]:
    """Mono samples with their stamps. Damaged sound is skipped: the picture decides whether a file is usable."""
    with Source(part.paths) as source, suppress(av.FFmpegError, IndexError):
        if (sound := source.sound) is None:
            return
        for stream in source.container.streams:
            if stream is not sound:
                stream.discard = Discard.all
        kind, resampler = None, av.AudioResampler()
        for packet in source.container.demux(sound):
            with suppress(av.FFmpegError):
                for frame in packet.decode():
                    if kind != (kind := (frame.format.name, frame.layout.name, frame.sample_rate)):
                        resampler = av.AudioResampler("fltp", "mono", _RATE_HZ)
                    stamp_s = None if frame.pts is None else float(frame.pts * (sound.time_base or 0))
                    frame.pts = None
                    for mono in resampler.resample(frame):
                        yield stamp_s, np.clip(np.nan_to_num(mono.to_ndarray()[0]), -1, 1).astype(np.float32)
                        stamp_s = None
