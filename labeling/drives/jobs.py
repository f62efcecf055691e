from labeling.drives import uploads
from labeling.drives.models import Stream, StreamKind
from labeling.jobs.kinds import Kind, watcher
from labeling.jobs.models import Job
from labeling.jobs.services import enqueue, jobs_for
from labeling.studies.models import Study

CONVERT_VIDEO = Kind("convert_video", "media", "labeling.drives.processing.convert_video")
FIND_BEATS = Kind("find_beats", "analysis", "labeling.drives.processing.find_beats")


def process(stream: Stream) -> Job:
    kind, action = (CONVERT_VIDEO, "Convert") if stream.kind == StreamKind.VIDEO else (FIND_BEATS, "Find the beats in")
    return enqueue(
        kind=kind,
        target_id=stream.pk,
        study_id=stream.drive.study_id,
        title=f"{action} {stream}",
        fingerprint=stream.fingerprint,
    )


def processing_jobs(streams: list[Stream]) -> dict[int, Job]:
    """Each stream's job, by the stream's id."""
    ids = [stream.pk for stream in streams]
    return jobs_for(CONVERT_VIDEO, ids) | jobs_for(FIND_BEATS, ids)


@watcher
def process_stale_streams(study: Study) -> None:
    streams = list(Stream.objects.filter(drive__study=study, removed_at=None))
    jobs = processing_jobs(streams)
    for stream in streams:
        if stream.pk not in jobs or jobs[stream.pk].fingerprint != stream.fingerprint:
            process(stream)


watcher(uploads.discard_abandoned)
