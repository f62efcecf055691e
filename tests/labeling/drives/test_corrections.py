import numpy as np
import pytest

from analysis.onsets import Onset
from labeling.drives import derived
from labeling.drives.models import Correction, Stream
from labeling.ratings.imports import import_labels
from tests.labeling.making import add_drive, client_of, work


class Editor:
    def __init__(self, client, stream):
        self.client, self.stream = client, stream
        self.url = f"/api/v1/streams/{stream.pk}/"

    def send(self, action, time_s, to_s=None, **more):
        return self.client.post(f"{self.url}corrections/", {"action": action, "time_s": time_s, "to_s": to_s, **more})

    def do(self, *arguments, **more):
        answer = self.send(*arguments, **more)
        assert answer.status_code == 201, answer.json()
        return answer.json()

    def change(self, **settings):
        assert self.client.patch(self.url, settings).status_code == 200
        work()

    @property
    def now(self):
        return Stream.objects.get(pk=self.stream.pk)

    @property
    def beats_s(self):
        return derived.drive_beats(self.now).times_s


@pytest.fixture
def editor(client, study, rig):
    return Editor(client, add_drive(study, signal=rig.signal, offset_s=10).signal)


def test_a_deleted_beat_is_doubted_and_an_added_one_snaps_back_to_its_peak(editor):
    found_s = editor.beats_s
    review = editor.do("delete", found_s[50] + 0.02)
    assert review["doubtful_s"] == pytest.approx([found_s[51]], abs=1e-3)
    assert review["poincare"]["kept"].count(False) == 2

    review = editor.do("add", found_s[50] - 0.05)
    assert editor.beats_s == pytest.approx(found_s, abs=0.002)
    assert review["doubtful_s"] == []
    assert [made["author"] for made in review["corrections"]] == ["researcher"] * 2


def test_a_beat_moves_twice_and_can_then_be_deleted_for_good(editor):
    found_s = editor.beats_s
    editor.do("move", found_s[9], found_s[9] + 0.08, snap=False)
    editor.do("move", found_s[9] + 0.08, found_s[9] + 0.2, snap=False)
    assert editor.beats_s - found_s == pytest.approx(np.eye(len(found_s))[9] * 0.2)
    editor.do("delete", found_s[9] + 0.2)
    assert editor.beats_s == pytest.approx(np.delete(found_s, 9))


def test_an_excluded_stretch_loses_its_beats_and_its_share(editor):
    before = editor.now.facts["usable_fraction"]
    editor.do("exclude", 130, 70)
    assert not np.any((editor.beats_s > 70) & (editor.beats_s < 130))
    assert editor.now.facts["usable_fraction"] == pytest.approx(before - 0.25, abs=0.001)
    assert "Undo the exclusion" in editor.send("add", 100).json()["detail"]


def test_undo_restores_the_beats_and_the_fingerprint_and_keeps_the_record(client, editor, researcher):
    found_s, fingerprint = editor.beats_s, derived.beats_fingerprint(editor.now)
    made = editor.do("delete", found_s[3])["corrections"][0]
    assert derived.beats_fingerprint(editor.now) != fingerprint

    assert client.delete(f"/api/v1/corrections/{made['id']}/").status_code == 204
    assert editor.beats_s == pytest.approx(found_s)
    assert derived.beats_fingerprint(editor.now) == fingerprint
    assert Correction.objects.get().undone_by == researcher


@pytest.mark.parametrize(
    "changes", [{"offset_s": -40, "drift_ppm": 2000}, {"channel": "ECG"}, {"inverted": True}, {"rate_hz": 256}], ids=str
)
def test_corrections_stay_with_their_beats_through_realigning_and_reprocessing(editor, changes):
    found_s = editor.beats_s
    editor.do("delete", found_s[200])
    editor.change(**changes)
    ibi_s = np.diff(editor.beats_s)
    assert len(ibi_s) == len(found_s) - 2
    assert ibi_s.argmax() == 199


def test_hrv_is_measured_again_after_a_correction(client, editor):
    drive = editor.stream.drive
    import_labels(drive=drive, by_rater={"": [Onset(10, "normal")]}, user=None)
    work()
    before = client.get(f"/api/v1/drives/{drive.pk}/hrv.csv").getvalue()
    editor.do("move", editor.beats_s[60], editor.beats_s[60] + 0.09, snap=False)
    work()
    after = client.get(f"/api/v1/drives/{drive.pk}/hrv.csv").getvalue()
    assert b"normal" in after
    assert after != before


def test_the_outlier_share_decides_what_is_doubted(editor):
    at_s = editor.beats_s[60]
    assert editor.do("move", at_s, at_s + 0.06, snap=False)["doubtful_s"] == []
    editor.change(outlier_share=0.08)
    assert min(abs(at_s - time_s) for time_s in editor.client.get(f"{editor.url}corrections/").json()["doubtful_s"]) < 2


def test_edits_that_make_no_sense_are_refused_with_the_reason(client, study):
    editor = Editor(client, add_drive(study, beats_s=np.arange(1, 60.0)).signal)
    for arguments, cause in [
        (("add", 5.01), "already"),
        (("add", 900), "outside"),
        (("delete", 5.5), "no beat"),
        (("move", 5), "to_s"),
        (("move", 5, 6), "already"),
        (("exclude", 70, 80), "no part"),
        (("add", "nan"), "number"),
    ]:
        answer = editor.send(*arguments)
        assert (answer.status_code, cause in answer.text) == (400, True), arguments
    assert not Correction.objects.exists()


def test_a_signal_with_everything_excluded_breaks_no_page(client, study):
    drive = add_drive(study, beats_s=np.arange(1, 60.0))
    import_labels(drive=drive, by_rater={"": [Onset(0, "normal")]}, user=None)
    editor = Editor(client, drive.signal)
    assert editor.do("exclude", -5, 500)["beats"] == 0
    work()
    for path in (f"/drives/{drive.pk}/", f"{editor.url}heart/?start_s=0&end_s=60", f"/studies/{study.pk}/"):
        assert client.get(path).status_code == 200
    assert not study.jobs.filter(status="failed").exists()


def test_supervisors_see_corrections_and_only_researchers_change_them(client, study, supervisor, rater, outsider):
    editor = Editor(client, add_drive(study, beats_s=np.arange(1, 60.0)).signal)
    made = editor.do("delete", 5)["corrections"][0]
    for user, sees in ((supervisor, 200), (rater, 404), (outsider, 404)):
        other = Editor(client_of(user), editor.stream)
        assert other.client.get(f"{editor.url}corrections/").status_code == sees
        assert other.send("delete", 7).status_code == 404
        assert other.client.delete(f"/api/v1/corrections/{made['id']}/").status_code == 404
