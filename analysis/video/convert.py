"""Make the copy of a recording that browsers play, and its table of frame times."""

import gc
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.replacing import replacing
from analysis.video.reel import Progress, Reel
from analysis.video.sound import SoundTrack
from analysis.video.source import Source
from analysis.video.thumbnails import Sheet, Thumbnails
from analysis.video.writing import Copier, Encoder, needs_no_encoding, open_mp4


@dataclass(frozen=True, eq=False)
class Converted:
    """The copy, as probed once written. Frame ``i`` lasts from its time to the next, and the last to ``duration_s``.

    A browser shows frame ``i`` when sent to the middle of that span. ``notes`` are for whoever uploaded the video.
    """

    frame_times_s: NDArray[np.float64]
    duration_s: float
    width: int
    height: int
    has_sound: bool
    started_at: datetime | None
    thumbnails: Thumbnails | None = None
    notes: tuple[str, ...] = ()


def convert_video(
    sources: Sequence[Path],
    target: Path,
    *,
    progress: Progress | None = None,
    thumbnails: Path | None = None,
    threads: int | None = None,
) -> Converted:
    """Write ``sources``, the files of one recording in their order, as one quick-seeking MP4 without tags.

    Every frame is kept, at its own time counted from the first. ``thumbnails`` names a JPEG sheet to write in the same
    pass. ``progress`` gets the share done, and may raise to cancel. On any error ``target`` is left as it was.
    """
    reel = Reel(sources, progress=progress, threads=threads)
    sheet, geometry = Sheet(), None
    with replacing(target) as partial:
        _write(reel, sources, partial, sheet if thumbnails else None)
        with Source([partial]) as copy:
            video, tick_s = copy.video, float(copy.video.time_base or 0)
            times_s = np.fromiter((entry.timestamp for entry in video.index_entries), np.float64) * tick_s
            duration_s, width, height = (video.duration or 0) * tick_s, video.width, video.height
        if thumbnails:
            with replacing(thumbnails) as partial_sheet:
                geometry = sheet.save(partial_sheet, duration_s)
    # Reference cycles keep the codecs' large buffers, which would add up in a worker from one video to the next.
    gc.collect()
    if progress:
        progress(1.0)
    return Converted(times_s, duration_s, width, height, reel.has_sound, reel.started_at, geometry, tuple(reel.notes))


def _write(reel: Reel, sources: Sequence[Path], path: Path, sheet: Sheet | None) -> None:
    with ExitStack() as stack:
        frames = stack.enter_context(closing(iter(reel)))
        first = next(frames)
        output = stack.enter_context(open_mp4(path))
        picture: Copier | Encoder
        if len(sources) == 1 and needs_no_encoding(sources[0]):
            picture = Copier(output, stack.enter_context(Source(sources)))
        else:
            picture = Encoder(output, first[1], threads=reel.threads)
        sound = stack.enter_context(closing(SoundTrack(output))) if reel.has_sound else None
        for time_s, frame in chain([first], frames):
            picture.write(time_s, frame)
            if sound:
                sound.write_until(time_s, reel.part)
            if sheet:
                sheet.add(time_s, frame)
        picture.finish(reel.duration_s)
        if sound:
            sound.finish(reel.duration_s)


def strip_sound(source: Path, target: Path) -> None:
    """Write a copy made by :func:`convert_video` again without its sound. The frames and their times stay the same."""
    with Source([source]) as copy, replacing(target) as partial, open_mp4(partial) as output:
        copy.require_whole()
        stream = output.add_stream_from_template(copy.video)
        for packet in copy.packets():
            packet.stream = stream
            output.mux(packet)
