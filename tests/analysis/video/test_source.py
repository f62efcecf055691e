"""Files that are not what they should be."""

import socket
import struct
from fractions import Fraction
from itertools import count

import av
import cv2
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.video.convert import convert_video
from analysis.video.probe import is_video, probe_video
from tests.clips import ntsc_times, numbered_clip, write_clip

PAL = {"rate": 25, "time_base": Fraction(1, 25)}
KINDS = {
    "index-last.mp4": {"sound": "aac"},
    "index-first.mp4": {"sound": "aac", "container_options": {"movflags": "faststart"}},
    "fragments.mp4": {"container_options": {"movflags": "frag_keyframe+empty_moov"}, "options": {"g": "10"}},
    "a.mkv": {},
    "live.webm": {"codec": "libvpx", "container_options": {"live": "1"}},
    "a.avi": {"codec": "mjpeg", "pix_fmt": "yuvj420p", **PAL},
    "a.wmv": {"codec": "wmv2", **PAL},
    "a.m2ts": {},
}


def noisy_clip(path, frames=50, **settings):
    rng = np.random.default_rng(0)
    noise = (rng.integers(0, 255, (64, 96), np.uint8) for _ in count())
    return write_clip(path, noise, np.arange(frames) / 25, **settings)


def refused(path, match):
    for read in (probe_video, lambda path: convert_video([path], path.with_name("copy.mp4"))):
        with pytest.raises(InputError, match=match) as error:
            read(path)
        assert path.name in str(error.value)
        assert str(path.parent) not in str(error.value)
    assert not list(path.parent.glob("*copy*")) + list(path.parent.glob(".*"))


@pytest.mark.parametrize("name", KINDS)
def test_a_cut_off_file_never_passes_as_whole(tmp_path, name):
    path = noisy_clip(tmp_path / name, **KINDS[name])
    data = path.read_bytes()
    for share in (0.001, 0.02, 0.3, 0.6, 0.95):
        path.write_bytes(data[: int(len(data) * share)])
        refused(path, "cut off|damaged|not a video")


def test_a_transport_stream_cut_between_two_packets_is_caught_by_its_last_frame(tmp_path):
    path = noisy_clip(tmp_path / "a.m2ts", 600, options={"bf": "0", "preset": "ultrafast"})
    path.write_bytes(path.read_bytes()[: -192 * 40])
    refused(path, "cut off")


@pytest.mark.parametrize("name", [name for name in KINDS if name != "a.m2ts"])
def test_a_download_that_stopped_and_left_zeros_is_refused(tmp_path, name):
    path = noisy_clip(tmp_path / name, 100, **KINDS[name])
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2].ljust(len(data), b"\0"))
    refused(path, "cut off|damaged")


@pytest.mark.parametrize("name", KINDS)
def test_corrupt_bytes_give_a_sound_copy_or_a_message(tmp_path, name):
    path = noisy_clip(tmp_path / name, 20, **KINDS[name])
    original, rng = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(1)
    for where in (slice(0, 1500), slice(None), slice(-1500, None)) * 3:
        data = original.copy()
        data[where][rng.integers(0, len(data[where]), 12)] = rng.integers(0, 256, 12)
        path.write_bytes(data.tobytes())
        try:
            copy = convert_video([path], tmp_path / "copy.mp4", threads=1)
        except InputError as error:
            assert name in str(error)
        else:
            assert np.all(np.diff([*copy.frame_times_s, copy.duration_s]) > 0)


def test_one_glitch_in_a_long_video_is_reported_and_much_damage_is_refused(tmp_path):
    path = noisy_clip(tmp_path / "a.mp4", 1000, options={"bf": "0", "preset": "ultrafast"})
    with av.open(str(path)) as video:
        starts = [entry.pos for entry in video.streams.video[0].index_entries]
    data = bytearray(path.read_bytes())
    data[starts[510] : starts[510] + 4] = b"\xff" * 4
    path.write_bytes(data)
    copy = convert_video([path], tmp_path / "glitch.mp4")
    assert (copy.duration_s, copy.frame_times_s[-1]) == pytest.approx((40, 39.96), abs=0.01)
    assert "1 damaged frame(s), the first 20." in copy.notes[0]
    data[starts[600] : starts[650]] = bytes(starts[650] - starts[600])
    path.write_bytes(data)
    refused(path, "damaged, first at 20")


def test_files_without_a_moving_picture_are_named_for_what_they_are(tmp_path):
    refused(tmp_path / "absent.mp4", "not found")
    (tmp_path / "empty.mp4").touch()
    refused(tmp_path / "empty.mp4", "empty")
    cv2.imwrite(str(tmp_path / "photo.jpg"), np.zeros((32, 32), np.uint8))
    refused(tmp_path / "photo.jpg", "not a video")
    refused(numbered_clip(tmp_path / "one.mp4", [0]), "still picture")
    with av.open(str(tmp_path / "sound.mp4"), "w") as output:
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 48000), np.float32), format="fltp", layout="mono")
        silence.sample_rate = 48000
        output.mux(output.add_stream("aac").encode(silence))
    refused(tmp_path / "sound.mp4", "no moving picture")


def test_signal_files_are_not_taken_for_video(tmp_path, real_data):
    (tmp_path / "g.csv").write_text(("ECG," + "0" * 42 + "\n") * 500)
    (tmp_path / "free.csv").write_text("the free text of a title line\n1\n2\n")
    assert [path.name for path in [*(real_data / "devices").iterdir(), *tmp_path.iterdir()] if is_video(path)] == []


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.mark.parametrize(
    "script",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{target}\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile '{target}'\n",
    ],
    ids=["playlist", "concat"],
)
def test_a_script_reaches_no_other_file_or_address(tmp_path, listener, script):
    numbered_clip(tmp_path / "other.ts", ntsc_times(30))
    for target in ("other.ts", f"http://127.0.0.1:{listener.getsockname()[1]}/other.ts"):
        for name in ("upload.mp4", "upload.m3u8"):
            (tmp_path / name).write_text(script.format(target=target))
            refused(tmp_path / name, "not a video")
    with pytest.raises(BlockingIOError):
        listener.accept()


def test_a_quicktime_reference_to_another_file_is_not_followed(tmp_path):
    data = bytearray(numbered_clip(tmp_path / "other.mov", ntsc_times(30)).read_bytes())
    # An alias record: one level up from the movie and one down, then the target's path.
    record = bytes(130) + struct.pack(">HH", 1, 1) + bytes(16) + struct.pack(">HH", 2, 12) + b"/x/other.mov\xff\xff\0\0"
    at = data.index(b"dref") + 12
    data[at : at + 12] = struct.pack(">I4sI", 12 + len(record), b"alis", 0) + record
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        start = data.rindex(box, 0, at) - 4
        struct.pack_into(">I", data, start, struct.unpack_from(">I", data, start)[0] + len(record))
    first, last = data.index(b"mdat") + 4, data.rindex(b"moov") - 4
    data[first:last] = bytes(last - first)
    (tmp_path / "upload.mov").write_bytes(data)
    with av.open(str(tmp_path / "upload.mov"), container_options={"enable_drefs": "1"}) as unguarded:
        assert len(list(unguarded.decode())) == 30
    refused(tmp_path / "upload.mov", "refers to other files")


def test_a_file_name_is_never_read_as_an_address(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = numbered_clip(tmp_path / "a.mp4", ntsc_times(5)).rename("concat:운전 %d|b.mp4")
    assert len(convert_video([source], source.with_name("pipe:1.mp4")).frame_times_s) == 5
