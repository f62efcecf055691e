import random
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.firefox import firefox
from tests.browser.rating import go_to, mark, marks_of, press, ready, saved, saving, shown_frame, shows, submit
from tests.clips import READ_FRAME_NUMBER_JS, ntsc_times, numbered_clip, variable_times
from tests.server import PASSWORD

TIMES_S = {"ntsc": ntsc_times(600), "variable": variable_times(400), "even": np.arange(600) / 10}
# The picture is read just before and just after the player handles each press of 2.
NOTE_FRAMES_AT_KEY_JS = f"""() => {{
  const read = () => ({READ_FRAME_NUMBER_JS})(document.querySelector("video"));
  window.seen = [];
  addEventListener("keydown", (event) => event.key === "2" && seen.push([read()]), true);
  addEventListener("keydown", (event) => event.key === "2" && seen.at(-1).push(read()));
}}"""
numbers = count(1)


@pytest.fixture(scope="module")
def lab(owner, tmp_path_factory):
    study = owner.post("studies/", name="Player")["id"]
    owner.call("PATCH", f"studies/{study}/rating-rules/", {"raters_per_drive": 0})
    folder = tmp_path_factory.mktemp("files")
    beats = folder / "beats.csv"
    beats.write_text("beat_s\n" + "".join(f"{0.8 * n + 0.02 * (n % 3):.3f}\n" for n in range(1, 150)))
    drives = {}
    for name, times_s in TIMES_S.items():
        options = {"bf": "0", "g": "15"} if name == "ntsc" else {}  # This one is copied, and the others encoded.
        clip = numbered_clip(folder / f"{name}.mp4", times_s, size=(160, 90), options=options)
        drives[name] = owner.add_drive(study, name, video=clip)
    drives["no video"] = owner.add_drive(study, "no video", signal=beats)
    owner.wait_for_jobs(study)
    return SimpleNamespace(owner=owner, rater=owner.invite(study, "rater", "rater"), study=study, drives=drives)


def unmarked_rating(lab, rater, clip):
    users = {member["username"]: member["user"] for member in lab.owner.get(f"studies/{lab.study}/members/")}
    rating = lab.owner.post(f"drives/{lab.drives[clip]}/ratings/", rater=users[rater.username])["id"]
    rater.post(f"ratings/{rating}/restore/", revision=0)
    return rating


@pytest.fixture
def start(lab, open_page):
    """Open the player on one of the clips with no marks. A ``fresh`` rater has also not begun or watched it."""

    def open_(clip="even", fresh=False):
        rater = lab.owner.invite(lab.study, f"rater{next(numbers)}", "rater") if fresh else lab.rater
        rating = unmarked_rating(lab, rater, clip)
        return ready(open_page(rater, f"/ratings/{rating}/?t=0")), rater, rating

    return open_


@pytest.mark.parametrize("clip", ["ntsc", "variable"])
def test_a_mark_shows_the_same_frame_after_reloading_every_time(start, clip):
    page, rater, rating = start(clip)
    times_s, chance = TIMES_S[clip], random.Random(1)
    frames = sorted({0, len(times_s) - 1, *chance.sample(range(3, len(times_s) - 3), 14)})
    for frame in chance.sample(frames, len(frames)):
        steps = min(frame, chance.randrange(3))
        go_to(page, f"{times_s[frame - steps] + 0.004:.4f}")
        press(page, *["ArrowRight"] * steps)
        assert shows(page, frame)
        press(page, chance.choice("123"))
    saved(page)
    assert [time_s for time_s, _ in marks_of(rater, rating)] == pytest.approx(times_s[frames], abs=1e-4)

    page.reload()
    press(ready(page), "Home")
    for frame in frames:
        press(page, "]")
        assert shows(page, frame)


def test_a_mark_made_while_playing_lands_on_the_frame_then_shown(start):
    clip = "variable"
    page, rater, rating = start(clip)
    page.evaluate(NOTE_FRAMES_AT_KEY_JS)
    press(page, "ArrowUp", "ArrowUp", "Space")
    for frame in range(10, 110, 20):
        page.wait_for_function(f"() => document.querySelector('video').currentTime > {TIMES_S[clip][frame]}")
        press(page, "2")
    press(page, "Space")
    saved(page)
    marked = [int(np.argmin(abs(TIMES_S[clip] - time_s))) for time_s, _ in marks_of(rater, rating)]
    seen = page.evaluate("seen")
    assert marked
    assert all(any(before <= frame <= after for before, after in seen) for frame in marked)
    assert all(any(before <= frame <= after for frame in marked) for before, after in seen)
    assert page.locator("[data-part=frame]").inner_text() == f"frame {shown_frame(page)}"


def test_marks_are_nudged_dragged_deleted_undone_and_restored(start):
    page, rater, rating = start()

    def holds(*onsets):
        saved(page)
        assert marks_of(rater, rating) == list(onsets)

    press(page, "1")
    mark(page, 20, "2")
    saved(page)
    revision = rater.get(f"ratings/{rating}/")["revision"]
    press(page, ".", ".", ",", ">")
    holds((0, "normal"), (21.1, "fighting_off"))
    assert shows(page, 211)
    press(page, "3")
    holds((0, "normal"), (21.1, "drowsy"))
    press(page, "Delete")
    holds((0, "normal"))
    press(page, "Control+z", "Control+z")
    holds((0, "normal"), (21.1, "fighting_off"))
    press(page, "Control+y")
    holds((0, "normal"), (21.1, "drowsy"))

    lane = page.locator("[data-lane=states] canvas").bounding_box()
    for from_s, to_s, lands_s in ((21.1, 40.05, 40), (40, -3, 0.1)):
        page.mouse.move(lane["x"] + lane["width"] * from_s / 59.93, lane["y"] + 15)
        page.mouse.down()
        page.mouse.move(lane["x"] + lane["width"] * to_s / 59.93, lane["y"] + 15, steps=4)
        page.mouse.up()
        saved(page)
        assert marks_of(rater, rating)[1] == (pytest.approx(lands_s, abs=0.11), "drowsy")

    press(page, "h")
    expect(page.get_by_role("tabpanel")).to_contain_text("Deleted Drowsy at 0:21.10")
    page.get_by_role("button", name=f"Restore revision {revision}", exact=True).click()
    expect(page.get_by_role("tabpanel")).to_contain_text(f"From: Revision {revision}")
    holds((0, "normal"), (20, "fighting_off"))
    press(page, "Control+z")
    holds((0, "normal"), (0.1, "drowsy"))


def test_events_comments_and_kss_have_keys_and_text_stays_text(start):
    page, rater, rating = start()
    mark(page, 5, "y")
    press(page, "k", "7")
    expect(page.locator("dialog[open]")).to_have_count(0)
    press(page, "c")
    page.keyboard.type("<img src=x> 1 2 3\n")
    page.get_by_role("tab", name="Marks").click()
    expect(page.get_by_role("tabpanel")).to_contain_text("<img src=x> 1 2 3")
    saved(page)
    found = {kind: marks_of(rater, rating, kind) for kind in ("onset", "event", "kss", "comment")}
    assert found == {"onset": [], "event": [(5, "yawn")], "kss": [(5, 7)], "comment": [(5, "<img src=x> 1 2 3")]}
    press(page, "?")
    expect(page.get_by_role("dialog")).to_contain_text("Microsleep")
    assert page.evaluate("document.documentElement.scrollHeight") == 720
    assert page.locator("video").bounding_box()["height"] > 540


def test_the_aids_zoom_brighten_loop_allow_for_reaction_and_resume(start):
    page, rater, rating = start(fresh=True)
    press(page, "z", "v", "Tab", "Tab", "Tab", "ArrowRight", "Escape")
    expect(page.locator("video")).to_have_css("filter", "brightness(1.1) contrast(1)")
    assert page.locator("video").bounding_box()["height"] > 1300
    page.locator("[data-lane=ruler] canvas").hover()
    tile = page.locator(".preview > div")
    assert (
        page.request.get(tile.evaluate("node => node.style.backgroundImage.split('\"')[1]")).body()[:2] == b"\xff\xd8"
    )

    page.get_by_label("Reaction").fill("2")
    press(page, "Escape")
    go_to(page, 30)
    # In one task, so that no frame passes between starting to play and marking.
    page.evaluate("""() => {
      for (const key of " 2 ") document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
    }""")
    saved(page)
    assert marks_of(rater, rating) == [(28, "fighting_off")]

    press(page, *["ArrowUp"] * 4, "o")
    page.evaluate("""() => {
      window.laps = 0;
      document.querySelector("video").addEventListener("seeked", () => laps++);
    }""")
    page.wait_for_function("() => laps > 2")
    press(page, "o")
    assert 250 <= shown_frame(page) <= 310
    go_to(page, 12.3)
    with page.expect_request(lambda request: "viewing" in request.url and "12.3" in request.post_data) as report:
        pass
    report.value.response()
    page.goto(f"/ratings/{rating}/")
    assert shows(ready(page), 123)
    expect(page.locator("[data-part=watched]")).to_have_text("10% watched")
    press(page, "u")
    assert shows(page, 310)


def test_an_edit_whose_answer_was_lost_is_not_called_saved_and_counts_once(start):
    page, rater, rating = start()

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    revision = rater.get(f"ratings/{rating}/")["revision"]
    page.route("**/edits/", lose_the_answer)
    mark(page, 3, "y")
    expect(saving(page)).to_have_text("No connection: 1 edit kept in this browser")
    page.unroute_all(behavior="ignoreErrors")
    saved(page)
    assert rater.get(f"ratings/{rating}/")["revision"] == revision + 1


def test_edits_outlive_the_sign_in_and_the_tab(start):
    page, rater, rating = start()
    context = page.context
    context.clear_cookies(name="wakemark_session")
    mark(page, 1, "1")
    mark(page, 9, "3")
    expect(saving(page)).to_contain_text("Signed out: 2 edits kept")
    page.close()

    page = context.new_page()
    page.goto("/queue/")
    page.get_by_label("Username").fill(rater.username)
    page.get_by_label("Password").fill(PASSWORD)
    with page.expect_response(lambda answer: "edits" in answer.url and "drowsy" in answer.request.post_data):
        press(page, "Enter")
    assert marks_of(rater, rating) == [(1, "normal"), (9, "drowsy")]


def test_two_tabs_cannot_overwrite_each_other_silently(start, open_page):
    first, rater, rating = start()
    press(first, "1")
    saved(first)
    second = ready(open_page(rater, f"/ratings/{rating}/?t=0"))
    # Neither hears of the other's edits until it makes one itself.
    for page in (first, second):
        page.route(f"**/api/v1/ratings/{rating}/", lambda route: route.abort())
    press(first, "2")
    saved(first)
    stored = "fighting_off"
    for page, key, choice in ((second, "3", "Keep my edit"), (first, "0", "Keep the other")):
        press(page, key)
        expect(page.get_by_role("dialog")).to_contain_text("changed in another tab")
        assert marks_of(rater, rating) == [(0, stored)]
        page.get_by_role("button", name=choice).click()
        saved(page)
        stored = "drowsy"
        assert marks_of(rater, rating) == [(0, stored)]
        expect(page.locator(".palette [aria-pressed=true]")).to_contain_text("Drowsy")


def test_a_refused_submission_shows_what_was_changed_elsewhere(start):
    page, rater, rating = start(fresh=True)
    press(page, "1")
    saved(page)
    unseen = {"id": "m1", "kind": "onset", "time_s": 0.1, "value": "drowsy"}
    rater.post(f"ratings/{rating}/edits/", id="1" * 32, changes=[{"before": None, "after": unseen}])
    press(page, "Control+Enter", "Enter")
    expect(page.get_by_role("alert")).to_contain_text("Look it over")
    press(page, "Escape")
    page.get_by_role("tab", name="Marks").click()
    expect(page.locator(".mark-list")).to_contain_text("Drowsy")
    submit(page)


def test_interval_mode_stops_at_each_segment_and_stores_onsets(lab, start):
    rules = f"studies/{lab.study}/rating-rules/"
    lab.owner.call("PATCH", rules, {"mode": "kss", "segment_s": 20})
    page, rater, rating = start(fresh=True)
    lab.owner.call("PATCH", rules, {"mode": "onsets"})
    go_to(page, 19)
    press(page, "Space")
    expect(page.locator("[data-part=frame]")).to_have_text("frame 199")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    assert shows(page, 199)
    press(page, "3", "7", "Control+Enter", "Enter")
    expect(page.get_by_role("alert")).to_contain_text("Segment 3 has no answer")
    press(page, "Escape", "9")
    submit(page)
    assert marks_of(rater, rating) == [(0, "normal"), (20, "fighting_off"), (40, "drowsy")]
    assert marks_of(rater, rating, "kss") == [(0, 3), (20, 7), (40, 9)]


def test_a_researcher_enters_labels_and_self_reports_on_a_drive_without_video(lab, open_page):
    drive = lab.drives["no video"]
    page = ready(open_page(lab.owner, f"/drives/{drive}/player/?t=12.5"))
    expect(page.locator("[data-part=time]")).to_contain_text("0:12.50")
    press(page, "1", "Space")
    expect(page.locator("[data-part=time]")).not_to_contain_text("0:12.")
    mark(page, "1:00", "3")
    page.locator("[data-lane=ibi] canvas").hover()
    expect(page.locator(".preview")).to_contain_text(" ms")
    expect(page.get_by_text("Draft: not yet ground truth")).to_be_visible()
    assert lab.owner.get(f"drives/{drive}/truths/") == []
    press(page, "Control+Enter", "Enter")
    expect(page.get_by_text("Version 1, signed off")).to_be_visible()
    onsets = lab.owner.get(f"drives/{drive}/truths/")[0]["onsets"]
    assert onsets == [{"onset_s": 12.5, "state": "normal"}, {"onset_s": 60, "state": "drowsy"}]

    press(page, "r")
    page.get_by_label("Called-out state").select_option("drowsy")
    page.get_by_label("Their KSS after the drive").select_option("8")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("[data-lane=self-reports]")).to_be_visible()
    assert [(said["time_s"], said["state"]) for said in lab.owner.get(f"drives/{drive}/self-reports/")] == [
        (60, "drowsy")
    ]
    assert lab.owner.get(f"drives/{drive}/")["kss"] == 8


@pytest.fixture(scope="module")
def tab(lab, tmp_path_factory):
    with firefox(tmp_path_factory.mktemp("profile")) as tab:
        tab.sign_in(lab.rater)
        yield tab
    assert tab.errors == []


def open_in_firefox(tab, lab, rating):
    tab.goto(f"{lab.rater.server.url}/ratings/{rating}/?t=0")
    tab.wait_until("document.querySelector('#player[data-ready]')")


def shown_in_firefox(tab):
    tab.wait_until("document.querySelector('video:not([data-waiting])')")
    tab.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return tab.evaluate(f"({READ_FRAME_NUMBER_JS})(document.querySelector('video'))")


def marked_in_firefox(tab, lab, rating, times_s):
    tab.wait_until("document.querySelector('[data-part=saving]').textContent === 'Saved'")
    return [int(np.argmin(abs(times_s - time_s))) for time_s, _ in marks_of(lab.rater, rating)]


@pytest.mark.firefox
@pytest.mark.parametrize("clip", ["ntsc", "variable"])
def test_in_firefox_a_mark_shows_the_same_frame_after_reloading(tab, lab, clip):
    rating, times_s, chance = unmarked_rating(lab, lab.rater, clip), TIMES_S[clip], random.Random(1)
    open_in_firefox(tab, lab, rating)
    frames = sorted({0, len(times_s) - 1, *chance.sample(range(3, len(times_s) - 3), 8)})
    for frame in chance.sample(frames, len(frames)):
        steps = min(frame, chance.randrange(3))
        tab.press("g", *f"{times_s[frame - steps] + 0.004:.4f}", "Enter")
        tab.wait_until("!document.querySelector('dialog')")
        tab.press(*["ArrowRight"] * steps)
        assert shown_in_firefox(tab) == frame
        tab.press(chance.choice("123"))
    assert marked_in_firefox(tab, lab, rating, times_s) == frames

    open_in_firefox(tab, lab, rating)
    for frame in frames:
        tab.press("]")
        assert shown_in_firefox(tab) == frame


@pytest.mark.firefox
def test_in_firefox_marking_and_pausing_while_playing_keep_the_place(tab, lab):
    rating, times_s = unmarked_rating(lab, lab.rater, "variable"), TIMES_S["variable"]
    open_in_firefox(tab, lab, rating)
    tab.evaluate(f"({NOTE_FRAMES_AT_KEY_JS})()")
    tab.press("Space")
    for frame in (20, 50, 80):
        tab.wait_until(f"document.querySelector('video').currentTime > {times_s[frame]}")
        tab.press("2")
    tab.press("Space")
    marked, seen = marked_in_firefox(tab, lab, rating, times_s), tab.evaluate("seen")
    # Firefox tells of a frame only after showing it, and later still on a busy machine.
    for frame, (before, after) in zip(marked, seen, strict=True):
        assert times_s[before] - 0.5 <= times_s[frame] <= times_s[after + 1]
    assert shown_in_firefox(tab) >= marked[-1]
