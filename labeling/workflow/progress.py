"""Each drive's place in upload → align → rate → review → train, and what is holding it."""

from dataclasses import dataclass

from labeling.drives.alignment.status import Statuses, holding, statuses_of
from labeling.drives.jobs import processing_jobs
from labeling.drives.models import Drive, Stream
from labeling.jobs.models import Job
from labeling.ratings.models import GroundTruth
from labeling.ratings.progress import RatingProgress, rating_progress
from labeling.results.progress import TrainingProgress
from labeling.studies.models import Study

STAGES = ("upload", "align", "rate", "review", "train")


@dataclass(frozen=True)
class Place:
    """``stage`` is the first that the drive has not passed, or "done". ``job`` is the work that it waits for."""

    drive: Drive
    stage: str
    holding: str = ""
    job: Job | None = None

    @property
    def steps(self) -> list[tuple[str, str]]:
        """Every stage with "passed", "current" or "ahead"."""
        here = STAGES.index(self.stage) if self.stage in STAGES else len(STAGES)
        return [
            (name, "passed" if at < here else "current" if at == here else "ahead") for at, name in enumerate(STAGES)
        ]


def places(study: Study, training: TrainingProgress, *, only: list[int] | None = None) -> list[Place]:
    """Of all the study's drives, or of those whose ids are in ``only``."""
    chosen = study.drives.all() if only is None else study.drives.filter(pk__in=only)
    drives = list(chosen.select_related("participant__cohort").prefetch_related("streams"))
    jobs = processing_jobs([stream for drive in drives for stream in drive.current_streams])
    alignments, ratings = statuses_of(chosen), rating_progress(chosen)
    truths = set(GroundTruth.objects.filter(drive__in=chosen, current=True).values_list("drive_id", flat=True))
    return [
        _before_labels(drive, jobs, alignments)
        or _before_truth(drive, ratings.get(drive.pk), labelled=drive.pk in truths)
        or _after_truth(drive, training)
        for drive in drives
    ]


def _before_labels(drive: Drive, jobs: dict[int, Job], alignments: Statuses) -> Place | None:
    if drive.signal is None:
        return Place(drive, "upload", "Needs an ECG or beats file.")
    if waiting := [stream for stream in (drive.signal, *drive.videos) if not stream.ready]:
        stream = min(waiting, key=lambda stream: _is_busy(stream, jobs))
        return Place(drive, "upload", stream.kind.capitalize(), jobs.get(stream.pk))
    if unaligned := holding(drive, alignments):
        return Place(drive, "align", unaligned)
    return None


def _is_busy(stream: Stream, jobs: dict[int, Job]) -> bool:
    return stream.pk not in jobs or jobs[stream.pk].busy


def _before_truth(drive: Drive, rating: RatingProgress | None, labelled: bool) -> Place | None:
    if rating and rating.needs_review:
        return Place(drive, "review", "A supervisor has ratings to settle.")
    if labelled:
        return None
    if rating and rating.assigned:
        return Place(drive, "rate", f"{rating.submitted} of {rating.assigned} ratings submitted.")
    if drive.video:
        return Place(drive, "rate", "Needs a rater. Invite one, or rate it yourself.")
    return Place(drive, "rate", "Needs labels, or a video to rate.")


def _after_truth(drive: Drive, training: TrainingProgress) -> Place:
    if drive.pk in training.drive_ids:
        return Place(drive, "done")
    return Place(drive, "train", "Not yet in a finished run.")
