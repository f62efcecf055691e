import base64

import numpy as np
import pytest

from analysis.video.convert import convert_video, strip_sound
from tests.clips import READ_FRAME_NUMBER_JS, ntsc_times, numbered_clip, variable_times

SEEK_JS = f"""async ([data, times]) => {{
  const video = document.body.appendChild(document.createElement("video"));
  const next = (name) => new Promise((resolve, reject) => {{
    video.addEventListener(name, resolve, {{ once: true }});
    video.onerror = () => reject(new Error(video.error.message));
  }});
  video.src = URL.createObjectURL(await (await fetch("data:video/mp4;base64," + data)).blob());
  await next("loadeddata");
  const number = {READ_FRAME_NUMBER_JS};
  const shown = [];
  for (const time of times) {{
    video.currentTime = time;
    await next("seeked");
    // On a busy computer the picture can follow the event a moment later.
    for (let tries = 0; tries < 300 && number(video) === (shown.at(-1) ?? 0); tries++) {{
      await new Promise((resolve) => setTimeout(resolve, 10));
    }}
    shown.push(number(video));
  }}
  return [video.duration, shown];
}}"""


@pytest.mark.parametrize("times_s", [ntsc_times(200) + 3, variable_times(200)], ids=["29.97", "variable"])
@pytest.mark.parametrize("kind", ["silent", "sound", "stripped", "copied"])
def test_the_middle_of_a_frames_span_shows_that_frame(browser, tmp_path, times_s, kind):
    options = {"bf": "0", "g": "15"} if kind == "copied" else {}
    source, target = (
        numbered_clip(tmp_path / "a.mp4", times_s, sound=kind != "silent", options=options),
        tmp_path / "b.mp4",
    )
    copy = convert_video([source], target)
    if kind == "stripped":
        strip_sound(target, target)
    edges_s = np.append(copy.frame_times_s, copy.duration_s)
    wanted = [199, 0, 1, 15, 14, *np.random.default_rng(0).permutation(np.arange(16, 199))[:20].tolist()]
    middles_s = [(edges_s[index] + edges_s[index + 1]) / 2 for index in wanted]
    with browser.new_page() as page:
        duration_s, shown = page.evaluate(SEEK_JS, [base64.b64encode(target.read_bytes()).decode(), middles_s])
    assert shown == wanted
    assert duration_s == pytest.approx(copy.duration_s, abs=0.002)
