from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from django.db import transaction

from analysis.errors import InputError
from labeling.drives import uploads
from labeling.drives.alignment.start_times import from_start_times
from labeling.drives.models import Alignment, Method, Standing, Stream, StreamKind
from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.models import Job
from labeling.jobs.services import enqueue, jobs_for
from labeling.studies.models import Study
from labeling.studies.services import lock

CONVERT_VIDEO = Kind("convert_video", "media", "labeling.drives.processing.convert_video")
FIND_BEATS = Kind("find_beats", "analysis", "labeling.drives.processing.find_beats")
READ_RECORDER = Kind("read_recorder", "analysis", "labeling.drives.processing.read_recorder")
ALIGN = Kind("align", "analysis", "labeling.drives.alignment.finding.find_alignment")

_PROCESSING: dict[str, tuple[Kind, str]] = {
    StreamKind.VIDEO: (CONVERT_VIDEO, "Convert"),
    StreamKind.SIGNAL: (FIND_BEATS, "Find the beats in"),
    StreamKind.RECORDER: (READ_RECORDER, "Read"),
}


def process(stream: Stream) -> Job:
    kind, action = _PROCESSING[stream.kind]
    return enqueue(
        kind=kind,
        target_id=stream.pk,
        study_id=stream.drive.study_id,
        title=f"{action} {stream}",
        fingerprint=stream.fingerprint,
    )


def processing_jobs(streams: list[Stream]) -> dict[int, Job]:
    """Each stream's job, by the stream's id."""
    kinds = [kind.name for kind, _ in _PROCESSING.values()]
    return {job.target_id: job for job in Job.objects.filter(kind__in=kinds, target_id__in=[s.pk for s in streams])}


def align(alignment: Alignment, streams: list[Stream]) -> Job:
    """``streams`` are the current ones of its drive."""
    return enqueue(
        # Searching a video for a light takes as long as converting it, and should not hold up beats and HRV.
        kind=replace(ALIGN, queue="media") if alignment.method == Method.SYNC_LIGHT else ALIGN,
        target_id=alignment.pk,
        study_id=alignment.stream.drive.study_id,
        title=f"Align {alignment}",
        fingerprint=_grounds(alignment, streams),
    )


def _grounds(alignment: Alignment, streams: list[Stream]) -> str:
    """Of what the result rests on: the streams that the method reads, and the clocks of all but its own."""
    views = {region["view"] for region in alignment.inputs.get("regions", ())}

    def matters(stream: Stream) -> bool:
        if alignment.method == Method.SYNC_LIGHT:
            return stream.view in views if stream.kind == StreamKind.VIDEO else stream.alignable and len(views) == 1
        if alignment.method == Method.SHARED_CHANNEL:
            return stream.kind == StreamKind.RECORDER
        return stream.kind == StreamKind.VIDEO and stream.view == 0

    own = [str(stream.build) for stream in streams if stream.pk == alignment.stream_id]
    others = [stream for stream in streams if stream.pk != alignment.stream_id and matters(stream)]
    return fingerprint(own, [(str(s.build), float(s.offset_s), float(s.drift_ppm)) for s in others])


@watcher
def process_stale_streams(study: Study) -> None:
    streams = list(Stream.objects.filter(drive__study=study, removed_at=None))
    jobs = processing_jobs(streams)
    for stream in streams:
        if stream.pk not in jobs or jobs[stream.pk].fingerprint != stream.fingerprint:
            process(stream)


@watcher
def suggest_start_times(study: Study) -> None:
    """Once, for a stream that nobody has begun to align, where the files' dates make sense."""
    untouched = Stream.objects.filter(drive__study=study, removed_at=None, alignments=None)
    streams = [stream for stream in untouched if stream.readable and stream.facts.get("started_at")]
    videos = {stream.drive_id: stream for stream in streams if stream.kind == StreamKind.VIDEO and not stream.view}
    for stream in streams:
        if stream.alignable and stream.drive_id in videos:
            with suppress(InputError):
                from_start_times(videos[stream.drive_id], stream)
                with transaction.atomic():
                    lock(study)
                    if not stream.alignments.exists():
                        stream.alignments.create(method=Method.START_TIMES)


@watcher
def refresh_suggestions(study: Study) -> None:
    waiting = Alignment.objects.filter(stream__drive__study=study, standing=Standing.OPEN)
    if not (alignments := list(waiting.select_related("stream__drive").defer("evidence"))):
        return
    by_drive = defaultdict(list)
    for stream in Stream.objects.filter(drive__in=waiting.values("stream__drive"), removed_at=None):
        by_drive[stream.drive_id].append(stream)
    jobs = jobs_for(ALIGN, waiting.values("pk"))
    for alignment in alignments:
        streams = by_drive[alignment.stream.drive_id]
        if alignment.pk not in jobs or jobs[alignment.pk].fingerprint != _grounds(alignment, streams):
            with transaction.atomic():
                lock(study)
                if Alignment.objects.filter(pk=alignment.pk, standing=Standing.OPEN).update(offset_s=None):
                    align(alignment, streams)


watcher(uploads.discard_abandoned)
