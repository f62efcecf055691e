"""Training, reading results and reviewing, in a real browser against real workers."""

import re

import pytest
from playwright.sync_api import expect

from analysis.schemes import DROWSINESS
from tests.labeling.results.simulated import write_beats

MARKUP = "<b>x</b> %{y}"


@pytest.fixture(scope="module")
def lab(server, tmp_path_factory):
    """A researcher, a supervisor and a study of four simulated drivers, the first of them with two drives."""
    folder, researcher = tmp_path_factory.mktemp("study"), server.join("researcher")
    (folder / "labels.csv").write_text("onset_s,state\n0,normal\n300,fighting_off\n600,drowsy\n")
    drives = [
        ("P1", "Day", "First"),
        ("P1", "Day", MARKUP),
        ("P2", "Day", "A"),
        ("P3", "Night", "A"),
        ("P4", "Night", "A"),
    ]
    rows = [
        f"{','.join(drive)},{write_beats(folder / f'{seed}.csv', DROWSINESS, seed).name},labels.csv\n"
        for seed, drive in enumerate(drives)
    ]
    (folder / "study.csv").write_text("participant,cohort,drive,signal,labels\n" + "".join(rows))
    assert server.command("import", folder / "study.csv", "--study", "Night drives").returncode == 0
    study_id = researcher.get("studies/")[0]["id"]
    return researcher, researcher.invite(study_id, "supervisor", "supervisor"), study_id


def test_a_researcher_trains_and_a_supervisor_reviews(lab, open_page):
    researcher, supervisor, study_id = lab
    page = open_page(researcher, f"/studies/{study_id}/runs/")
    page.get_by_label("Recipe").select_option("knn")
    expect(page.locator("[data-recipe=personal-ann]")).to_be_hidden()
    page.get_by_label("Recipe").select_option("personal-ann")
    page.get_by_label("As the paper did it").uncheck()
    settings = page.locator("[data-recipe=personal-ann]")
    settings.get_by_text("Settings", exact=True).click()
    settings.locator("[name=shuffles]").fill("2")
    settings.get_by_label("Hidden units").fill("4")
    page.get_by_role("button", name="Train").click()
    expect(page.locator("#unseen .matrix h3")).to_have_text(["Everyone", "Day", "Night"])
    (run,) = researcher.get(f"studies/{study_id}/runs/")
    for name, result in researcher.get(f"runs/{run['id']}/")["report"]["protocols"].items():
        caution = page.locator(f"[data-protocol={name}]").get_by_text("knows only the time")
        assert caution.count() == (result["time_only"] >= result["balanced_accuracy"])
    assert (run["settings"]["options"], run["settings"]["shuffles"]) == ({"hidden": 4}, 2)

    page = open_page(supervisor, f"/runs/{run['id']}/")
    cell = page.locator("#unseen [data-group=Night] td.hit a").first
    count = int(cell.locator("b").inner_text())
    cell.click()
    expect(page.locator("tbody tr")).to_have_count(count)
    page.get_by_role("link", name="By participant").click()
    page.get_by_role("link", name="Participant", exact=True).click()
    expect(page.locator("[aria-sort]")).to_have_attribute("aria-sort", "descending")
    expect(page.locator("tbody th")).to_have_text(["P4", "P3", "P2", "P1"])
    page.get_by_role("link", name="P1").click()
    expect(page.locator("[data-chart=predictions] .scatterlayer .point").first).to_be_attached()
    expect(page.locator("[data-chart=hrv-states] .legendtext")).to_have_text(["First", MARKUP])
    for kind, start in (("SVG", b"<svg"), ("PNG", b"\x89PNG")):
        with page.expect_download() as download:
            page.locator("[data-chart=predictions]").get_by_role("button", name=kind).click()
        assert download.value.path().read_bytes().startswith(start)

    page.get_by_label("Exclude").check()
    page.get_by_role("button", name="Add to the review").click()
    expect(page.get_by_role("alert")).to_contain_text("Give the reason")
    page.get_by_label("Comment or reason").fill("Loose electrode")
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.get_by_role("link", name="Next →").click(no_wait_after=True)
    assert asked.value.type == "beforeunload"
    page.get_by_role("button", name="Add to the review").click()
    expect(page.get_by_text("The exclusion of P1 has changed")).to_be_visible()

    accept = page.get_by_role("button", name="Accept and go on")
    expect(accept).to_have_count(0)
    page.get_by_role("link", name="Next →").click()
    accept.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("P3")
    page.get_by_role("link", name="← Previous").click()
    expect(page.get_by_text("Accepted in run 1")).to_be_visible()
    expect(accept).to_have_count(0)


def test_a_drives_charts_follow_its_alignment_without_a_reload(lab, open_page):
    researcher, _, study_id = lab
    drive = researcher.get(f"studies/{study_id}/drives/")[-1]
    researcher.call("PATCH", f"streams/{drive['streams'][0]['id']}/", {"offset_s": 100})
    page = open_page(researcher, f"/drives/{drive['id']}/")
    expect(page.locator("#drive-hrv tbody tr").first).to_contain_text(re.compile(r"Normal\s+3:(19|20)"))
    page.get_by_label("Measure", exact=True).select_option("rmssd_ms")
    expect(page.locator("[data-chart=hrv-time] .ytitle")).to_have_text("RMSSD (ms)")
