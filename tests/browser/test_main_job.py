"""The whole job in the browser, by three people, on a real face and real ECG.

The states are arbitrary: these recordings are not of drowsy drivers, so nothing here looks at how good a score is.
"""

import csv
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.rating import go_to, mark, press, ready, saved, submit
from tests.clips import looped_clip
from tests.server import PASSWORD

ONSETS = {0: ("1", "normal"), 240: ("2", "fighting_off"), 480: ("3", "drowsy")}
LENGTH_S = 720
OTHERS = {"112": "Day", "122": "Night", "212": "Night"}


@pytest.fixture
def folder(real_data, tmp_path):
    """More drives to train on, as a lab would keep them."""
    folder = tmp_path / "lab"
    folder.mkdir()
    rows = [f"{onset_s},{state}" for onset_s, (_, state) in ONSETS.items()]
    (folder / "labels.csv").write_text("\n".join(["onset_s,state", *rows, f"{LENGTH_S},unratable"]))
    rows = [f"R{record},{cohort},{record}.hea,labels.csv" for record, cohort in OTHERS.items()]
    (folder / "study.csv").write_text("\n".join(["participant,cohort,signal,labels", *rows]))
    for record in OTHERS:
        for suffix in ("hea", "dat"):
            shutil.copyfile(real_data / f"mitdb/{record}.{suffix}", folder / f"{record}.{suffix}")
    return folder


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def join(page, username):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    click(page, "Create account")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    return page


def set_up_study(page):
    click(page, "New study")
    page.get_by_label("Name", exact=True).fill("Night drives")
    page.get_by_role("radio", name="Drowsiness").check()
    click(page, "Create study")
    click(page, "Participants", "link")
    page.get_by_label("Cohort name").fill("Day")
    click(page, "Add cohort")
    expect(page.get_by_role("row", name="Day 0")).to_be_visible()
    page.get_by_label("Participant code").fill("P01")
    page.get_by_label("Their cohort").fill("Day")
    click(page, "Add participant")
    expect(page.get_by_role("row", name="P01 Day")).to_be_visible()


def invite(page, role):
    page.goto("/studies/1/people/")
    page.get_by_role("checkbox", name=role).check()
    click(page, "Make a link")
    expect(page.get_by_text("This link opens only on this computer.")).to_be_visible()
    return page.get_by_label("Invitation link").input_value()


def upload_drive(page, signal, video):
    click(page, "Drives", "link")
    click(page, "Add a drive", "link")
    page.locator("[name=participant]").fill("P01")
    page.locator("[name=signal]").set_input_files(signal)
    page.locator("[name=video]").set_input_files(video)
    page.locator("[name=offset_s]").fill("-12.5")
    click(page, "Upload")
    for stream in ("#signal", "#video"):
        expect(page.locator(stream).get_by_text("Done", exact=True).first).to_be_visible()
    return page.url


def import_folder(page, folder):
    click(page, "Drives", "link")
    click(page, "Import a folder", "link")
    page.locator("[name=folder]").set_input_files(folder)
    click(page, "Import 3 drives")
    expect(page.get_by_text("Not yet in a finished run.")).to_have_count(3)


def rate(page):
    click(page, "Start rating", "link")
    assert "P01" not in ready(page).content()
    for onset_s, (key, _) in ONSETS.items():
        mark(page, onset_s + 0.01, key)
    mark(page, 600, "1")
    press(page, "Control+z")
    go_to(page, 500)
    press(page, "k", "8")
    saved(page)
    submit(page)


def exported_hrv(page):
    with page.expect_download() as download:
        page.locator("#drive-hrv").get_by_role("link", name="State", exact=True).click()
    return list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))


def windows_in(matrix):
    expect(matrix).to_be_visible()
    return sum(map(int, matrix.locator("table.confusion td b").all_inner_texts()))


def test_from_an_empty_installation_to_cohort_matrices(server, open_page, real_data, folder, tmp_path):
    researcher = join(open_page(path=server.first_link), "researcher")
    set_up_study(researcher)
    rater = join(open_page(path=invite(researcher, "Rater")), "rater")
    supervisor = join(open_page(path=invite(researcher, "Supervisor")), "supervisor")

    video = looped_clip(real_data / "video/eye-closures.mp4", tmp_path / "face.mp4", LENGTH_S, height=160)
    drive = upload_drive(researcher, [real_data / "mitdb/100.hea", real_data / "mitdb/100.dat"], video)
    import_folder(researcher, folder)

    rater.reload()
    rate(rater)
    assert rater.goto(drive).status == 404

    researcher.goto(drive)
    expect(researcher.locator("#drive-hrv").get_by_role("row", name="Drowsy").first).to_be_visible()
    expect(researcher.locator("#drive-hrv .js-plotly-plot").first).to_be_visible()
    states = exported_hrv(researcher)
    assert [row["state"] for row in states] == ["normal", "fighting_off", "drowsy"]
    # The rating ends with the video, although the ECG goes on for half an hour.
    assert [float(row["duration_s"]) for row in states] == pytest.approx([240] * 3, abs=0.2)
    assert all(750 < float(row["mean_ibi_ms"]) < 830 for row in states)
    with researcher.expect_response("**/heart/**") as lanes:
        click(researcher, "Open in the player", "link")
    assert lanes.value.json()["ibi"]["ibi_ms"]

    researcher.goto("/studies/1/runs/")
    click(researcher, "Train")
    for protocol in ("unseen", "personal"):
        matrices = researcher.locator(f"#{protocol} .matrix")
        overall, day, night = (windows_in(matrices.nth(index)) for index in range(3))
        assert matrices.locator("h3").all_inner_texts()[1:] == ["Day", "Night"]
        assert overall == day + night
        assert min(day, night) > 0
    first_run = researcher.url

    supervisor.goto(first_run)
    click(supervisor, "By participant", "link")
    supervisor.get_by_role("link", name="Balanced accuracy").click()
    expect(supervisor.locator("th[aria-sort]")).to_contain_text("Balanced accuracy")
    scores = [float(text.rstrip("%")) for text in supervisor.locator("table.reviewed td b").all_inner_texts()]
    assert len(scores) == 4
    assert scores in (sorted(scores), sorted(scores, reverse=True))
    click(supervisor, "P01", "link")
    assert windows_in(supervisor.locator("#results .matrix")) > 0
    expect(supervisor.locator("#results .js-plotly-plot")).to_be_visible()

    click(rater, "My queue", "link")
    rater.locator("main a[href^='/ratings/']").first.click()
    click(ready(rater), "Reopen")
    expect(rater.get_by_role("button", name="Submit", exact=True)).to_be_visible()
    mark(ready(rater), 660, "1")
    saved(rater)
    submit(rater)
    researcher.goto(first_run)
    expect(researcher.get_by_text("These results are out of date.")).to_be_visible()
    click(researcher, "Retrain")
    expect(researcher.get_by_role("heading", name="Run 2")).to_be_visible()
    assert windows_in(researcher.locator("#unseen .matrix").first) > 0
    expect(researcher.get_by_text("These results are out of date.")).to_have_count(0)
