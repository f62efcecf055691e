"""What a video file holds, without converting it."""

from dataclasses import dataclass
from datetime import datetime
from itertools import chain, islice
from pathlib import Path

from analysis.video.formats import SUFFIXES, demuxer_of

_DECODED_PIXELS = 2e9  # about half a minute of 1080p


@dataclass(frozen=True)
class VideoInfo:
    """``width`` and ``height`` are as shown: upright, in square pixels. ``started_at`` is the camera's own clock."""

    frames: int
    duration_s: float
    width: int
    height: int
    codec: str
    has_sound: bool
    started_at: datetime | None
    interlaced: bool


def is_video(path: Path) -> bool:
    """Whether the file is meant as a video: by its first bytes or, where those are lost, by its name."""
    try:
        return path.suffix.lower() in SUFFIXES or (path.is_file() and demuxer_of(path) is not None)
    except OSError:
        return False


def probe_video(path: Path) -> VideoInfo:
    """The facts of a video, or InputError where it is cut off or no video.

    The start is decoded and the rest only counted, so damage inside the later frames of a long file shows in
    :func:`analysis.video.convert.convert_video` and not here.
    """
    # FFmpeg is loaded only now, so that asking `is_video` costs the web process nothing.
    from analysis.video.picture import Picture
    from analysis.video.reel import last_span_s, still_picture
    from analysis.video.source import Source
    from analysis.video.timing import retime

    with Source([path]) as source:
        source.require_whole()
        video, packets = source.video, source.packets()
        budget = int(min(20_000, _DECODED_PIXELS / max(1, video.codec_context.width * video.codec_context.height)))
        frames = source.frames(islice(packets, budget), threads=2)
        first = next(frames)
        stamps = []
        for last in chain([first], frames):
            stamps.append(None if last.pts is None else last.time)
        rest = [
            None if packet.pts is None else float(packet.pts * packet.time_base)
            for packet in packets
            if not packet.is_discard
        ]
        times_s = [time_s for time_s, _ in retime(((stamp, None) for stamp in stamps + rest), source.step_s)]
        duration_s = times_s[-1] - times_s[0] + last_span_s(last, source.step_s)
        # Where each field has a packet of its own, packets are no count of frames.
        by_fields = rest and first.interlaced_frame and len(stamps) < 0.9 * budget
        count = round(duration_s / source.step_s - 0.25) if by_fields else len(times_s)
        if count < 2:
            raise still_picture(path)
        return VideoInfo(
            count,
            duration_s,
            *Picture(video, first).size,
            codec=video.codec_context.codec.canonical_name,
            has_sound=source.sound is not None,
            started_at=source.started_at,
            interlaced=first.interlaced_frame,
        )
