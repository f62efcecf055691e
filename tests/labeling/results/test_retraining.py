from datetime import timedelta

from django.db.models import F

from analysis.onsets import Onset
from labeling.jobs.models import Job
from labeling.jobs.running import run_job
from labeling.jobs.tick import tick
from labeling.ratings.truth import set_truth
from labeling.studies.services import note_change
from tests.labeling.making import client_of, work
from tests.labeling.results.simulated import add_people, get, move_onset


def retrain_automatically(user, study, quiet_s):
    answer = client_of(user).patch(f"/api/v1/studies/{study.pk}/training/", {"automatic": True, "quiet_s": quiet_s})
    assert answer.status_code == 200


def pass_time(seconds):
    """Age the delayed job, then deliver it whether or not it is due."""
    waiting, time = Job.objects.filter(kind="retrain"), timedelta(seconds=seconds)
    tick()
    waiting.update(queued_at=F("queued_at") - time, sent_at=F("sent_at") - time)
    tick()
    for job in waiting:
        run_job(job.pk)


def test_a_burst_of_edits_makes_one_run_and_unchanged_inputs_make_none(run, study, drives, researcher):
    retrain_automatically(researcher, study, 600)
    for by_s in (10, 20, 30):
        move_onset(drives[0], by_s)
        pass_time(400)
        assert study.runs.count() == 1
    pass_time(400)
    work()
    latest, _ = get(researcher, f"studies/{study.pk}/runs/")
    assert (latest["automatic"], latest["current"], latest["out_of_date"]) == (True, True, False)
    assert latest["settings"] == get(researcher, f"runs/{run.pk}/")["settings"]

    move_onset(drives[0], 99)
    pass_time(400)
    move_onset(drives[0], 30)
    pass_time(1000)
    work()
    assert study.runs.count() == 2 and not get(researcher, f"studies/{study.pk}/")["busy"]


def test_a_failed_or_cancelled_retraining_is_not_tried_again_on_the_same_inputs(study, researcher):
    (drive,) = add_people(study, 1)
    retrain_automatically(researcher, study, 0)
    pass_time(0)
    client_of(researcher).post(f"/api/v1/runs/{study.runs.get().pk}/cancel/")
    work()
    assert [row["status"] for row in get(researcher, f"studies/{study.pk}/runs/")] == ["cancelled"]
    set_truth(drive=drive, onsets=[Onset(0, "normal")], user=None)
    work()
    note_change(study.pk)
    work()
    assert [row["status"] for row in get(researcher, f"studies/{study.pk}/runs/")] == ["failed", "cancelled"]
