"""The workers' side of silent copies and example clips."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import av

from analysis.video.convert import strip_sound
from labeling.drives import derived
from labeling.drives.models import Stream
from labeling.jobs.running import Lease
from labeling.ratings import media
from labeling.ratings.models import Example


@contextmanager
def result_file(lease: Lease, target: Path) -> Iterator[Path]:
    """Yield a path to write, which becomes ``target`` as the job ends."""
    draft = target.with_name(f"{uuid.uuid4().hex}-{target.name}")
    try:
        yield draft
        with lease.finishing():
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def silence_video(lease: Lease) -> None:
    stream = Stream.objects.get(pk=lease.target_id)
    with result_file(lease, stream.derived(media.SILENT)) as draft:
        strip_sound(stream.derived(derived.VIDEO), draft)


def cut_example(lease: Lease) -> None:
    """Raters get a silent file of its own, so they can see no more of the drive than the example."""
    example = Example.objects.get(pk=lease.target_id)
    with (
        result_file(lease, media.example_clip(example)) as draft,
        av.open(str(example.stream.derived(derived.VIDEO))) as source,
        av.open(str(draft), "w", container_options={"movflags": "faststart"}) as output,
    ):
        picture = source.streams.video[0]
        assert picture.time_base is not None
        clip = output.add_stream("libx264", options={"preset": "veryfast"}, time_base=picture.time_base)
        clip.width, clip.height, clip.thread_count = picture.width, picture.height, 1
        start = round(example.start_s / picture.time_base)
        source.seek(start, stream=picture)
        for frame in source.decode(picture):
            assert frame.pts is not None
            if frame.time >= example.end_s:
                break
            if frame.pts >= start:
                frame.pts -= start
                output.mux(clip.encode(frame))
        output.mux(clip.encode(None))
