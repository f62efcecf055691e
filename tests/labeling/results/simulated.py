"""A small simulated study, and quick runs on it."""

from analysis.onsets import Onset
from analysis.simulate.heart import simulate_beats
from labeling.drives.services import change_drive
from labeling.ratings.truth import set_truth
from labeling.results.models import Run
from tests.labeling.making import add_drive, client_of, work

STATE_S = 300
QUICK = {"shuffles": 1, "options": {"iterations": 10, "ensemble": 1, "step_s": 30}}


def onsets_of(scheme):
    return [Onset(at * STATE_S, state) for at, state in enumerate(scheme.names)]


def beats_of(scheme, seed):
    duration_s = len(scheme.names) * STATE_S
    return simulate_beats(onsets_of(scheme), duration_s, scheme=scheme, seed=seed, effect=3).times_s


def add_person(study, name, *, seed, cohort="", drive="", labelled=True, **attributes):
    made = add_drive(study, name, cohort=cohort, name=drive, beats_s=beats_of(study.scheme, seed))
    change_drive(drive=made, attributes=attributes)
    if labelled:
        set_truth(drive=made, onsets=onsets_of(study.scheme), user=None)
    return made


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
