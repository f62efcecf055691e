import av
import numpy as np
import pytest

from analysis.labels import read_onsets
from analysis.onsets import Onset, stretches
from analysis.readers import read_signal
from analysis.schemes import DROWSINESS
from analysis.simulate.behaviour import Pose, poses
from analysis.simulate.face import draw_face_video
from analysis.simulate.study import write_sample_study
from analysis.study_file import read_study
from analysis.video.probe import probe_video
from analysis.video.writing import needs_no_encoding

ONSETS = [Onset(0, "normal"), Onset(120, "fighting_off"), Onset(240, "drowsy")]


def test_each_state_has_its_own_signs():
    normal, fighting, drowsy = (Pose(*part.T) for part in np.split(poses(ONSETS, 360, rate_hz=20, seed=1), 3))
    shut = [np.mean(part.eyes < 0.1) for part in (normal, fighting, drowsy)]
    assert 0 < shut[0] < shut[1] < 0.15 < shut[2]
    assert [part.mouth.max() > 0.9 for part in (normal, fighting, drowsy)] == [False, True, False]
    assert [part.drop.max() > 0.9 for part in (normal, fighting, drowsy)] == [False, False, True]


def test_the_picture_changes_at_the_onset(tmp_path):
    def pictures(onsets):
        draw_face_video(tmp_path / "face.mp4", onsets, 4, seed=1, size=(320, 180))
        with av.open(str(tmp_path / "face.mp4")) as video:
            return {round(frame.time, 2): frame.to_ndarray(format="gray").astype(int) for frame in video.decode()}

    awake, tiring = pictures([]), pictures([Onset(3, "drowsy")])
    assert np.array_equal(awake[0.0], tiring[0.0])
    assert np.abs(awake[3.0] - tiring[3.0]).max() > 50


def test_the_sample_study_is_a_study_that_a_lab_could_have_written(tmp_path):
    shares = []
    study = read_study(write_sample_study(tmp_path, drivers=2, progress=shares.append))
    unrated, rated = study.rows
    assert (study.problems, shares) == ([], [0.5, 1])
    assert unrated.labels is None
    assert unrated.cohort != rated.cohort
    assert needs_no_encoding(rated.video)
    assert needs_no_encoding(unrated.video)

    duration_s = probe_video(rated.video).duration_s
    ecg = read_signal(rated.signal)
    assert rated.offset_s < 0
    assert rated.offset_s + ecg.duration_s == pytest.approx(duration_s + 3.5, abs=0.5)
    labelled = stretches(read_onsets(rated.labels, DROWSINESS), 0, duration_s)
    assert [stretch.state for stretch in labelled] == list(DROWSINESS.names)
    assert min(stretch.end_s - stretch.start_s for stretch in labelled) > 60 / 0.3
