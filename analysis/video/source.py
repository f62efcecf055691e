"""Open a video so that FFmpeg can read that file and nothing else, and turn its faults into messages."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Self

import av
from av.stream import Disposition

from analysis.errors import InputError
from analysis.files import read_head
from analysis.limits import MAX_VIDEO_BYTES
from analysis.video.formats import demuxer_of, is_whole

_MAX_PIXELS = 8192 * 4352
_TOLERATED_DAMAGE = 0.002  # of the frames: a lab should not lose an hour's drive to one glitch
_COPY_AGAIN = "Copy it from the camera again, or repair it with a video editor."


class _Chain(io.RawIOBase):
    """Files read end to end as one. It has no name, so FFmpeg has no folder in which to look for more."""

    def __init__(self, files: Sequence[io.BufferedReader]) -> None:
        self._files = [(file, os.fstat(file.fileno()).st_size) for file in files]
        self.size = sum(size for _, size in self._files)
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self.size)[whence])
        return self._position

    def read(self, size: int = -1) -> bytes:
        within = self._position
        for file, length in self._files:
            if within < length:
                file.seek(within)
                data = file.read(size)
                self._position += len(data)
                return data
            within -= length
        return b""


class Source:
    """One video file, or a transport stream that runs on through several, to be read once from start to end.

    Only the demuxer that the first bytes call for is used, and it is allowed no protocol. So a playlist, a concat
    script or a QuickTime data reference reaches no other file or address.
    """

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths, self.name = paths, " + ".join(path.name for path in paths)
        self.damaged_s: list[float] = []
        self._at_end = False
        with ExitStack() as stack:
            self.demuxer = self._demuxer()
            self._chain = _Chain([stack.enter_context(path.open("rb")) for path in paths])
            self.container = stack.enter_context(self._open())
            self.video = self._video_stream()
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _demuxer(self) -> str:
        for path in self.paths:
            read_head(path, MAX_VIDEO_BYTES)
        if demuxer := demuxer_of(self.paths[0]):
            return demuxer
        raise InputError(
            f"{self.name} is not a video (a picture, a sound or a playlist will not do). "
            "Give the recording itself, as MP4, MOV, MKV, WebM, AVI, WMV or AVCHD."
        )

    def _open(self) -> av.container.InputContainer:
        try:
            return av.open(
                self._chain,
                "r",
                format=self.demuxer,
                options={"max_pixels": str(_MAX_PIXELS)},
                container_options={"protocol_whitelist": "none", "format_whitelist": self.demuxer, "enable_drefs": "0"},
                metadata_errors="replace",
                buffer_size=1 << 17,
            )
        except av.FFmpegError:
            self.require_whole()
            raise InputError(f"{self.name} is damaged: its header cannot be read. {_COPY_AGAIN}") from None

    def _video_stream(self) -> av.VideoStream:
        still = Disposition.attached_pic | Disposition.still_image | Disposition.timed_thumbnails
        streams = [stream for stream in self.container.streams.video if not stream.disposition & still]
        readable = [stream for stream in streams if stream.codec_context is not None]
        if not readable:
            self.require_whole()
            if streams:
                raise InputError(f"{self.name} uses a video codec that cannot be read. Export it as H.264.")
            raise InputError(f"{self.name} holds no moving picture. Give the camera's video, not its sound or a still.")
        video = max(readable, key=lambda stream: stream.codec_context.width * stream.codec_context.height)
        if video.codec_context.width * video.codec_context.height > _MAX_PIXELS:
            raise InputError(f"{self.name} has pictures larger than 8K. Export it at a smaller size.")
        return video

    def require_whole(self) -> None:
        if not is_whole(self.paths, self.demuxer):
            raise self._cut_off()

    def _cut_off(self) -> InputError:
        rest = " If the camera split the recording, give all of its files." if self.demuxer == "mpegts" else ""
        return InputError(f"{self.name} is cut off or damaged: part of the recording is missing. {_COPY_AGAIN}{rest}")

    @property
    def sound(self) -> av.AudioStream | None:
        return next((stream for stream in self.container.streams.audio if stream.codec_context is not None), None)

    @property
    def step_s(self) -> float:
        """The usual time between frames. It stands in only for times that the file lacks."""
        rates = (self.video.average_rate, self.video.guessed_rate)
        return 1 / next((float(rate) for rate in rates if rate and 0.01 <= rate < 1000), 25)

    @property
    def bytes_read(self) -> int:
        return min(self._chain.tell(), self._chain.size)

    @property
    def started_at(self) -> datetime | None:
        """The camera's own date and time, where a tag gives both."""
        tags = {key.lower(): value for key, value in (self.video.metadata | self.container.metadata).items()}
        for key in ("com.apple.quicktime.creationdate", "creation_time", "date"):
            with suppress(KeyError, ValueError):
                moment = datetime.fromisoformat(tags[key].strip())
                if ":" in tags[key] and moment.year > 1980:  # a camera whose clock was never set says 1904 or 1970
                    return moment
        return None

    def packets(self) -> Iterator[av.Packet]:
        """The picture's packets, in the file's order."""
        reached_s, count = 0.0, 0
        try:
            for packet in self.container.demux():
                stamp = packet.dts if packet.pts is None else packet.pts
                if stamp is not None and packet.time_base:
                    reached_s = max(reached_s, float((stamp + (packet.duration or 0)) * packet.time_base))
                if packet.size and packet.stream is self.video:
                    count += 1
                    yield packet
        except (av.FFmpegError, IndexError):
            raise self._cut_off() from None
        if count == 0:
            raise InputError(
                f"{self.name} holds no pictures of its own: it is cut off, or only refers to other files. "
                "Give the complete recording as one self-contained file."
            )
        self._at_end = True
        declared_s = (self.container.duration or 0) / av.time_base
        # Other containers are checked to the byte, and one frame of theirs may last for any time.
        if self.demuxer in ("avi", "asf") and reached_s < declared_s - max(1, 0.01 * declared_s):
            raise self._cut_off()
        if self.demuxer == "mov" and count < sum(entry.size > 0 for entry in self.video.index_entries):
            raise self._cut_off()

    def frames(self, packets: Iterable[av.Packet] | None = None, *, threads: int = 1) -> Iterator[av.VideoFrame]:
        """The frames of ``packets`` (by default all) in the order of display. Damage is listed in ``damaged_s``."""
        decoder = self.video.codec_context
        decoder.options = {"max_pixels": str(_MAX_PIXELS)}
        decoder.thread_type, decoder.thread_count = "AUTO", threads
        count, time_s, first_s = 0, 0.0, None
        for packet in _then_flush(self.packets() if packets is None else packets):
            try:
                frames = decoder.decode(packet)
            except av.FFmpegError:
                frames = []
                self.damaged_s.append(time_s)
            for frame in frames:
                frame.time_base = self.video.time_base
                if frame.pts is not None:
                    first_s = frame.time if first_s is None else first_s
                    time_s = frame.time - first_s
                if frame.is_corrupt:
                    self.damaged_s.append(time_s)
                count += 1
                yield frame
            if len(self.damaged_s) > 1000:
                break
        if self.demuxer == "mpegts" and self.damaged_s[-1:] == [time_s] and self._at_end:
            raise self._cut_off()  # a transport stream declares no length: half a last frame is the only sign
        share_read = 1 if self._at_end else max(1, self.bytes_read) / self._chain.size
        if len(self.damaged_s) > min(1000, _TOLERATED_DAMAGE * count / share_read):
            raise InputError(f"{self.name} is damaged, first at {self.damaged_s[0]:.1f} s. {_COPY_AGAIN}")
        if count == 0:
            raise InputError(f"{self.name} is damaged: none of its pictures can be decoded. {_COPY_AGAIN}")


def _then_flush(packets: Iterable[av.Packet]) -> Iterator[av.Packet | None]:
    yield from packets
    yield None
