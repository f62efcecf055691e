"""Exporting, importing, deleting and erasing, from the pages."""

from pathlib import Path

from playwright.sync_api import expect

ARCHIVE = max(Path(__file__).parents[1].glob("stored/*/study.zip"))


def test_a_study_is_imported_thinned_out_exported_and_deleted(server, open_page, tmp_path):
    page = open_page(server.join("owner"))
    page.on("dialog", lambda dialog: dialog.accept())

    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).first.click()

    press("Import a study")
    (tmp_path / "notes.zip").write_text("Not an archive.")
    page.get_by_label("Archive").set_input_files(tmp_path / "notes.zip")
    press("Import")
    expect(page.get_by_role("alert")).to_contain_text("notes.zip is cut off or damaged")
    page.get_by_label("Archive").set_input_files(ARCHIVE)
    page.get_by_label("Name here").fill("Moved study")
    press("Import")
    expect(page.get_by_text("Zq-77").first).to_be_visible()

    press("Participants", "link")
    press("P1", "link")
    press("Delete")
    press("Move to the bin")
    expect(page.get_by_role("row", name="P1 Participant Moved study")).to_be_visible()
    press("Restore")
    expect(page.get_by_text("The bin is empty")).to_be_visible()

    press("Back to the studies", "link")
    expect(page.locator("tbody tr")).to_have_count(1)
    press("Moved study", "link")
    press("Participants", "link")
    press("Zq-77", "link")
    press("Delete")
    page.get_by_label("Type their code to confirm").fill("Zq-77")
    press("Erase for good")
    expect(page.get_by_role("status")).to_contain_text("Backups made before now still hold")

    press("Export")
    with page.expect_download() as download:
        press("Download", "link")
    assert download.value.suggested_filename == "moved-study.wakemark.zip"
    press("run 1", "link")
    expect(page.get_by_text("who was later erased")).to_be_visible()

    press("Data", "link")
    press("Move the study to the bin")
    press("Empty the bin")
    expect(page.get_by_text("The bin is empty")).to_be_visible()
    assert not list(server.data.glob("media/originals/*"))
