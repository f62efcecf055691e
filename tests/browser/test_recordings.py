"""The beat editor, alignment and camera views in the player."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.rating import go_to, mark, press, ready, saved, shown_frame, shows
from tests.clips import READ_FRAME_NUMBER_JS
from tests.labeling.drives.rig import CAMERA_CLOCK, LAMP, RECORDER_OFFSET_S, SIGNAL_CLOCK, VIDEO_S, rig_in


@pytest.fixture(scope="module")
def lab(server, tmp_path_factory):
    owner, rig = server.join("owner"), rig_in(tmp_path_factory.getbasetemp())
    study = owner.post("studies/", name="Recordings")["id"]
    drive = owner.add_drive(study, "P01", video=rig.video)

    def add(path, **fields):
        return f"streams/{owner.post(f'drives/{drive}/streams/', uploads=[owner.upload(study, path)], **fields)['id']}/"

    signal, camera = add(rig.signal, kind="signal"), add(rig.camera, kind="video", view=1)
    add(rig.recorder, kind="recorder", channel="Resp", offset_s=RECORDER_OFFSET_S)
    owner.wait_for_jobs(study)
    return SimpleNamespace(owner=owner, study=study, drive=drive, signal=signal, camera=camera, rig=rig)


@pytest.fixture
def player(lab, open_page):
    return lambda query="", account=None: ready(open_page(account or lab.owner, f"/drives/{lab.drive}/player/?{query}"))


def standing(page):
    return page.locator("#panel-align .notice")


def confirm(page):
    page.locator("#panel-align").get_by_role("button", name="Confirm").click()
    expect(standing(page)).to_contain_text("Confirmed")


def point_at(page, lane, time_s):
    """On a timeline that shows the whole drive."""
    box = page.locator(f"[data-lane={lane}] canvas").bounding_box()
    return box["x"] + box["width"] * time_s / VIDEO_S, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def error_s(lab, at_s=12.0):
    stream = lab.owner.get(lab.signal)
    return abs(stream["offset_s"] + SIGNAL_CLOCK.to_stream(at_s) * (1 + stream["drift_ppm"] / 1e6) - at_s)


def camera_frames(page):
    page.wait_for_function(
        "() => [...document.querySelectorAll('.camera video')].every((v) => v.readyState > 1 && !v.seeking)"
    )
    shown_frame(page)
    return [video.evaluate(READ_FRAME_NUMBER_JS) for video in page.locator(".camera video").all()]


def test_a_suggestion_is_dragged_nudged_and_confirmed_and_no_mark_moves(lab, open_page):
    page = open_page(lab.owner, f"/studies/{lab.study}/?stage=align")
    page.get_by_role("link", name="P01, Drive 1").click()
    page.get_by_role("link", name="Align in the player").first.click()
    expect(standing(ready(page))).to_contain_text("Suggested by the files' start times")
    mark(page, 6, "2")
    saved(page)

    drag(page, point_at(page, "alignment", 10), point_at(page, "alignment", 7.85))
    page.get_by_role("button", name="−0.1", exact=True).click()
    assert lab.owner.get(lab.signal)["offset_s"] == 0
    confirm(page)
    assert lab.owner.get(lab.signal)["offset_s"] == pytest.approx(-100.25, abs=0.03)
    marks = lab.owner.get(f"drives/{lab.drive}/player/")["rating"]["marks"]
    assert [made["time_s"] for made in marks] == [6]


def test_frames_are_paired_with_a_marker_and_with_a_point_on_the_ecg(lab, player):
    lab.owner.call("PATCH", lab.signal, {"offset_s": -97, "drift_ppm": 0})
    page = player("panel=align&t=2")
    expect(page.get_by_label("Marker")).to_contain_text("<b>clap</b>")
    page.get_by_role("button", name="Pair with marker").click()
    expect(standing(page)).to_contain_text("One pair gives the offset")
    go_to(page, 22)
    page.get_by_role("button", name="Pair with a point on the ECG").click()
    page.mouse.click(*point_at(page, "alignment", 22))
    expect(page.get_by_role("list", name="Pairs").locator("li")).to_have_count(2)
    expect(standing(page)).not_to_contain_text("One pair")
    expect(standing(page)).to_contain_text("Suggested by matching events")
    confirm(page)
    assert error_s(lab) < 0.03


def test_a_box_drawn_around_the_light_aligns_the_signal_and_a_wrong_one_is_refused(lab, player):
    lab.owner.call("PATCH", lab.signal, {"offset_s": 0, "drift_ppm": 0})
    page = player("panel=align")
    page.get_by_label("Method").select_option("sync_light")
    frame = page.locator("[data-part=video]").bounding_box()
    scale = min(frame["width"] / 160, frame["height"] / 96)

    def find(left, top, width, height):
        corners = [
            (
                frame["x"] + frame["width"] / 2 + (x - 0.5) * 160 * scale,
                frame["y"] + frame["height"] / 2 + (y - 0.5) * 96 * scale,
            )
            for x, y in ((left + width, top + height), (left + 0.005, top + 0.005))
        ]
        drag(page, *corners)
        page.get_by_role("button", name="Find the flashes").click()

    find(0.8, 0.8, 0.1, 0.1)
    expect(standing(page)).to_contain_text("Refused: Nothing flashes in that region of face.mp4")
    find(*LAMP)
    expect(standing(page)).to_contain_text("5 of the 5 events")
    confirm(page)
    assert error_s(lab) < 0.03


def test_a_shared_channel_is_shown_as_two_traces_and_confirmed(lab, player):
    lab.owner.call("PATCH", lab.signal, {"offset_s": 0, "drift_ppm": 0})
    page = player("panel=align")
    page.get_by_label("Method").select_option("shared_channel")
    with page.expect_response("**/traces/**") as traces:
        page.get_by_role("button", name="Correlate").click()
    assert traces.value.json()["stream"]["high"]
    confirm(page)
    assert error_s(lab) < 0.02


def test_beats_are_deleted_added_moved_excluded_and_undone(lab, player):
    def beats_s():
        return [
            time_s for time_s in lab.owner.get(f"{lab.signal}heart/?start_s=0&end_s=24")["beats_s"] if 0 < time_s < 24
        ]

    def listed(number):
        expect(page.get_by_role("list", name="Corrections").locator("li")).to_have_count(number)

    def plot():
        page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return page.locator(".poincare").evaluate("(canvas) => canvas.toDataURL()")

    lab.owner.call("PATCH", lab.signal, {"offset_s": -100})
    page, found_s = player(), beats_s()
    press(page, "e")
    expect(page.locator("#panel-beats .facts")).to_contain_text("Doubtful0")
    before = plot()
    page.mouse.click(*point_at(page, "ecg", found_s[10]))
    press(page, "Delete")
    listed(1)
    assert beats_s() == found_s[:10] + found_s[11:]
    assert plot() != before

    press(page, "Home", "x")
    expect(page.locator("[data-part=notice]")).to_have_text("Doubtful beat 1 of 1")
    assert shows(page, int(found_s[11] * 25))
    press(page, "f")
    page.mouse.dblclick(*point_at(page, "ecg", found_s[10] + 0.04))
    listed(2)
    assert beats_s() == pytest.approx(found_s, abs=0.002)

    page.keyboard.down("Alt")
    drag(page, point_at(page, "ecg", found_s[3]), point_at(page, "ecg", found_s[3] + 0.2))
    page.keyboard.up("Alt")
    listed(3)
    moved_s = beats_s()[3]
    press(page, ".", ".")
    listed(5)
    assert (moved_s, beats_s()[3]) == (
        pytest.approx(found_s[3] + 0.2, abs=0.03),
        pytest.approx(moved_s + 0.008, abs=3e-4),
    )

    page.keyboard.down("Shift")
    drag(page, point_at(page, "ecg", 15), point_at(page, "ecg", 20))
    page.keyboard.up("Shift")
    listed(6)
    assert not [time_s for time_s in beats_s() if 15.1 < time_s < 19.9]
    with page.expect_response("**/corrections/"):
        page.get_by_label("Outlier share").fill("20")
        press(page, "Enter", "Escape")
    assert lab.owner.get(lab.signal)["outlier_share"] == 0.2

    watching = player("panel=beats", lab.owner.invite(lab.study, "supervisor", "supervisor"))
    expect(watching.get_by_role("list", name="Corrections")).to_contain_text("Excluded 0:15.0 to 0:20.0")
    assert watching.locator("#panel-beats").get_by_role("button", name="Undo").count() == 0

    press(page, *["Control+z"] * 6)
    listed(0)
    assert beats_s() == found_s


def test_a_camera_is_aligned_by_a_pair_of_frames_and_four_play_in_step_for_a_rater(lab, player, open_page):
    page = player(f"panel=align&t=10&stream={lab.camera.split('/')[1]}")
    page.get_by_label("The moment of Camera 2").fill(f"{CAMERA_CLOCK.to_stream(10.0):g}")
    assert camera_frames(page) == [136]
    page.get_by_role("button", name="Pair these two frames").click()
    expect(standing(page)).to_contain_text("Suggested by matching events")
    confirm(page)
    assert lab.owner.get(lab.camera)["offset_s"] == pytest.approx(3.2)

    page.goto(f"/drives/{lab.drive}/")
    for offset_s in ("-2", "8"):
        page.get_by_role("button", name="Add a camera").click()
        dialog = page.locator("dialog[open]")
        dialog.get_by_label("Camera file").set_input_files(lab.rig.video)
        dialog.get_by_label("Offset in seconds").fill(offset_s)
        with page.expect_navigation():
            dialog.get_by_role("button", name="Upload").click()
    assert page.get_by_role("button", name="Add a camera").count() == 0
    rater = lab.owner.invite(lab.study, "rater", "rater")
    user = next(
        member["user"] for member in lab.owner.get(f"studies/{lab.study}/members/") if member["username"] == "rater"
    )
    rating = lab.owner.post(f"drives/{lab.drive}/ratings/", rater=user)["id"]
    lab.owner.wait_for_jobs(lab.study)

    page = ready(open_page(rater, f"/ratings/{rating}/?t=6"))
    expect(page.locator(".camera.off")).to_have_count(1)
    go_to(page, 12)
    assert camera_frames(page) == [176, 350, 100]
    press(page, "Space")
    page.wait_for_function("""() => {
      const [main, ...others] = document.querySelectorAll(".stage video");
      const apart = others.map((video, index) => main.currentTime - [3.2, -2, 8][index] - video.currentTime);
      return main.currentTime > 13 && others.every((video) => !video.paused) && apart.every((s) => Math.abs(s) < 0.05);
    }""")
    press(page, "Space")
    main = shown_frame(page)
    assert camera_frames(page)[1:] == [main + 50, main - 200]
