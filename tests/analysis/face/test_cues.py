import csv

import av
import numpy as np
import pytest

from analysis.face.cues import find_cues
from analysis.face.networks import Networks
from analysis.face.tracking import Tracker
from analysis.onsets import Onset
from analysis.simulate.behaviour import Pose, poses
from analysis.simulate.face import draw_face_video
from analysis.simulate.portrait import Portrait
from tests.clips import write_clip


@pytest.fixture(scope="module")
def model(real_data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WAKEMARK_THREADS", "1")
        yield real_data / "models/face_landmarker.task"


def spans(cues, *kinds):
    return np.array([cue[1:] for cue in cues.events if cue.kind in kinds]).reshape(-1, 2)


def small_dim_and_grey(source, target):
    """The face a tenth of the frame wide, near a corner, at a fifth of the light and with a sensor's noise."""
    grain = np.random.default_rng(0).normal(5, 2, (7, 360, 640))

    def pictures(video):
        for index, frame in enumerate(video.decode(video=0)):
            picture = np.full((360, 640), 90.0)
            picture[130:354, 500:626] = frame.to_ndarray(width=126, height=224, format="gray", interpolation="AREA")
            yield np.clip(0.2 * picture + grain[index % 7], 0, 255).astype(np.uint8)

    with av.open(str(source)) as video:
        return write_clip(target, pictures(video), np.arange(203) / 20, options={"crf": "18"})


@pytest.mark.parametrize("hard", [False, True], ids=["as filmed", "small, dim and grey"])
def test_all_four_closures_are_found_within_150_ms(real_data, model, tmp_path, hard):
    video = real_data / "video/eye-closures.mp4"
    with video.with_suffix(".csv").open() as file:
        known_s = np.array([(row["start_s"], row["end_s"]) for row in csv.DictReader(file)], float)
    cues = find_cues(small_dim_and_grey(video, tmp_path / "night.mp4") if hard else video, model)
    assert [cue.kind for cue in cues.events] == ["blink", "blink", "blink", "closure"]
    assert spans(cues, "blink", "closure") == pytest.approx(known_s, abs=0.15)
    assert cues.eye_openness[:6].min() > 0.8
    assert cues.eye_openness[50:85].max() < 0.2


def test_both_head_drops_are_found_and_a_turned_face_is_not_called_closed(real_data, model):
    cues = find_cues(real_data / "video/head-drops.mp4", model)
    assert spans(cues, "nod") == pytest.approx(np.array([[66, 78], [138, 162]]) * 6 / 119, abs=0.5)
    assert len(spans(cues, "blink", "closure", "yawn")) == 0


def test_a_face_that_leaves_is_absent_and_not_closed(real_data, model):
    cues = find_cues(real_data / "video/variable-rate-hevc.mov", model)
    assert spans(cues, "no_face") == pytest.approx(np.array([[2.4, 6.4]]), abs=0.1)
    assert len(spans(cues, "closure", "yawn")) == 0  # a broad smile is no yawn
    assert np.isnan(cues.eye_openness[25:]).all()


def test_a_simulated_yawn_is_found(model, tmp_path):
    onsets = [Onset(3, "fighting_off")]
    draw_face_video(tmp_path / "yawn.mp4", onsets, 12, seed=1, size=(480, 270))
    wide_s = np.flatnonzero(Pose(*poses(onsets, 12, rate_hz=20, seed=1).T).mouth > 0.5) / 20
    found = spans(find_cues(tmp_path / "yawn.mp4", model), "yawn")
    assert found == pytest.approx(wide_s[None, [0, -1]], abs=0.4)


def test_a_blink_of_a_tenth_of_a_second_is_timed_to_the_frame_wherever_it_falls(model, tmp_path):
    portrait, starts = Portrait((480, 270), 1), np.array([9, 19, 29])
    pictures = [portrait.draw(Pose(eyes=eyes)) for eyes in (1, 0)]
    shut = np.isin(np.arange(40), starts[:, None] + np.arange(3))
    video = write_clip(tmp_path / "blinks.mp4", (pictures[int(each)] for each in shut), np.arange(40) / 30)
    assert spans(find_cues(video, model), "blink") * 30 == pytest.approx(np.c_[starts, starts + 3], abs=0.1)


def test_the_driver_is_taken_up_again_from_a_smaller_face(real_data, model):
    with av.open(str(real_data / "video/eye-closures.mp4")) as video:
        frame = next(video.decode(video=0))
    passenger = np.full((480, 854, 3), 90, np.uint8)
    passenger[:240, :136] = frame.to_ndarray(width=136, height=240, format="rgb24")
    both = passenger.copy()
    both[:, 500:770] = frame.to_ndarray(width=270, height=480, format="rgb24")
    tracker = Tracker(Networks(model))
    assert tracker.follow(0, passenger)[:, 0].max() < 136
    assert tracker.follow(11, both)[:, 0].min() > 500
