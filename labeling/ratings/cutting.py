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
    """Copy the picture from the keyframe before the start. Raters get a file of its own, so they can see no more."""
    example = Example.objects.get(pk=lease.target_id)
    with (
        result_file(lease, media.example_clip(example)) as draft,
        av.open(str(example.stream.derived(derived.VIDEO))) as source,
        av.open(str(draft), "w", container_options={"movflags": "faststart"}) as output,
    ):
        picture = source.streams.video[0]
        assert picture.time_base is not None
        copy = output.add_stream_from_template(picture)
        source.seek(int(example.start_s / picture.time_base), stream=picture)
        first = None
        for packet in source.demux(picture):
            if packet.pts is None or (first is not None and packet.pts * picture.time_base >= example.end_s):
                break
            first = packet.pts if first is None else first
            packet.pts = packet.dts = packet.pts - first
            packet.stream = copy
            output.mux(packet)
