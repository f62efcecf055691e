"""Driving the player as a person would."""

from playwright.sync_api import expect

from tests.clips import READ_FRAME_NUMBER_JS


def ready(page):
    page.wait_for_selector("#player[data-ready]")
    return page


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def go_to(page, time):
    page.keyboard.press("g")
    page.keyboard.type(str(time))
    page.keyboard.press("Enter")
    expect(page.locator("dialog[open]")).to_have_count(0)


def mark(page, time, key):
    go_to(page, time)
    page.keyboard.press(key)


def saving(page):
    return page.locator("[data-part=saving]")


def saved(page):
    expect(saving(page)).to_have_text("Saved")


def submit(page):
    press(page, "Control+Enter", "Enter")
    expect(page.get_by_role("button", name="Next drive")).to_be_visible()


def shown_frame(page):
    """The number drawn in the picture, once the video has come to rest."""
    page.wait_for_selector("[data-part=video]:not([data-waiting])")
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator("[data-part=video]").evaluate(READ_FRAME_NUMBER_JS)


def shows(page, frame):
    """Whether the picture is that frame. On a busy machine a browser paints it a moment after it reports the seek."""
    return any(shown_frame(page) == frame for _ in range(30))


def marks_of(account, rating_id, kind="onset"):
    marks = account.get(f"ratings/{rating_id}/")["marks"]
    return [(round(mark["time_s"], 4), mark["value"]) for mark in marks if mark["kind"] == kind]
