import av
import numpy as np
import pytest

from analysis.errors import InputError
from analysis.video.sync_light import find_flashes
from tests.clips import variable_times, write_clip

BOX = (0.7, 0.1, 0.25, 0.3)
TIMES_S = variable_times(240)


def scene(path, lit, colour=(255, 255, 255)):
    """A noisy room whose exposure swings and jumps, with a lamp five pixels wide, ``lit[i]`` on in frame ``i``."""
    rng = np.random.default_rng(0)
    room = np.kron(rng.uniform(40, 110, (9, 16, 3)), np.ones((10, 10, 1)))
    frames = np.arange(len(TIMES_S))
    gains = (1 + 0.3 * np.sin(frames / 9)) * np.where((frames > 60) & (frames < 170), 1.6, 1)

    def picture(index):
        shown = room * gains[index]
        shown[20:25, 130:135] += lit[index] * np.array(colour)
        return np.clip(shown + rng.normal(0, 2, room.shape), 0, 255).astype(np.uint8)

    return write_clip(path, map(picture, frames), TIMES_S)


@pytest.mark.parametrize("colour", [(255, 255, 255), (200, 0, 0)], ids=["white", "red"])
def test_flashes_are_found_to_the_frame_through_exposure_swings(tmp_path, colour):
    lit = np.zeros(240)
    lit[:5] = lit[30:40] = lit[80:81] = lit[120:180] = lit[220:] = 1
    lit[29] = lit[119] = 0.15
    assert find_flashes(scene(tmp_path / "lamp.mp4", lit, colour), BOX) == pytest.approx(TIMES_S[[30, 80, 120, 220]])


def test_exposure_alone_is_no_flash(tmp_path):
    with pytest.raises(InputError, match=r"Nothing flashes .* room\.mp4"):
        find_flashes(scene(tmp_path / "room.mp4", np.zeros(240)), BOX)


def test_a_lamp_is_told_from_a_moving_driver(tmp_path, real_data):
    def pictures():
        with av.open(str(real_data / "video/head-drops.mp4")) as video:
            for index, frame in enumerate(video.decode(video=0)):
                picture = frame.to_ndarray(width=136, height=240, format="rgb24").copy()
                picture[200:210, 10:20] = (250, 40, 30) if index % 100 in range(50, 56) else (60, 20, 20)
                yield picture

    clip = write_clip(tmp_path / "drive.mp4", pictures(), np.arange(318) / 20)
    assert find_flashes(clip, (0, 0.75, 0.25, 0.2)) == pytest.approx([2.5, 7.5, 12.5])
    for face_or_hair in ((0.3, 0.2, 0.5, 0.4), (0.66, 0, 0.2, 0.3), (0.63, 0.59, 0.06, 0.08)):
        with pytest.raises(InputError, match="Nothing flashes"):
            find_flashes(clip, face_or_hair)


@pytest.mark.parametrize("region", [(0.9, 0, 0.2, 0.1), (0, 0, 0, 0.1), (float("nan"), 0, 0.1, 0.1)])
def test_a_region_outside_the_picture_is_refused(tmp_path, region):
    with pytest.raises(InputError, match="not inside the picture"):
        find_flashes(tmp_path / "any.mp4", region)
