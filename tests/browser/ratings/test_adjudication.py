import re
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import expect

from analysis.onsets import Onset
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats
from tests.browser.rating import mark, marks_of, press, ready, saved, saving, shows, submit
from tests.clips import numbered_clip

LENGTH_S = 720
ONSETS = [Onset(0, "normal"), Onset(300, "fighting_off"), Onset(500, "drowsy")]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def beats(seed):
        times_s = simulate_beats(ONSETS, LENGTH_S, scheme=DROWSINESS, seed=seed).times_s
        np.savetxt(folder / f"beats-{seed}.csv", times_s, "%.4f", header="beat_s", comments="")
        return folder / f"beats-{seed}.csv"

    labels = folder / "labels.csv"
    labels.write_text("onset_s,state\n" + "".join(f"{onset_s},{state}\n" for onset_s, state in ONSETS))
    video = numbered_clip(folder / "face.mp4", range(LENGTH_S), size=(160, 90), sound=True, sound_span_s=(0, 2))
    return SimpleNamespace(beats=beats, labels=labels, video=video, folder=folder)


def test_two_blind_raters_one_losing_the_network_are_settled_and_trained_on(server, owner, files, open_page):
    study = owner.post("studies/", name="Night drives")["id"]
    owner.call("PATCH", f"studies/{study}/rating-rules/", {"raters_per_drive": 2})
    ann, ben = (owner.invite(study, name, "rater") for name in ("ann", "ben"))
    supervisor = owner.invite(study, "sue", "supervisor")
    drive = owner.add_drive(study, "P00", signal=files.beats(0), video=files.video)
    for seed in range(1, 5):
        labelled = owner.add_drive(study, f"P0{seed}", signal=files.beats(seed))
        owner.post(f"drives/{labelled}/labels/", upload=owner.upload(study, files.labels))
    owner.wait_for_jobs(study)

    def begin(rater):
        page = open_page(rater, "/queue/")
        expect(page.get_by_role("link", name="Start rating")).to_be_focused()
        press(page, "Enter")
        return ready(page), int(page.url.split("/")[-2])

    first, anns = begin(ann)
    for time_s, key in ((0, "1"), (290, "2"), (500, "3")):
        mark(first, time_s, key)
    submit(first)

    second, bens = begin(ben)
    press(second, "1")
    saved(second)
    second.context.set_offline(True)
    mark(second, 320, "2")
    mark(second, 539, "3")
    press(second, ".")
    expect(saving(second)).to_have_text("No connection: 3 edits kept in this browser")
    assert marks_of(ben, bens) == [(0, "normal")]
    second.context.set_offline(False)
    saved(second)
    assert shows(second, 540)
    submit(second)
    assert marks_of(ben, bens) == [(0, "normal"), (320, "fighting_off"), (540, "drowsy")]
    assert [step["action"] for step in ben.get(f"ratings/{bens}/revisions/")] == ["edit"] * 4 + ["submit"]

    routes = owner.get("schema/")["paths"]
    for page, others in ((first, bens), (second, anns)):
        ids = {"ratings": others, "drives": drive, "studies": study}
        closed = [
            re.sub(r"\{\w+}", "1", route.replace("{id}", str(ids[kind])))
            for kind in ids
            for route in routes
            if f"/{kind}/{{id}}/" in route
        ]
        closed += [f"/ratings/{others}/", f"/drives/{drive}/player/", f"/studies/{study}/agreement/"]
        answered = [address for address in closed if page.request.get(address).status not in (404, 405)]
        assert len(closed) > 30 and answered == [f"/api/v1/studies/{study}/"]

    page = open_page(supervisor, f"/studies/{study}/rating/")
    page.get_by_role("link", name="Review").click()
    expect(ready(page).get_by_role("tabpanel")).to_contain_text("2 disagreements, 2 ties")
    expect(page.locator("[data-lane^=rating-]")).to_have_count(2)
    press(page, "Shift+R", "Enter", "Escape")
    expect(page.get_by_text("Draft: not yet ground truth")).to_be_visible()
    press(page, "d")
    assert shows(page, 290)
    press(page, "l", "s", "d", "s", "Control+Enter", "Enter")
    expect(page.get_by_text("Version 1, signed off")).to_be_visible()
    (truth,) = owner.get(f"drives/{drive}/truths/")
    assert [Onset(**onset) for onset in truth["onsets"]] == ONSETS
    assert marks_of(ann, anns) == [(0, "normal"), (290, "fighting_off"), (500, "drowsy")]

    run = owner.post(f"studies/{study}/runs/", protocols=["unseen"], shuffles=1)["id"]
    assert {job["status"] for job in owner.wait_for_jobs(study)} == {"done"}
    used = next(given for given in owner.get(f"runs/{run}/drives/") if given["drive_id"] == drive)
    assert used["truth_version"] == 1
    assert "P00" in owner.get(f"runs/{run}/")["report"]["protocols"]["unseen"]["participants"]


def test_a_researcher_defines_a_scheme_maps_labels_and_sets_up_practice(owner, files, open_page):
    study = owner.post("studies/", name="Our own way")["id"]
    drive = owner.add_drive(study, "P01", video=files.video)
    page = open_page(owner, f"/studies/{study}/rating/scheme/")
    page.get_by_role("button", name="Add a state").click()
    page.keyboard.type("Fast asleep")
    page.get_by_label("Key", exact=True).last.fill("z")
    page.get_by_label("Trained as").last.fill("Drowsy")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Raters")).to_be_visible()

    owner.wait_for_jobs(study)
    (theirs := files.folder / "theirs.csv").write_text("start;label\n0;wach\n5:00;<b>müde\n6:00;gähnt\n")
    page.goto(f"/drives/{drive}/")
    page.get_by_role("button", name="Import labels").click()
    page.get_by_label("Labels file").set_input_files(theirs)
    page.get_by_label("wach (1)").select_option("normal")
    page.get_by_label("<b>müde (1)").select_option("fast_asleep")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("img", name="Normal from 0:00. Fast asleep from 5:00.")).to_be_visible()
    page.on("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Use for practice").click()
    expect(page.get_by_text("Reference drive", exact=True)).to_be_visible()
    page.goto(f"/studies/{study}/rating/rules/")
    page.get_by_label("Pass mark").fill("0.8")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("must first reach a kappa of 0.80")).to_be_visible()

    page = open_page(owner.invite(study, "novice", "rater"), "/queue/")
    page.get_by_role("link", name="Start rating").click()
    press(ready(page), "1")
    mark(page, 310, "z")
    expect(page.locator("video")).to_have_css("transform", "none")
    press(page, "Alt+z")
    expect(page.locator("video")).to_have_css("transform", re.compile("matrix"))
    expect(page.locator("[data-lane=reference]")).to_have_count(0)
    press(page, "Control+Enter", "Enter")
    expect(page.get_by_text("You have passed.")).to_be_visible()
    expect(page.locator("[data-lane=reference]")).to_be_visible()
