import json
from datetime import timedelta

import pytest
from django.utils import timezone

from classifier.model import load_model
from labeling.drives.services import change_drive, change_stream, remove_stream
from labeling.jobs.models import Job
from labeling.jobs.running import Lease, run_job
from labeling.jobs.tick import tick
from labeling.ratings.truth import set_truth
from labeling.results import snapshot, stored, training
from labeling.results.models import Run
from labeling.results.progress import training_progress
from labeling.studies.services import save_participant
from tests.labeling.making import add_drive, client_of, work
from tests.labeling.results.simulated import (
    QUICK,
    add_people,
    add_person,
    get,
    move_onset,
    onsets_of,
    page,
    queue,
    train,
)
from wakemark.cli import main


def post(user, run, action):
    answer = client_of(user).post(f"/api/v1/runs/{run.pk}/{action}/")
    assert answer.status_code in (200, 201), answer.content
    return Run.objects.get(pk=answer.json()["id"])


def test_a_run_gives_the_numbers_and_the_model_of_the_command_line(study, drives, researcher, tmp_path, capsys):
    change_stream(stream=drives[1].signal, offset_s=12.5)
    run = train(researcher, study, seed=7)
    (tmp_path / "labels.csv").write_text("onset_s,state\n" + "".join(f"{t},{s}\n" for t, s in onsets_of(study.scheme)))
    rows = "".join(
        f"{drive.participant},{drive.participant.cohort},{drive.signal.originals[0]},labels.csv,{drive.signal.offset_s}\n"
        for drive in drives
    )
    (tmp_path / "study.csv").write_text(f"participant,cohort,signal,labels,offset_s\n{rows}")
    options = [f"--set={name}={value}" for name, value in QUICK["options"].items()]
    save = f"--save={tmp_path / 'command.safetensors'}"
    main(["evaluate", str(tmp_path / "study.csv"), "--seed=7", "--shuffles=1", "--json", save, *options])
    printed, ours = json.loads(capsys.readouterr().out), get(researcher, f"runs/{run.pk}/")["report"]["protocols"]
    for key in ("confusion", "balanced_accuracy", "chance", "time_only", "interval", "cohorts", "participants"):
        assert ours["unseen"][key] == printed[key]
    assert ours["unseen"]["balanced_accuracy"] > 0.6

    (tmp_path / "web.safetensors").write_bytes(get(researcher, f"runs/{run.pk}/model.safetensors"))
    used = run.drives.first()
    drive = snapshot.labelled(used, stored.kept_beats(used))
    web, command = (load_model(tmp_path / f"{name}.safetensors").predict(drive) for name in ("web", "command"))
    assert len(web.end_s) > 20 and (web.probabilities == command.probabilities).all()


def test_a_repeat_gives_the_same_result_after_the_study_has_changed(run, drives, researcher):
    move_onset(drives[0], 100)
    change_stream(stream=drives[1].signal, offset_s=40)
    remove_stream(stream=drives[2].signal)
    again = post(researcher, run, "repeat")
    work()
    again.refresh_from_db()
    assert again.report == run.report
    inputs = get(researcher, f"runs/{again.pk}/drives/")
    assert [(row["truth_version"], row["offset_s"], row["unusable"]) for row in inputs] == [(1, 0, "")] * 4


def test_a_run_is_out_of_date_only_while_something_that_it_used_differs(run, study, drives, researcher):
    def changes():
        answer = get(researcher, f"runs/{run.pk}/")
        assert answer["out_of_date"] == bool(answer["changes"]) == training_progress(study).out_of_date
        return answer["changes"]

    unrated = add_person(study, "P5", seed=5, labelled=False)
    change_drive(drive=drives[0], kss=7)
    assert changes() == []
    move_onset(drives[0], 30)
    assert changes() == ["P1, Drive 1: its labels changed."]
    assert training_progress(study).drive_ids == {drive.pk for drive in drives[1:]}
    move_onset(drives[0], 0)
    assert changes() == []
    change_drive(drive=drives[0], position=9)
    assert changes() == ["The order of the drives has changed."]
    change_stream(stream=drives[1].signal, offset_s=2)
    save_participant(participant=drives[2].participant, name="P3", cohort="Night")
    remove_stream(stream=drives[3].signal)
    set_truth(drive=unrated, onsets=onsets_of(study.scheme), user=None)
    tick()
    assert changes() == [
        "P2, Drive 1: its alignment changed.",
        "P3, Drive 1: its cohort changed.",
        "P4, Drive 1 is gone, or can no longer be used.",
        "P5, Drive 1 can now be used.",
    ]


def test_retraining_takes_the_new_labels_and_succeeds_the_current_model(run, study, drives, researcher):
    move_onset(drives[0], 100)
    assert "out of date" in page(researcher, f"/runs/{run.pk}/")
    second = post(researcher, run, "retrain")
    assert post(researcher, run, "retrain") == second
    other = train(researcher, study, seed=1, protocols=["personal"])
    listed = [(row["id"], row["out_of_date"], row["current"]) for row in get(researcher, f"studies/{study.pk}/runs/")]
    assert listed == [(other.pk, False, False), (second.pk, False, True), (run.pk, True, False)]
    assert second.settings == run.settings and second.drives.first().truth_version == 2

    client_of(researcher).patch(f"/api/v1/studies/{study.pk}/training/", {"current_run": run.pk})
    assert get(researcher, f"runs/{run.pk}/")["current"]
    compared = get(researcher, f"studies/{study.pk}/comparison/", run=[other.pk, run.pk])
    assert {"name": "Seed", "values": ["0", "1"]} in compared["settings"] and not compared["same_inputs"]
    unseen = compared["protocols"][0]
    assert unseen["scores"][0]["balanced_accuracy"] == run.report["protocols"]["unseen"]["balanced_accuracy"]
    assert unseen["scores"][1] is None and [row["name"] for row in unseen["cohorts"]] == ["Day", "Night"]
    assert "different inputs" in page(researcher, f"/studies/{study.pk}/comparison/", run=[other.pk, run.pk])


def test_a_run_waits_for_drives_that_are_being_processed(study, drives, researcher):
    change_stream(stream=drives[0].signal, inverted=False)
    run = queue(researcher, study, protocols=["unseen"])
    assert get(researcher, f"runs/{run.pk}/")["status"] == "waiting"
    assert not training_progress(study).finished
    work()
    assert len(get(researcher, f"runs/{run.pk}/")["report"]["protocols"]["unseen"]["participants"]) == 4
    assert training_progress(study).finished


def test_a_waiting_run_can_be_cancelled(study, researcher):
    change_stream(stream=add_people(study, 1)[0].signal, inverted=False)
    run = post(researcher, queue(researcher, study), "cancel")
    work()
    assert get(researcher, f"runs/{run.pk}/")["status"] == "cancelled"


def test_a_running_run_shows_loss_and_time_left_and_stops_when_cancelled(study, drives, researcher, monkeypatch):
    run, seen, report = queue(researcher, study), [], Lease.progress
    monkeypatch.setattr(training, "_LOSS_EVERY_S", 0)
    monkeypatch.setattr("labeling.jobs.running.REPORT_EVERY_S", 0)

    def watch(lease, fraction, step=""):
        report(lease, fraction, step)
        if Run.objects.get(pk=run.pk).loss:
            lease.row().update(progress=0.25, started_at=timezone.now() - timedelta(minutes=10))
            seen.append(page(researcher, f"/runs/{run.pk}/"))
            post(researcher, run, "cancel")

    monkeypatch.setattr(Lease, "progress", watch)
    run_job(Job.objects.get(kind="train").pk)
    (shown,) = seen
    assert "about 30 min left" in shown and "<polyline" in shown
    answer = get(researcher, f"runs/{run.pk}/")
    assert (answer["status"], answer["report"], answer["has_model"]) == ("cancelled", None, False)


def test_too_few_participants_gives_the_cause_and_names_the_drives(study, researcher):
    add_people(study, 2)
    unrated = add_person(study, "P3", seed=3, labelled=False)
    add_drive(study, "P4")
    run = train(researcher, study, protocols=["unseen"])
    job = get(researcher, f"runs/{run.pk}/")["job"]
    assert job["status"] == "failed" and "Too few participants" in job["error"] and "2 of 4 drives" in job["error"]
    shown = page(researcher, f"/runs/{run.pk}/")
    assert "It has no ground truth" in shown and "It has no ECG or beats file" in shown
    assert client_of(researcher).get(f"/api/v1/runs/{run.pk}/report.html").status_code == 400

    set_truth(drive=unrated, onsets=onsets_of(study.scheme), user=None)
    client_of(researcher).post(f"/api/v1/jobs/{job['id']}/retry/")
    work()
    (left_out,) = get(researcher, f"runs/{run.pk}/")["report"]["protocols"]["unseen"]["left_out"]
    assert left_out["participant"] == "P4" and "no ECG or beats file" in left_out["reason"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"recipe": "magic"}, "no recipe called"),
        ({"recipe": "five-state-ann", "options": {"trees": 3}}, "no setting 'trees'"),
        ({"seed": -1}, "whole number"),
        ({"protocols": []}, "one or more"),
        ({"excluded": {"P1": "x"}}, "participant's page"),
        ([], "Give a map"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(study, researcher, body, cause):
    answer = client_of(researcher).post(f"/api/v1/studies/{study.pk}/runs/", body)
    assert answer.status_code == 400 and cause in answer.json()["detail"]
    assert not study.runs.exists()
