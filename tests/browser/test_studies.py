"""The sample study and two real ones, through the real workers to their cohort matrices."""

import pytest
from playwright.sync_api import expect

from tests.browser.rating import ready


@pytest.fixture(scope="module")
def owner(server):
    return server.join("owner")


def cohorts_shown(page):
    expect(page.locator("#unseen table.confusion").first).to_be_visible()
    return page.locator("#unseen .matrix:has(table.confusion) h3").all_inner_texts()[1:]


def test_an_empty_installation_offers_a_simulated_study_with_a_drive_left_to_rate(owner, open_page):
    page = open_page(owner)
    page.get_by_role("button", name="Add the sample study").click()
    expect(page.get_by_text("Simulated data")).to_be_visible()
    assert {job["status"] for job in owner.wait_for_jobs(1, timeout_s=600)} == {"done"}

    expect(page.get_by_text("You have 1 drive to rate.")).to_be_visible()
    page.get_by_role("link", name="See the confusion matrices").click()
    expect(page.get_by_role("navigation", name="Study").locator("[aria-current]")).to_have_text("Results")
    assert cohorts_shown(page) == ["Day shift", "Night shift"]
    assert len(owner.get("queue/")) == 1
    page.get_by_role("link", name="My queue").click()
    page.get_by_role("link", name="Start rating").click()
    expect(ready(page).get_by_text("Simulated data")).to_be_visible()


@pytest.mark.parametrize(
    ("name", "scheme", "people", "least_score"),
    [("study-arithmetic", "overload", 22, 0.82), ("study-sleep-onset", "drowsiness", 16, 0.42)],
)
def test_a_real_study_imports_processes_and_trains(
    server, owner, open_page, real_data, name, scheme, people, least_score
):
    imported = server.command("import", real_data / name / "study.csv", "--study", name, "--scheme", scheme)
    assert imported.returncode == 0, imported.stderr
    study = next(entry["id"] for entry in owner.get("studies/") if entry["name"] == name)
    run = owner.post(f"studies/{study}/runs/", protocols=["unseen"], shuffles=2)["id"]
    owner.wait_for_jobs(study, timeout_s=600)

    unseen = owner.get(f"runs/{run}/")["report"]["protocols"]["unseen"]
    assert len(unseen["participants"]) >= people
    assert unseen["balanced_accuracy"] >= least_score
    cohorts = [cohort["name"] for cohort in owner.get(f"studies/{study}/cohorts/")]
    assert cohorts_shown(open_page(owner, f"/runs/{run}/")) == cohorts
