"""A study with a real row of every kind, in which all text that people type is awkward."""

import csv
import io
import tempfile
import uuid
from pathlib import Path
from unittest import mock

import numpy as np
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.utils import timezone
from rest_framework.test import APIClient

from analysis.onsets import Onset
from analysis.schemes import DROWSINESS
from labeling.drives import services as drives
from labeling.drives.storage import Source
from labeling.ratings import media
from labeling.ratings.assignment import assign
from labeling.ratings.imports import import_labels
from labeling.results import jobs as results_jobs
from labeling.results.models import Run
from labeling.studies import services as studies
from labeling.studies.tokens import issue_token
from tests.awkward import awkward, awkward_file
from tests.clips import numbered_clip
from tests.labeling.making import add_drive, begin_upload, client_of, upload, work
from tests.labeling.ratings.rating import adding, mark
from tests.labeling.results.simulated import QUICK, add_person, write_beats

PASSWORD = "a long test password"
# A username cannot hold markup, but it can begin as a formula does.
USERNAMES = {
    "rater": "@rater",
    "other_rater": "+other",
    "supervisor": "-supervisor",
    "researcher": "@researcher",
    "outsider": "outsider",
    "administrator": "administrator",
}


class Lab:
    """``ids`` has the rows' ids by name, and ``sessions`` and ``tokens`` each person's."""

    def __init__(self):
        self.client, self.ids = APIClient(), {}
        hashed = make_password(PASSWORD)
        self.users = {
            who: User.objects.create(username=name, password=hashed, is_superuser=who == "administrator")
            for who, name in USERNAMES.items()
        }
        self.study = studies.create_study(name=awkward("study"), scheme=DROWSINESS, owners=[])
        self.ids |= {"study": self.study.pk, "user": self.users["rater"].pk}
        for who in ("rater", "other_rater", "supervisor", "researcher"):
            studies.add_member(study=self.study, user=self.users[who], roles=[who.removeprefix("other_")])
        # Tukey's test is slow and follows every change, so it waits until the last.
        with tempfile.TemporaryDirectory() as folder, mock.patch.object(results_jobs, "_queue_statistics"):
            self._rules()
            self._drives(Path(folder))
            self._ratings()
            self._results()
            self._live()
            self._keeping()
        studies.note_change(self.study.pk)
        self._other_study()
        self._loose_ends()
        self.sessions = {who: client_of(user).session.session_key for who, user in self.users.items()}
        issued = {who: issue_token(user=user, name=awkward("token")) for who, user in self.users.items()}
        self.tokens = {who: secret for who, (_, secret) in issued.items()} | {"device": self.device_token}
        self.ids["token"] = issue_token(user=self.users["rater"], name="spare")[0].pk

    def call(self, method, path, body=None, who="researcher"):
        answer = getattr(self._as(who), method)(f"/api/v1/{path.format(**self.ids)}", body)
        assert answer.status_code < 300, (path, answer.content)
        return answer.json() if answer.content else None

    def make(self, name, path, body=None, who="researcher"):
        self.ids[name] = self.call("post", path, body, who)["id"]

    def _as(self, who):
        self.client.force_authenticate(self.users[who])
        return self.client

    def _rules(self):
        states = [
            {"name": s.name, "label": awkward(f"state{key}"), "colour": s.colour, "key": key, "guidance": awkward("g")}
            for key, s in zip("123", DROWSINESS.states, strict=True)
        ]
        scheme = {"label": awkward("scheme"), "states": states, "baseline": "normal", "arousal": -1}
        self.call("put", "studies/{study}/scheme/", scheme)
        rules = {"raters_per_drive": 0, "show_heart": True, "show_cues": True, "instructions": awkward("rules")}
        self.call("patch", "studies/{study}/rating-rules/", rules)

    def _drives(self, folder):
        """Four labelled drives, of which ``drive`` and ``reference`` are filmed, and one that nobody has rated."""
        clip = Source.of(numbered_clip(folder / awkward_file("secret.mp4"), range(30), size=(64, 64)))
        self.drives = []
        for n in range(5):
            attributes = {awkward("attribute"): awkward(f"secret{n // 2}")}
            person = {"seed": n, "cohort": awkward(f"secret{n % 2}"), "labelled": n < 4}
            drive = add_person(self.study, awkward(f"secret{n}"), **person, **attributes)
            self.drives.append(drives.change_drive(drive=drive, name=awkward("secret"), kss=3 + n))
        drive, reference, *_, unrated = self.drives
        beats = Source.of(write_beats(folder / awkward_file("secret.csv"), DROWSINESS, 0))
        signal = drives.add_stream(drive=drive, kind="signal", sources=[beats], offset_s=0.0)
        self.video = drives.add_stream(drive=drive, kind="video", sources=[clip])
        drives.add_stream(drive=reference, kind="video", sources=[clip])
        work()
        drives.add_stream(drive=drive, kind="video", view=1, sources=[clip], offset_s=0.0)
        work()
        self.video.refresh_from_db()
        lanes = {"eye_openness": np.ones(30), "perclos": np.zeros(30), "step_s": 1.0, "face": np.empty(0)}
        np.savez(self.video.derived(media.CUES), kinds=["blink"], spans_s=[[1, 1.2]], **lanes)
        self.ids |= {"drive": drive.pk, "reference": reference.pk, "unrated": unrated.pk, "view": 1}
        self.ids |= {"video": self.video.pk, "signal": signal.pk, "job": self.study.jobs.first().pk}
        self.ids |= {"participant": drive.participant_id, "cohort": drive.participant.cohort_id}
        excluded = {"action": "exclude", "time_s": 1, "to_s": 2}
        self.ids["correction"] = self.call("post", "streams/{signal}/corrections/", excluded)["corrections"][0]["id"]
        pairs = [{"stream_s": 5, "drive_s": 5}]
        self.make("alignment", "streams/{signal}/alignments/", {"method": "events", "pairs": pairs})

    def _ratings(self):
        """The rater's ``rating`` is open and their ``practice`` submitted; so is the other rater's ``submitted``."""
        drive = self.study.drives.get(pk=self.ids["drive"])
        import_labels(drive=drive, by_rater={awkward(f"secret{n}"): [Onset(n, "normal")] for n in (1, 2)}, user=None)
        self.call("put", "drives/{reference}/reference/", who="supervisor")
        example = {"state": "normal", "start_s": 0, "duration_s": 2, "caption": awkward("caption")}
        self.make("example", "drives/{reference}/examples/", example)
        work()
        self.ids["practice"] = self.drives[1].ratings.get(rater=self.users["rater"]).pk
        self.ids["rating"] = assign(drive=drive, rater=self.users["rater"]).pk
        self.ids["submitted"] = assign(drive=drive, rater=self.users["other_rater"]).pk
        for name, who, said in (
            ("practice", "rater", "own"),
            ("rating", "rater", "own"),
            ("submitted", "other_rater", "others"),
        ):
            marks = adding(mark(0, "normal"), mark(9, "drowsy"), mark(5, awkward(said), "comment"), note=awkward(said))
            self.call("post", f"ratings/{{{name}}}/edits/", marks, who)
            self.call("post", f"ratings/{{{name}}}/submit/", who=who)
        self.call("post", "ratings/{rating}/send-back/", {"note": awkward("again")}, "supervisor")
        self.make("draft", "drives/{drive}/draft/", {"version": 1}, "supervisor")
        self.call("post", "drives/{drive}/truths/", {"note": awkward("secret")}, "supervisor")
        self.make("self_report", "drives/{drive}/self-reports/", {"time_s": 3, "kss": 4})

    def _results(self):
        self.call("post", "participants/{participant}/reviews/", {"verdict": "comment", "text": awkward("secret")})
        self.make("run", "studies/{study}/runs/", QUICK)
        work()
        twin = Run.objects.get(pk=self.ids["run"])
        twin.pk, twin.number, twin.has_model = None, 2, False
        twin.save()
        self.ids["second_run"] = twin.pk
        self.call("patch", "studies/{study}/training/", {"current_run": self.ids["run"]})
        work()

    def _live(self):
        self.make(
            "live", "studies/{study}/live-drives/", {"participant": self.ids["participant"], "name": awkward("l")}
        )
        self.make("replay", "studies/{study}/live-drives/", {"replays": self.ids["drive"]})
        self.device_token = self.call("post", "live-drives/{live}/token/")["token"]
        said = {"key": uuid.uuid4(), "time_s": 1, "state": "normal"}
        self.ids["mark"] = self.call("post", "live-drives/{live}/marks/", said)["key"]

    def _keeping(self):
        self.make("leaver", "studies/{study}/participants/", {"name": awkward("secret leaver")})
        self.make("binned_drive", "studies/{study}/drives/", {"participant": self.ids["leaver"], "name": "Binned"})
        self.make("bin_item", "drives/{binned_drive}/to-bin/")
        self.make("broken_drive", "studies/{study}/drives/", {"participant": self.ids["leaver"]})
        table = io.StringIO()
        csv.writer(table).writerows(
            [("time_s", awkward("secret channel"), "ECG"), *((n / 250, 0, 0) for n in range(999))]
        )
        flat = upload(self._as("researcher"), self.study, awkward_file("secret.csv"), table.getvalue().encode())
        self.call("post", "drives/{broken_drive}/streams/", {"kind": "signal", "uploads": [flat], "channel": "Absent"})
        self.make("export", "studies/{study}/exports/")
        work()
        self.ids["failed_job"] = self.study.jobs.get(status="failed").pk

    def _loose_ends(self):
        client = self._as("researcher")
        files = {
            "labels_file": (awkward_file("labels.csv"), b"onset_s,state\n0,normal\n"),
            "reports_file": ("reports.csv", b"time_s,kss\n0,3\n"),
            "study_file": ("study.csv", b"participant,signal\nP9,beats.csv\n"),
            "beats_file": ("beats.csv", b"beat_s\n" + b"\n".join(b"%d" % n for n in range(99))),
        }
        self.ids |= {name: upload(client, self.study, *file) for name, file in files.items()}
        self.ids["upload"] = begin_upload(client, self.study, awkward_file("half.csv"), 10).json()["id"]
        self.ids["member"] = self.users["other_rater"].memberships.get().pk
        invitation = self.call("post", "studies/{study}/invitations/", {"roles": ["rater"]})
        link = self.call("post", "accounts/{user}/reset-link/", who="administrator")["link"]
        secrets = {"invitation_secret": invitation["link"], "reset_secret": link}
        self.ids |= {"invitation": invitation["id"]} | {name: url.split("/")[-2] for name, url in secrets.items()}
        self.make("queued_run", "studies/{study}/runs/", QUICK)
        self.call("post", "runs/{queued_run}/cancel/")
        self.ids["cancelled_job"] = self.study.jobs.get(status="cancelled").pk

    def _other_study(self):
        outsider = self.users["outsider"]
        self.other = studies.create_study(name="Another study", scheme=DROWSINESS, owners=[outsider])
        studies.add_member(study=self.other, user=outsider, roles=["rater"])
        drive = add_drive(self.other, "Foreign")
        done = {"settings": Run.objects.get(pk=self.ids["run"]).settings, "finished_at": timezone.now()}
        self.ids |= {
            "foreign_user": outsider.pk,
            "foreign_participant": drive.participant_id,
            "foreign_drive": drive.pk,
            "foreign_rating": assign(drive=drive, rater=outsider).pk,
            "foreign_run": Run.objects.create(study=self.other, number=1, has_model=True, **done).pk,
            "foreign_file": upload(self._as("outsider"), self.other, "foreign.csv", b"onset_s,state\n0,normal\n"),
        }
