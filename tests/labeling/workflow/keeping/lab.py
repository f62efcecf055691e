"""A small simulated study with something of every app in it, made through the product's own services."""

import hashlib
import tempfile
import uuid
from pathlib import Path

import numpy as np
from django.conf import settings
from django.contrib.auth.models import User

from analysis.schemes import DROWSINESS
from classifier.settings import Settings
from labeling.drives.corrections import correct
from labeling.drives.derived import stream_beats
from labeling.drives.models import Drive
from labeling.drives.services import add_stream
from labeling.drives.storage import Source
from labeling.live import chunks
from labeling.live import services as live
from labeling.ratings.assignment import assign
from labeling.ratings.examples import add_example
from labeling.ratings.truth import set_truth
from labeling.results.choices import override, review
from labeling.results.runs import queue_run
from labeling.studies.models import Study
from labeling.studies.services import add_member, create_study
from labeling.workflow.keeping.ownership import our_models
from tests.clips import ntsc_times, numbered_clip
from tests.labeling.making import work
from tests.labeling.ratings.rating import fill
from tests.labeling.results.simulated import QUICK, add_person, onsets_of, write_beats

PASSWORD = "a simulated lab's password"
# The participant who has one of everything. No other text holds this name.
NAME = "Zq-77"


def make_lab():
    researcher = User.objects.create_user("researcher", password=PASSWORD, is_superuser=True)
    study = create_study(name="Simulated nights", scheme=DROWSINESS, owners=[researcher], simulated=True)
    study.members.filter(role="rater").delete()
    rater = User.objects.create_user("rater")
    add_member(study=study, user=rater, roles=["rater"])
    for seed, name in enumerate(("P1", "P2")):
        add_person(study, name, seed=seed, cohort="Day", shift="early")
    drive = add_person(study, NAME, seed=2, cohort="Night", labelled=False, shift="late")
    with tempfile.TemporaryDirectory() as folder:
        signal = write_beats(Path(folder) / f"{NAME}.csv", DROWSINESS, 3)
        add_stream(drive=drive, kind="signal", sources=[Source.of(signal)], offset_s=0.5)
        video = numbered_clip(Path(folder) / f"{NAME}.mp4", ntsc_times(45), size=(64, 64))
        add_stream(drive=drive, kind="video", sources=[Source.of(video)])
    work()
    beat_s = float(stream_beats(drive.signal).times_s[40])
    correct(stream=drive.signal, action="delete", time_s=beat_s + 0.5, user=researcher)
    fill(assign(drive=drive, rater=rater), {0: "normal", 1: "drowsy"})
    set_truth(drive=drive, onsets=onsets_of(DROWSINESS), user=researcher)
    add_example(drive=drive, state="drowsy", start_s=0.2, duration_s=0.5, caption="")
    override(participant=drive.participant, measures=["mean_ibi_ms", "sdnn_ms"], grouping=[])
    review(participant=drive.participant, user=researcher, verdict="comment", text=f"{NAME} yawned early.")
    run = queue_run(study=study, settings=Settings.from_json(QUICK), user=researcher)
    work()
    for name in ("Finished", "Recording"):
        watched = live.start(participant=drive.participant, run=None, user=researcher, name=name)
        chunks.receive(live=watched, number=0, start_s=0, values=800 + 20 * np.sin(np.arange(30.0)))
        live.add_mark(live=watched, key=uuid.uuid4(), time_s=3, kss=7)
        if name == "Finished":
            live.finish(live=watched)
    work()
    run.refresh_from_db()
    assert run.has_model
    assert not study.jobs.exclude(status="done").exists()


class Lab:
    """The rows that :func:`make_lab` made."""

    def __init__(self, study=None):
        self.study = study or Study.objects.get(name="Simulated nights")
        self.researcher, self.rater = (User.objects.get(username=name) for name in ("researcher", "rater"))
        self.drive = Drive.objects.get(study=self.study, participant__name=NAME, name="Drive 1")
        self.person, self.run = self.drive.participant, self.study.runs.get(number=1)


def all_rows(*left_out):
    models = [model for model in (User, *our_models()) if model.__name__ not in left_out]
    return {model.__name__: list(model._base_manager.order_by("pk").values()) for model in models}


def all_files(root=None):
    root = Path(root or settings.MEDIA_ROOT)
    files = (path for path in root.rglob("*") if path.is_file())
    return {path.relative_to(root).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def quietly(done):
    """Hears progress."""
