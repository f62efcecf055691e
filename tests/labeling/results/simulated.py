"""A small simulated study, and quick runs on it."""

import tempfile
from pathlib import Path

from analysis.onsets import Onset
from analysis.simulate.heart import simulate_beats
from labeling.drives.jobs import process
from labeling.drives.services import add_stream, create_drive
from labeling.drives.storage import Source
from labeling.jobs.running import run_job
from labeling.ratings.truth import set_truth
from labeling.results.models import Run
from labeling.studies.models import Participant
from labeling.studies.services import save_participant
from tests.labeling.making import client_of, work

STATE_S = 300
QUICK = {"shuffles": 1, "options": {"iterations": 10, "ensemble": 1, "step_s": 30}}


def onsets_of(scheme):
    return [Onset(at * STATE_S, state) for at, state in enumerate(scheme.names)]


def write_beats(path, scheme, seed):
    beats = simulate_beats(onsets_of(scheme), len(scheme.names) * STATE_S, scheme=scheme, seed=seed, effect=3)
    path.write_text("beat_s\n" + "".join(f"{time_s:.4f}\n" for time_s in beats.times_s))
    return path


def add_person(study, name, *, seed, cohort="", labelled=True, **attributes):
    """A drive of a new or known participant. Its beats are found, but no tick has seen it yet."""
    person = study.participants.filter(name=name).first()
    person = person or save_participant(participant=Participant(study=study), name=name, cohort=cohort)
    drive = create_drive(participant=person, attributes=attributes)
    with tempfile.TemporaryDirectory() as folder:
        signal = write_beats(Path(folder) / "beats.csv", study.scheme, seed)
        run_job(process(add_stream(drive=drive, kind="signal", sources=[Source.of(signal)])).pk)
    if labelled:
        set_truth(drive=drive, onsets=onsets_of(study.scheme), user=None)
    return drive


def add_people(study, count=4):
    """P1, P2… by turns in the cohorts Day and Night, and by pairs men and women."""
    return [
        add_person(study, f"P{n + 1}", seed=n, cohort=("Day", "Night")[n % 2], gender="MF"[n // 2 % 2])
        for n in range(count)
    ]


def move_onset(drive, by_s):
    first, second, *rest = onsets_of(drive.study.scheme)
    return set_truth(drive=drive, onsets=[first, second._replace(onset_s=second.onset_s + by_s), *rest], user=None)


def queue(user, study, **settings):
    answer = client_of(user).post(f"/api/v1/studies/{study.pk}/runs/", QUICK | settings)
    assert answer.status_code == 201, answer.content
    return Run.objects.get(pk=answer.json()["id"])


def train(user, study, **settings):
    run = queue(user, study, **settings)
    work()
    run.refresh_from_db()
    return run


def get(user, path, **query):
    answer = client_of(user).get(f"/api/v1/{path}", query)
    assert answer.status_code == 200, answer.content
    return answer.json() if answer["Content-Type"] == "application/json" else answer.content


def page(user, path, **query):
    answer = client_of(user).get(path, query)
    assert answer.status_code == 200
    return answer.content.decode()
