"""Clips that show raters what a state looks like."""

from functools import partial

from django.db import transaction

from analysis.errors import InputError
from analysis.onsets import Onset
from labeling.drives.derived import frame_times
from labeling.drives.models import Drive
from labeling.jobs.services import jobs_for
from labeling.ratings import media
from labeling.ratings.jobs import CUT_EXAMPLE
from labeling.ratings.models import Example
from labeling.ratings.truth import checked
from labeling.studies.services import note_change

LONGEST_S = 120


@transaction.atomic
def add_example(*, drive: Drive, state: str, start_s: float, duration_s: float, caption: str) -> Example:
    video = drive.video
    if video is None or not video.ready or not 0 <= start_s < video.facts["duration_s"]:
        raise InputError("An example is cut from a drive's video. Choose a time within one.")
    checked([Onset(start_s, state)], drive.study.scheme)
    note_change(drive.study_id)
    times_s = frame_times(video)
    start_s = float(times_s[times_s <= start_s + 1e-6][-1])
    end_s = min(start_s + duration_s, video.facts["duration_s"])
    return video.examples.create(state=state, start_s=start_s, end_s=end_s, caption=caption)


@transaction.atomic
def remove_example(*, example: Example) -> None:
    transaction.on_commit(partial(media.example_clip(example).unlink, missing_ok=True))
    for job in jobs_for(CUT_EXAMPLE, [example.pk]).values():
        job.delete()
    example.delete()
