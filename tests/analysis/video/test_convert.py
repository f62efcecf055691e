from datetime import datetime
from fractions import Fraction
from itertools import repeat

import av
import cv2
import numpy as np
import pytest

from analysis.video.convert import convert_video, strip_sound
from analysis.video.probe import is_video, probe_video
from analysis.video.writing import needs_no_encoding
from tests.analysis.video.copies import beeps_s, numbers, pictures, restamped
from tests.clips import looped_clip, ntsc_times, number_picture, numbered_clip, read_number, variable_times, write_clip

PAL = {"rate": 25, "time_base": Fraction(1, 25)}
READY = {"options": {"bf": "0", "g": "15"}}
KINDS = {
    "h264.mp4": (ntsc_times(60), {"sound": "aac"}),
    "ready.mp4": (variable_times(60), {"sound": "aac", **READY}),
    "late.mp4": (ntsc_times(60) + 7, {"sound": "aac"}),
    "fragments.mp4": (
        ntsc_times(60),
        {"sound": "aac", "container_options": {"movflags": "frag_keyframe+delay_moov"}, **READY},
    ),
    "hevc.mov": (
        variable_times(60),
        {"codec": "libx265", "pix_fmt": "yuv420p10le", "options": {"preset": "ultrafast"}},
    ),
    "h264.mkv": (variable_times(60) + 100, {"sound": "flac"}),
    "live.webm": (variable_times(60), {"codec": "libvpx", "sound": "libopus", "container_options": {"live": "1"}}),
    "mjpeg.avi": (np.arange(60) / 25, {"codec": "mjpeg", "pix_fmt": "yuvj422p", "sound": "pcm_s16le", **PAL}),
    "dropped.avi": (np.delete(np.arange(70), np.s_[10:20]) / 25, {"codec": "mpeg4", **PAL}),
    "b-frames.avi": (np.arange(60) / 25, PAL),
    "wmv2.wmv": (np.arange(60) / 25, {"codec": "wmv2", "sound": "wmav2", **PAL}),
    "avchd.m2ts": (ntsc_times(60) + 600, {"sound": "ac3"}),
}


@pytest.mark.parametrize("name", KINDS)
def test_the_copy_keeps_every_frame_its_time_and_the_sound_in_step(tmp_path, name):
    times_s, settings = KINDS[name]
    source = numbered_clip(tmp_path / name, times_s, beeps_s=times_s[0] + np.array([0.5, 1.5]), **settings)
    source = source.rename(tmp_path / "no suffix")
    copy = convert_video([source], tmp_path / "copy.mp4")
    info = probe_video(source)
    assert is_video(source)
    assert numbers(tmp_path / "copy.mp4") == list(range(60))
    assert copy.frame_times_s == pytest.approx(times_s - times_s[0], abs=2e-5)
    assert (info.frames, info.duration_s) == (60, pytest.approx(copy.duration_s, abs=0.001))
    assert copy.has_sound == info.has_sound == ("sound" in settings)
    if copy.has_sound:
        # WMV has no way to declare its sound encoder's delay of 43 ms.
        assert beeps_s(tmp_path / "copy.mp4") == pytest.approx([0.5, 1.5], abs=0.05 if "wmv" in name else 0.008)


@pytest.mark.parametrize(
    ("name", "frames", "size", "copy_size"),
    [
        ("eye-closures.mp4", 203, (540, 960), (540, 960)),
        ("head-drops.mp4", 318, (540, 960), (540, 960)),
        ("variable-rate-hevc.mov", 169, (960, 540), (960, 540)),
        ("interlaced.mts", 13, (1920, 1080), (1280, 720)),
        ("rotated-gps.mov", 120, (320, 568), (320, 568)),
        ("mjpeg.AVI", 41, (320, 240), (320, 240)),
    ],
)
def test_real_camera_files_give_their_known_facts(tmp_path, real_data, name, frames, size, copy_size):
    source, target = real_data / "video" / name, tmp_path / "copy.mp4"
    info, copy = probe_video(source), convert_video([source], target, threads=1)
    assert (info.frames, (info.width, info.height), info.interlaced) == (frames, size, name == "interlaced.mts")
    assert (len(copy.frame_times_s), (copy.width, copy.height), copy.has_sound) == (frames, copy_size, True)
    assert (copy.frame_times_s[0], copy.notes) == (0, ())
    steps_ms = 1000 * np.diff(copy.frame_times_s)
    known_ms = {"eye-closures.mp4": (50, 50), "variable-rate-hevc.mov": (13.7, 41.7), "mjpeg.AVI": (66.7, 66.7)}
    if name in known_ms:
        assert (steps_ms.min(), steps_ms.max()) == pytest.approx(known_ms[name], abs=0.05)
    data = target.read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")
    assert needs_no_encoding(target)
    if name == "rotated-gps.mov":
        assert copy.started_at == datetime.fromisoformat("2019-07-24T11:25:40+03:00")
        assert [text for text in (b"+32.0929", b"iPhone", b"2019-07") if text in data] == []


@pytest.mark.parametrize("degrees", [0, 90, 180, -90])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_turned_picture_is_stored_upright(tmp_path, degrees, mirrored):
    upright = number_picture(0b0001_0000_0110_0111, (160, 96))
    stored = np.rot90(upright[:, ::-1] if mirrored else upright, -degrees // 90).copy()

    def turn(stream):
        stream.set_display_rotation(degrees, hflip=mirrored)

    source = write_clip(tmp_path / "a.mov", repeat(stored), ntsc_times(3), prepare=turn, **READY)
    convert_video([source], tmp_path / "copy.mp4")
    assert np.abs(pictures(tmp_path / "copy.mp4")[0] - upright.astype(int)).mean() < 3
    with av.open(str(tmp_path / "copy.mp4")) as copy:
        assert "DISPLAYMATRIX" not in [kind.name for kind in next(copy.decode()).side_data]


@pytest.mark.parametrize(
    ("size", "aspect", "expected"),
    [
        ((1440, 1080), Fraction(4, 3), (1280, 720)),
        ((360, 288), Fraction(64, 45), (512, 288)),
        ((1080, 1920), 1, (720, 1280)),
        ((321, 181), 1, (320, 180)),
    ],
)
def test_the_copy_has_square_pixels_and_even_sides_up_to_720p(tmp_path, size, aspect, expected):
    def stretch(stream):
        stream.codec_context.sample_aspect_ratio = Fraction(aspect)

    pix_fmt = "yuv444p" if size[0] % 2 else "yuv420p"
    source = numbered_clip(tmp_path / "a.mp4", ntsc_times(3), size=size, pix_fmt=pix_fmt, prepare=stretch, **READY)
    convert_video([source], tmp_path / "copy.mp4")
    info = probe_video(tmp_path / "copy.mp4")
    assert ((info.width, info.height), numbers(tmp_path / "copy.mp4")) == (expected, [0, 1, 2])


def test_interlaced_movement_leaves_no_comb(tmp_path):
    def woven(index):
        picture = np.zeros((96, 320), np.uint8)
        picture[::2, 40 * index : 40 * index + 20] = picture[1::2, 40 * index + 20 : 40 * index + 40] = 255
        return picture

    options = {"x264-params": "tff=1", "crf": "10"}
    source = write_clip(tmp_path / "a.m2ts", map(woven, range(8)), ntsc_times(8), options=options)
    convert_video([source], tmp_path / "copy.mp4")
    before, after = (
        np.abs(np.diff(pictures(path)[4].astype(int), axis=0)).mean() for path in (source, tmp_path / "copy.mp4")
    )
    assert after < before / 10


def test_full_range_pictures_keep_their_brightness(tmp_path):
    grey = np.tile(np.repeat(np.array([5, 60, 200, 250], np.uint8), 32), (64, 1))
    source = write_clip(tmp_path / "a.avi", repeat(grey), [0, 0.04], codec="mjpeg", pix_fmt="yuvj420p", **PAL)
    convert_video([source], tmp_path / "copy.mp4")
    assert pictures(tmp_path / "copy.mp4")[0][32, 16::32].tolist() == pytest.approx([5, 60, 200, 250], abs=3)


def test_repeated_stamps_lose_no_frame(tmp_path):
    source = numbered_clip(tmp_path / "a.mp4", ntsc_times(30), **READY)
    coarse = restamped(source, tmp_path / "coarse.mkv", lambda index: index // 3 * 0.12)
    copy = convert_video([coarse], tmp_path / "copy.mp4")
    assert numbers(tmp_path / "copy.mp4") == list(range(30))
    assert copy.frame_times_s[:28] == pytest.approx(np.arange(28) * 0.04)


@pytest.mark.parametrize("span_s", [(0, 3), (1.4, 2)], ids=["early", "late"])
def test_sound_that_starts_apart_from_the_picture_stays_in_step(tmp_path, span_s):
    source = numbered_clip(
        tmp_path / "a.mkv", ntsc_times(45) + 1, sound="flac", sound_span_s=span_s, beeps_s=[0.5, 1.7]
    )
    convert_video([source], tmp_path / "copy.mp4")
    assert beeps_s(tmp_path / "copy.mp4") == pytest.approx([0.7], abs=0.003)


def test_a_source_that_meets_the_rules_is_copied_without_its_hidden_text(tmp_path):
    def tag(stream):
        stream.container.metadata["location"] = stream.metadata["handler_name"] = "+32.0929+034.8620/"

    source = numbered_clip(tmp_path / "a.mp4", ntsc_times(40), prepare=tag, **READY)
    convert_video([source], tmp_path / "copy.mp4")
    assert np.array_equal(pictures(source), pictures(tmp_path / "copy.mp4"))
    for text in (b"+32.0929", b"loci", b"x264 - core"):  # x264 signs its work inside the stream, where cameras put GPS
        assert text in source.read_bytes()
        assert text not in (tmp_path / "copy.mp4").read_bytes()
    # In an MP4 a unit begins with its length. Chromium forgives a start code there, and Firefox does not.
    with av.open(tmp_path / "copy.mp4") as copy:
        units = [bytes(packet) for packet in copy.demux(video=0) if packet.size]
    assert [int.from_bytes(unit[:4]) for unit in units] == [len(unit) - 4 for unit in units]


@pytest.mark.parametrize("options", [{"bf": "2", "g": "15"}, {"bf": "0", "g": "250", "sc_threshold": "0"}])
def test_a_source_that_seeks_slowly_is_encoded_again(tmp_path, options):
    assert not needs_no_encoding(numbered_clip(tmp_path / "a.mp4", ntsc_times(90), options=options))


def test_stripping_the_sound_keeps_the_frames_and_their_times(tmp_path):
    source = numbered_clip(tmp_path / "a.mp4", variable_times(40), sound=True)
    copy = convert_video([source], tmp_path / "copy.mp4")
    strip_sound(tmp_path / "copy.mp4", tmp_path / "mute.mp4")
    mute = convert_video([tmp_path / "mute.mp4"], tmp_path / "again.mp4")
    assert (mute.has_sound, mute.duration_s) == (False, copy.duration_s)
    assert np.array_equal(mute.frame_times_s, copy.frame_times_s)


@pytest.mark.parametrize(("step_s", "interval_s"), [(0.25, 1), (40, 16)])
def test_each_thumbnail_shows_its_time_on_a_sheet_of_bounded_size(tmp_path, step_s, interval_s):
    source = numbered_clip(tmp_path / "a.mp4", np.arange(100) * step_s)
    tiles = convert_video([source], tmp_path / "copy.mp4", thumbnails=tmp_path / "sheet.jpg").thumbnails
    sheet = cv2.imread(str(tmp_path / "sheet.jpg"), cv2.IMREAD_GRAYSCALE)
    assert tiles.interval_s == interval_s
    assert 99 * step_s <= tiles.count * interval_s <= 101 * step_s
    for index in range(tiles.count):
        top, left = index // tiles.columns * tiles.height, index % tiles.columns * tiles.width
        assert read_number(sheet[top : top + tiles.height, left : left + tiles.width]) == index * interval_s // step_s


def test_progress_rises_to_one_and_a_cancelled_conversion_leaves_nothing(tmp_path):
    source, target, shares = numbered_clip(tmp_path / "a.mp4", ntsc_times(60)), tmp_path / "out/copy.mp4", []
    convert_video([source], target, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    before = target.read_bytes()

    def cancel(share):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        convert_video([source], target, progress=cancel)
    assert (list(target.parent.iterdir()), target.read_bytes()) == ([target], before)


def test_a_long_file_is_counted_without_decoding_it_all(tmp_path, monkeypatch, real_data):
    source = looped_clip(numbered_clip(tmp_path / "a.mp4", ntsc_times(30)), tmp_path / "long.mp4", 30, height=90)
    monkeypatch.setattr("analysis.video.probe._DECODED_PIXELS", 1920 * 1080 * 12)
    assert probe_video(real_data / "video/interlaced.mts").frames == 13
    monkeypatch.setattr("analysis.video.probe._DECODED_PIXELS", 160 * 90 * 12)
    assert probe_video(source).frames == 900
