"""Joining the files of one recording."""

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.video.convert import convert_video
from tests.analysis.video.copies import beeps_s, numbers
from tests.clips import ntsc_times, numbered_clip


def chapter(path, index, *, start_s=0.0, dated=None, **settings):
    def date(stream):
        stream.container.metadata["creation_time"] = dated

    times_s = start_s + ntsc_times(45)
    return numbered_clip(path, times_s, first_number=45 * index, prepare=dated and date, **settings)


@pytest.mark.parametrize("suffix", [".mp4", ".m2ts"])
def test_chapters_that_each_start_afresh_join_end_to_end(tmp_path, suffix):
    sounds = [True, None, True]
    parts = [chapter(tmp_path / f"{index}{suffix}", index, sound=sound) for index, sound in enumerate(sounds)]
    copy = convert_video(parts, tmp_path / "copy.mp4")
    assert numbers(tmp_path / "copy.mp4") == list(range(135))
    assert copy.frame_times_s == pytest.approx(ntsc_times(135), abs=1e-4)
    assert beeps_s(tmp_path / "copy.mp4") == pytest.approx([1, 1 + 90 * 1001 / 30000], abs=0.003)
    assert copy.notes == ()


def test_a_stream_split_in_the_middle_of_a_frame_joins_without_loss(tmp_path):
    options = {"g": "15"}
    data = numbered_clip(tmp_path / "all.m2ts", ntsc_times(150), sound="ac3", beeps_s=[4], options=options).read_bytes()
    parts, cut = [tmp_path / "00000.MTS", tmp_path / "00001.MTS"], len(data) // 2 // 192 * 192
    parts[0].write_bytes(data[:cut])
    parts[1].write_bytes(data[cut:])
    copy = convert_video(parts, tmp_path / "copy.mp4")
    assert numbers(tmp_path / "copy.mp4") == list(range(150))
    assert copy.frame_times_s == pytest.approx(ntsc_times(150), abs=1e-4)
    assert beeps_s(tmp_path / "copy.mp4") == pytest.approx([4], abs=0.008)


def test_a_missing_file_leaves_its_gap_where_the_clock_runs_on(tmp_path):
    parts = [chapter(tmp_path / "1.m2ts", 0, start_s=5), chapter(tmp_path / "3.m2ts", 1, start_s=15)]
    copy = convert_video(parts, tmp_path / "copy.mp4")
    assert copy.frame_times_s[45] == pytest.approx(10)
    assert "8.5 s are missing before 3.m2ts" in copy.notes[0]


def test_dates_that_contradict_the_join_are_reported(tmp_path):
    dates = ["2024-05-01T10:00:00Z", "2024-05-01T10:10:00Z"]
    parts = [chapter(tmp_path / f"{index}.mp4", index, dated=date) for index, date in enumerate(dates)]
    assert "+598 s" in convert_video(parts, tmp_path / "copy.mp4").notes[0]


def test_a_part_of_another_shape_is_fitted_in(tmp_path):
    parts = [chapter(tmp_path / "a.mp4", 0), chapter(tmp_path / "b.mkv", 1, size=(600, 360))]
    copy = convert_video(parts, tmp_path / "copy.mp4")
    assert (copy.width, copy.height, numbers(tmp_path / "copy.mp4")) == (320, 180, list(range(90)))
    assert np.all(np.diff(copy.frame_times_s) > 0.03)


def test_a_bad_last_part_is_refused_before_any_work(tmp_path):
    parts, shares = [chapter(tmp_path / "a.mp4", 0), chapter(tmp_path / "b.mkv", 1)], []
    parts[1].write_bytes(parts[1].read_bytes()[:-300])
    with pytest.raises(InputError, match=r"b\.mkv is cut off"):
        convert_video(parts, tmp_path / "copy.mp4", progress=shares.append)
    assert shares == []
