"""A recording's frames from first to last, upright and on one clock, however many files hold them."""

from collections.abc import Callable, Generator, Iterator, Sequence
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import av

from analysis.errors import InputError
from analysis.video.picture import Picture, Size
from analysis.video.source import Source
from analysis.video.threads import usable_threads
from analysis.video.timing import retime

Progress = Callable[[float], None]

MAX_DURATION_S = 48 * 3600
_LONGEST_PAUSE_S = 3600  # a later file whose stamps lie further on than this is taken to have a clock of its own


class Part(NamedTuple):
    """Files that are read as one stream. ``shift_s`` takes their stamps to the recording's clock."""

    paths: Sequence[Path]
    shift_s: float


class Reel:
    """Iterates once over ``(time_s, frame)``, with the first frame at zero. Frames come as the browser's copy has them.

    ``part`` is where the latest frame came from. ``duration_s`` and ``notes`` are complete once all have been read.
    """

    def __init__(self, paths: Sequence[Path], *, progress: Progress | None = None, threads: int | None = None) -> None:
        self.threads = threads or usable_threads()
        self.duration_s, self.has_sound = 0.0, False
        self.started_at: datetime | None = None
        self.notes: list[str] = []
        self.part = Part((), 0.0)
        self._progress, self._size = progress, (0, 0)
        self._groups = self._survey(paths)

    def _survey(self, paths: Sequence[Path]) -> list[list[Path]]:
        """Refuses what it can before the long work starts, and finds the files that only make sense end to end.

        AVCHD cameras split one stream at any byte, so the next file may begin in the middle of a frame.
        """
        if not paths:
            raise InputError("No video file was given. Choose at least one.")
        groups: list[list[Path]] = []
        previous: tuple[float, float] | None = None
        for path in paths:
            with Source([path]) as source:
                self.has_sound |= source.sound is not None
                if source.container.streams.audio and source.sound is None:
                    self.notes.append(f"The sound of {path.name} uses a codec that cannot be read, and was left out.")
                start_s = (source.container.start_time or 0) / av.time_base
                span = (start_s, start_s + (source.container.duration or 0) / av.time_base)
                transport = source.demuxer == "mpegts"
            if transport and previous and previous[0] < start_s and abs(start_s - previous[1]) < 1:
                groups[-1].append(path)
            else:
                groups.append([path])
            previous = span if transport else None
        for group in groups:
            with Source(group) as source:
                source.require_whole()
        return groups

    def __iter__(self) -> Generator[tuple[float, av.VideoFrame]]:
        sizes = [sum(path.stat().st_size for path in group) for group in self._groups]
        count, reported = 0, 0.0
        for index, group in enumerate(self._groups):
            with Source(group) as source:
                for timed in self._read(source):
                    count += 1
                    done = (sum(sizes[:index]) + source.bytes_read) / sum(sizes)
                    if self._progress and (count % 1000 == 0 or done >= reported + 0.01):
                        reported = max(reported, done)
                        self._progress(reported)
                    yield timed
        if count < 2:
            raise still_picture(self._groups[0][0])

    def _read(self, source: Source) -> Iterator[tuple[float, av.VideoFrame]]:
        frames = source.frames(threads=self.threads)
        first = next(frames)
        picture = Picture(source.video, first)
        size: Size = self._size if self.part.paths else picture.copy_size
        self._size, span_s = size, source.step_s

        def measured() -> Iterator[av.VideoFrame]:
            nonlocal span_s
            for frame in chain([first], frames):
                span_s = last_span_s(frame, source.step_s)
                yield frame

        try:
            timed = retime(picture.shape(measured(), size, self.threads), source.step_s)
            for index, (stamp_s, frame) in enumerate(timed):
                if index == 0:
                    self._begin(source, stamp_s)
                time_s = stamp_s + self.part.shift_s
                if time_s > MAX_DURATION_S:
                    raise InputError(f"{source.name} runs past 48 hours. Split it, or repair it if its clock is wrong.")
                yield time_s, frame
        except av.FFmpegError:
            raise InputError(f"{source.name} has pictures that cannot be converted. Export it as H.264.") from None
        self.duration_s = time_s + span_s
        if source.damaged_s:
            count, first_s = len(source.damaged_s), source.damaged_s[0]
            self.notes.append(f"{source.name} has {count} damaged frame(s), the first {first_s:.1f} s into it.")

    def _begin(self, source: Source, first_s: float) -> None:
        """Places a file after those before it: by its stamps where they run on, else end to end."""
        pause_s = first_s + self.part.shift_s - self.duration_s
        started_at = source.started_at
        if not self.part.paths:
            self.started_at, pause_s = started_at, 0.0
        elif not -source.step_s / 2 < pause_s < _LONGEST_PAUSE_S:
            pause_s = 0.0
            if started_at and self.started_at and started_at != self.started_at:
                late_s = started_at.timestamp() - self.started_at.timestamp() - self.duration_s
                if abs(late_s) > 5:
                    self.notes.append(
                        f"{source.name} was joined without a pause, but its date puts it {late_s:+.0f} s from there. "
                        "Check that the files are one recording, complete and in order."
                    )
        elif pause_s > 1:
            self.notes.append(f"{pause_s:.1f} s are missing before {source.name}. The picture stands still there.")
        self.part = Part(source.paths, self.duration_s + max(0.0, pause_s) - first_s)


def last_span_s(frame: av.VideoFrame, step_s: float) -> float:
    """How long a stream's last frame is shown. An interlaced frame may carry the duration of one field only."""
    span_s = float((frame.duration or 0) * (frame.time_base or 0))
    return span_s if 0.001 < span_s < _LONGEST_PAUSE_S and not frame.interlaced_frame else step_s


def still_picture(path: Path) -> InputError:
    return InputError(f"{path.name} holds one still picture, not a video. Give the camera's recording.")
