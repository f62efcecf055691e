from collections.abc import Mapping

from labeling.drives.models import Stream, StreamKind
from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.models import Job
from labeling.jobs.services import enqueue, jobs_for
from labeling.ratings import cues, media, practice
from labeling.ratings.assignment import main_videos, share_out
from labeling.ratings.models import UNFINISHED, Example, Rating, Status
from labeling.ratings.rules import rules_of
from labeling.studies.models import Study

# The first two are quick and a rater waits for them, so they do not queue behind conversions.
SILENCE_VIDEO = Kind("silence_video", "analysis", "labeling.ratings.processing.silence_video")
CUT_EXAMPLE = Kind("cut_example", "analysis", "labeling.ratings.processing.cut_example")
FIND_CUES = Kind("find_cues", "media", "labeling.ratings.watching.find_face_cues")
_ACTIONS = {SILENCE_VIDEO: "Make a silent copy of", CUT_EXAMPLE: "Cut an example from", FIND_CUES: "Find face cues in"}

watcher(share_out)
watcher(practice.qualify)


def derive(kind: Kind, study_id: int, target_id: int, video: Stream) -> Job:
    title = f"{_ACTIONS[kind]} {video}"
    return enqueue(kind=kind, target_id=target_id, study_id=study_id, title=title, fingerprint=_fingerprint(video))


@watcher
def prepare_raters_media(study: Study) -> None:
    rules, videos = rules_of(study), main_videos(study)
    ratings = Rating.objects.standing().filter(drive__study=study).exclude(rater=None).order_by("place")
    given = [(videos[drive], status) for drive, status in ratings.values_list("drive", "status") if drive in videos]
    examples = Example.objects.filter(stream__drive__study=study).select_related("stream")
    rated = {video.drive_id for video, _ in given}
    cameras = Stream.objects.filter(drive__study=study, kind=StreamKind.VIDEO, removed_at=None)
    watched = [video for video in cameras if video.drive_id in rated and video.ready]
    wanted = {
        SILENCE_VIDEO: {video.pk: video for video in watched if media.needs_silence(video, rules)},
        CUT_EXAMPLE: {example.pk: example.stream for example in examples if example.stream.ready},
    }
    for kind, targets in wanted.items():
        for target_id in _stale(targets, jobs_for(kind, list(targets))):
            derive(kind, study.pk, target_id, targets[target_id])

    if cues.face_model() is None:
        return
    jobs = jobs_for(FIND_CUES, [video.pk for video in videos.values()])
    begun_first = sorted(given, key=lambda pair: pair[1] == Status.ASSIGNED)
    targets = {video.pk: video for video, status in begun_first if status in UNFINISHED and rules.show_cues}
    targets |= {video.pk: video for video in videos.values() if video.pk in jobs}
    # One at a time, so that a new upload never waits behind hours of cues. Each job's end brings the next.
    if (stale := _stale(targets, jobs)) and not any(job.busy for job in jobs.values()):
        derive(FIND_CUES, study.pk, stale[0], targets[stale[0]])


def _fingerprint(video: Stream) -> str:
    return fingerprint(str(video.build))


def _stale(targets: Mapping[int, Stream], jobs: Mapping[int, Job]) -> list[int]:
    return [pk for pk, video in targets.items() if pk not in jobs or jobs[pk].fingerprint != _fingerprint(video)]
