import json

import numpy as np
import pytest

from analysis.face.events import Cue, cues_of
from analysis.face.shape import Shape


def watched(duration_s, *changes, **usual):
    """The cues of a resting face, 20 frames a second. Each change is ``(start_s, end_s, {field: value})``."""
    times_s = np.arange(duration_s * 20) / 20
    shapes = np.zeros((len(times_s), 5))
    for start_s, end_s, values in ((0, duration_s, eyes(0.3) | usual), *changes):
        for name, value in values.items():
            shapes[(times_s >= start_s) & (times_s < end_s), Shape._fields.index(name)] = value
    return cues_of(times_s, shapes, duration_s)


def eyes(height):
    return {"right_eye": height, "left_eye": height}


ABSENT = dict.fromkeys(Shape._fields, np.nan)


@pytest.mark.parametrize(("wide", "shut"), [(0.18, 0.04), (0.45, 0.11)])
def test_eyes_are_scaled_to_the_person_and_half_a_second_makes_a_closure(wide, shut):
    cues = watched(10, (1, 1.45, eyes(shut)), (3, 3.5, eyes(shut)), **eyes(wide))
    assert cues.events == (Cue("blink", 1, 1.45), Cue("closure", 3, 3.5))
    assert cues.eye_openness[[0, 11]] == pytest.approx([1, 0])


@pytest.mark.parametrize("from_s", [0, 2])
def test_eyes_that_are_shut_nearly_throughout_do_not_become_the_norm(from_s):
    assert watched(30, (from_s, 30, eyes(0.02))).events == (Cue("closure", from_s, 30),)


def test_heavy_lids_are_not_closed():
    assert watched(20, (5, 15, eyes(0.14))).events == ()


def test_a_turn_is_judged_from_where_the_camera_stands():
    cues = watched(20, (2, 4, eyes(0)), (10, 13, eyes(0) | {"yaw_deg": 0, "pitch_deg": 20}), yaw_deg=35, pitch_deg=-15)
    assert cues.events == (Cue("closure", 2, 4),)
    assert np.isnan(cues.eye_openness[100:130]).all()


def test_one_lost_frame_does_not_split_a_closure_and_one_false_face_does_not_split_an_absence():
    cues = watched(20, (2, 5, eyes(0)), (3, 3.1, ABSENT), (10, 12, ABSENT), (12.1, 15, ABSENT))
    assert cues.events == (Cue("closure", 2, 5), Cue("no_face", 10, 15))


def test_talk_is_no_yawn_and_a_new_posture_is_no_nod():
    talk = [(start_s, start_s + 0.4, {"mouth": 0.6}) for start_s in range(10, 20)]
    cues = watched(400, *talk, (30, 34, {"mouth": 0.8}), (50, 51, {"pitch_deg": 20}), (250, 400, {"pitch_deg": 18}))
    assert cues.events == (Cue("yawn", 30, 34), Cue("nod", 50, 51))


def test_perclos_is_the_closed_share_of_the_minute_that_could_be_judged():
    cues = watched(200, (40, 46, eyes(0)), (70, 90, ABSENT), (140, 200, ABSENT))
    assert cues.perclos[[200, 600, 950, 1200, 1900]] == pytest.approx([np.nan, 0.1, 0.15, 0, np.nan], nan_ok=True)


def test_a_video_without_a_face_gives_json_without_nan():
    stored = json.loads(json.dumps(watched(1, (0, 1, ABSENT)).to_json(), allow_nan=False))
    assert stored["events"] == [{"kind": "no_face", "start_s": 0, "end_s": 1}]
    assert stored["lanes"]["eye_openness"] == stored["lanes"]["perclos"] == [None] * 10
