"""Starting, marking and finishing live drives."""

import uuid

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from analysis.onsets import UNRATABLE
from classifier.recipes import RECIPES
from labeling.drives.models import Drive
from labeling.jobs.services import enqueue
from labeling.live.access import owed_by
from labeling.live.jobs import SAVE
from labeling.live.models import Feed, LiveDrive, Mark
from labeling.ratings.self_reports import add_report
from labeling.results import stored
from labeling.results.models import Run
from labeling.results.runs import current_run, light
from labeling.studies.models import Participant, Study
from labeling.studies.services import lock
from labeling.studies.tokens import digest_of, new_secret


def runs_for_watching(study: Study) -> list[Run]:
    """The convolutional networks need PyTorch, which the web process does without."""
    runs: QuerySet[Run] = light(study.runs.filter(has_model=True))
    light_recipes = [name for name, recipe in RECIPES.items() if recipe.design.learner != "cnn"]
    return [run for run in runs if run.settings["recipe"] in light_recipes]


@transaction.atomic
def start(*, participant: Participant, run: Run | None, user: User, name: str = "") -> LiveDrive:
    """Without a ``run``, the study's current model watches."""
    lock(participant.study)
    taken = {
        *participant.drives.values_list("name", flat=True),
        *participant.live_drives.values_list("name", flat=True),
    }
    if name in taken:
        raise InputError(f"{participant} already has a drive called '{name}'. Choose another name.")
    name = name or next(free for at in range(1, len(taken) + 2) if (free := f"Live {at}") not in taken)
    return _begin(LiveDrive(participant=participant, name=name, user=user), run)


def start_replay(*, drive: Drive, run: Run | None, user: User) -> LiveDrive:
    signal = drive.signal
    if signal is None or not signal.ready:
        raise InputError(f"{drive} has no beats yet. Give it an ECG or a beats file, and wait for its processing.")
    if owed_by(user).filter(drive=drive).exists():
        raise InputError("You have this drive to rate, so the model's opinion stays hidden until you submit.")
    rate_hz = signal.facts.get("trace_rate_hz", 0)
    live = LiveDrive(participant=drive.participant, name=drive.name, user=user, replays=signal, rate_hz=rate_hz)
    live.feed = Feed.ECG if rate_hz else Feed.RR
    return _begin(live, run)


def _begin(live: LiveDrive, run: Run | None) -> LiveDrive:
    live.study = live.participant.study
    live.run = run = run or current_run(live.study)
    if run is None:
        raise InputError("The study has no model yet. Train one under Results, such as live-fast.")
    stored.model_path(run)
    if run not in runs_for_watching(live.study):
        raise InputError(f"{run} is a convolutional network, which only 'wakemark watch' runs. Choose another model.")
    # The model knows people by the names that they had when it was trained.
    used = run.drives.filter(participant=live.participant).first()
    live.known_as = used.participant_name if used else ""
    live.save()
    return live


def issue_token(*, live: LiveDrive, user: User) -> str:
    """A new token for the device, in place of any before."""
    if live.replays_id or live.finished_at:
        raise InputError("Only a live drive that is still recording takes samples. Start a new one.")
    secret = f"live_{new_secret()}"  # Never a leading hyphen, which a command line would take for a flag.
    live.token_digest, live.user = digest_of(secret), user
    live.save(update_fields=["token_digest", "user"])
    return secret


def replay_until(*, live: LiveDrive, until_s: float) -> None:
    """Let a replay's signal arrive up to ``until_s``. It never goes back, and finishes at the recording's end."""
    if live.replays is None:
        raise InputError("This live drive takes its signal from a device. Only a replay can be moved on.")
    end_s, now = live.replays.facts.get("end_s", 0.0), timezone.now()
    until_s = min(until_s, end_s)
    running = LiveDrive.objects.filter(pk=live.pk, received_s__lt=until_s, finished_at=None)
    running.update(received_s=until_s, received_at=now, finished_at=now if until_s == end_s else None)
    live.refresh_from_db()


@transaction.atomic
def finish(*, live: LiveDrive) -> None:
    """Take no more chunks, and have a worker make an ordinary drive of those that came."""
    lock(live.study)
    LiveDrive.objects.filter(pk=live.pk, finished_at=None).update(finished_at=timezone.now())
    live.refresh_from_db()
    if live.feed and not live.replays_id:
        enqueue(kind=SAVE, target_id=live.pk, study_id=live.study_id, title=f"Save the live drive {live}")


@transaction.atomic
def discard(*, live: LiveDrive) -> None:
    LiveDrive.objects.select_for_update().get(pk=live.pk)
    if live.chunks.exists() or LiveDrive.objects.filter(pk=live.pk, stream__isnull=False).exists():
        raise InputError("This live drive has recorded a signal. Finish it, and it becomes an ordinary drive.")
    live.delete()


@transaction.atomic
def add_mark(*, live: LiveDrive, key: uuid.UUID, time_s: float, state: str = "", kss: int | None = None) -> Mark:
    """The same ``key`` again changes nothing. A mark that arrives after the drive was saved still reaches it."""
    lock(live.study)
    if not state and kss is None:
        raise InputError("A mark needs a state, a KSS value or both.")
    if state and state not in (*live.study.scheme.names, UNRATABLE):
        raise InputError(f"There is no state '{state}'. Use one of: {', '.join(live.study.scheme.names)}.")
    mark, _ = live.marks.get_or_create(key=key, defaults={"time_s": time_s, "state": state, "kss": kss})
    live.refresh_from_db(fields=["stream"])
    if live.stream_id:
        report_marks(live)
    return mark


@transaction.atomic
def withdraw_mark(*, mark: Mark) -> None:
    """The row stays, so that a late repeat of the mark does not bring it back."""
    lock(mark.live.study)
    mark.refresh_from_db()
    if mark.report_id:
        raise InputError("This mark is now a self-report of the drive. Remove it in the drive's player.")
    mark.withdrawn = True
    mark.save(update_fields=["withdrawn"])


def report_marks(live: LiveDrive) -> None:
    """Make self-reports of the marks that have not been made one."""
    assert live.stream is not None
    for mark in live.marks.filter(withdrawn=False, reported=False):
        time_s = float(live.stream.clock.to_drive(mark.time_s))
        mark.report = add_report(drive=live.stream.drive, time_s=time_s, state=mark.state, kss=mark.kss)
        mark.reported = True
        mark.save(update_fields=["report", "reported"])
