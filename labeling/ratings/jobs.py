from collections.abc import Iterable

from labeling.drives.models import Stream
from labeling.jobs.kinds import Kind, fingerprint, watcher
from labeling.jobs.services import enqueue, jobs_for
from labeling.ratings import media, practice
from labeling.ratings.assignment import main_videos, share_out
from labeling.ratings.models import Example, Rating
from labeling.ratings.rules import rules_of
from labeling.studies.models import Study

SILENCE_VIDEO = Kind("silence_video", "media", "labeling.ratings.cutting.silence_video")
CUT_EXAMPLE = Kind("cut_example", "media", "labeling.ratings.cutting.cut_example")

watcher(share_out)
watcher(practice.qualify)


@watcher
def prepare_raters_media(study: Study) -> None:
    rules, videos = rules_of(study), main_videos(study)
    given = set(
        Rating.objects.standing().filter(drive__study=study).exclude(rater=None).values_list("drive", flat=True)
    )
    loud = [video for drive, video in videos.items() if drive in given and media.needs_silence(video, rules)]
    _keep_fresh(SILENCE_VIDEO, study, "Make a silent copy of", ((video.pk, video) for video in loud))
    examples = Example.objects.filter(stream__drive__study=study).select_related("stream")
    _keep_fresh(CUT_EXAMPLE, study, "Cut an example from", ((e.pk, e.stream) for e in examples if e.stream.ready))


def _keep_fresh(kind: Kind, study: Study, action: str, targets: Iterable[tuple[int, Stream]]) -> None:
    videos = dict(targets)
    jobs = jobs_for(kind, list(videos))
    for target_id, video in videos.items():
        wanted = fingerprint(str(video.build))
        if target_id not in jobs or jobs[target_id].fingerprint != wanted:
            enqueue(kind=kind, target_id=target_id, study_id=study.pk, title=f"{action} {video}", fingerprint=wanted)
