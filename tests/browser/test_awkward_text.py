"""What people type stays text on every page and in every export, under a content policy that would stop a slip."""

import csv
import io
import re
import zipfile
from email.message import EmailMessage
from types import SimpleNamespace
from xml.etree import ElementTree

import openpyxl
import pytest
import requests
from playwright.sync_api import expect

from labeling.results.exports.tables import TABLES
from tests.awkward import TAGGED, WORD, awkward, awkward_file
from tests.browser.accessibility import serious_violations
from tests.lab_server import lab_server
from tests.labeling.access_table import API, PAGES, Line

# Text that is not shown as it was typed: in the page, its tooltips and fields, and what Plotly may yet show on hover.
FAULTS = """([word, tagged]) => {
  const faults = [], altered = (text) => text.split(word).length !== text.split(tagged).length;
  const walker = document.createTreeWalker(document, NodeFilter.SHOW_TEXT);
  for (let node; (node = walker.nextNode()); ) {
    if (!node.parentElement.closest("script") && altered(node.data)) faults.push(node.parentElement.outerHTML);
  }
  for (const element of document.querySelectorAll("*")) {
    for (const name of ["title", "aria-label", "alt", "placeholder", "value", "data-confirm"]) {
      if (altered(element.getAttribute(name) ?? "")) faults.push(element.outerHTML);
    }
  }
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    JSON.stringify([plot.data, plot.layout], (key, value) => {
      if (typeof value === "string" && value.includes(tagged)) faults.push(`Plotly is given ${key}: ${value}`);
      return value;
    });
  }
  return faults.map((fault) => fault.slice(0, 300));
}"""
MORE_PAGES = [
    Line("GET /drives/{broken_drive}/", {"researcher"}),
    Line("GET /drives/{unrated}/", {"researcher"}),
    Line("GET /drives/{drive}/player/?panel=beats", {"researcher"}),
    Line("GET /drives/{drive}/player/?panel=align", {"researcher"}),
    Line("GET /live-drives/{replay}/", {"researcher"}),
    Line("GET /queue/", {"rater"}),
    Line("GET /studies/{study}/rating/", {"supervisor"}),
]
SHOWS_NONE = ("/sign-in/", "/reset/", "/account/password/", "/accounts/", "/api/", "/system/", "/queue/")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with lab_server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visit(server, open_page):
    pages = {}

    def go(who, address):
        if who not in pages:
            pages[who] = open_page(SimpleNamespace(cookies={"wakemark_session": server.lab.sessions[who]}), "/healthz")
        page = pages[who]
        assert page.goto(address).ok
        expect(page.locator("[data-chart]:not(:has(.main-svg))")).to_have_count(0)
        if page.locator("video").count():
            page.wait_for_load_state("networkidle")
        return page

    return go


def faults(page):
    return page.evaluate(FAULTS, [WORD, TAGGED])


def test_every_page_shows_text_as_it_was_typed_and_is_accessible(server, visit):
    found = {}
    for line in PAGES + MORE_PAGES:
        method, address = line.on(server.lab.ids)
        if method == "GET" and address != "/healthz":
            page = visit(line.someone, address)
            assert TAGGED in page.locator("html").text_content() or address.startswith(SHOWS_NONE), address
            found[address] = faults(page) + serious_violations(page)
    missing = visit("researcher", "/account/")
    assert missing.goto("/no-such-page/").status == 404
    found["404"] = serious_violations(missing)
    assert {address: listed for address, listed in found.items() if listed} == {}


def test_the_names_of_files_and_of_their_channels_show_as_they_are(server, visit):
    page = visit("researcher", f"/drives/{server.lab.ids['broken_drive']}/")
    expect(page.locator("main")).to_contain_text(awkward_file("secret.csv"))
    expect(page.locator("main")).to_contain_text(awkward("secret channel"))


def test_a_refusal_shows_the_name_as_it_was_typed(server, visit):
    page = visit("researcher", f"/studies/{server.lab.ids['study']}/participants/")
    page.get_by_label("Participant code").fill(awkward("secret0"))
    page.get_by_role("button", name="Add participant").click()
    expect(page.get_by_role("alert")).to_contain_text(awkward("secret0"))


def test_charts_download_with_the_text_as_it_was_typed(server, visit):
    page = visit("researcher", f"/drives/{server.lab.ids['drive']}/")
    saved = {}
    for kind in ("SVG", "PNG"):
        with page.expect_download() as download:
            page.locator("[data-chart]").get_by_role("button", name=kind).first.click()
        saved[kind] = download.value.path().read_bytes()
    assert saved["PNG"].startswith(b"\x89PNG")
    assert awkward("state1") in texts("chart.svg", saved["SVG"])


def texts(name, content):
    """The pieces of text in a file. Reading a spreadsheet's checks that it would run none."""
    if name.endswith((".csv", ".tsv")):
        rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter="\t" if ".tsv" in name else ","))
        assert len({len(row) for row in rows}) == 1, name
        cells = [cell for row in rows for cell in row]
        assert [cell for cell in cells if re.match(r"\s*[=+@-]", cell) and not re.fullmatch(r"-[\d.e-]+", cell)] == []
        return cells
    if name.endswith(".xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet.rows for cell in row]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
        return [cell.value for cell in cells if cell.data_type == "s"]
    if name.endswith((".svg", ".eaf")):
        parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
        nodes = ElementTree.fromstring(content, parser).iter()
        return [text.strip() for node in nodes for text in (node.text or "", *node.attrib.values())]
    if name.endswith(".zip"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            written = [inner for inner in archive.namelist() if "/original" not in inner]  # Uploads never change.
            return [text for inner in written for text in texts(inner, archive.read(inner))]
    return []


def test_every_export_holds_text_as_it_was_typed(server, browser):
    lines = API + [Line(f"GET runs/{{run}}/tables/{table}.csv", {"researcher"}) for table in TABLES]
    holding = set()
    for line in (line for line in lines if line.request.startswith("GET") and "researcher" in line.admitted):
        token = {"Authorization": f"Bearer {server.lab.tokens['researcher']}"}
        answer = requests.get(server.url + line.on(server.lab.ids)[1], headers=token, timeout=120)
        assert answer.headers["X-Content-Type-Options"] == "nosniff"
        if answer.headers["Content-Type"].startswith(
            ("application/json", "application/vnd.oai", "video/", "image/jpeg")
        ):
            continue
        headers = EmailMessage()
        headers["Content-Disposition"] = answer.headers["Content-Disposition"]
        name = headers.get_filename()
        assert headers.is_attachment() and re.fullmatch(r"\w[\w.-]*", name), name
        pieces = texts(name, answer.content)
        if name.endswith(".html"):
            page = browser.new_page()
            page.set_content(answer.text)
            assert faults(page) == []
            pieces = [page.locator("body").text_content()]
        assert [piece for piece in pieces if piece.count(WORD) != piece.count(TAGGED)] == [], name
        holding |= {name.rpartition(".")[2] for piece in pieces if TAGGED in piece}
    assert holding >= {"csv", "tsv", "xlsx", "eaf", "svg", "html"}


def test_the_policy_stops_markup_that_slipped_through(server, browser):
    page = browser.new_page()
    policy = page.goto(f"{server.url}/sign-in/").headers["content-security-policy"]
    assert re.findall(r"([\w-]+) [^;]*(?:unsafe|\*|http)", policy) == ["style-src-attr"]
    page.evaluate("""() => {
      const note = (event) => document.body.classList.add(event.effectiveDirective);
      document.addEventListener("securitypolicyviolation", note);
      document.body.append(document.createRange().createContextualFragment(`
        <script>document.title = "ran"</script><img src="/absent" onerror="document.title = 'ran'">
        <style>h1 { display: none }</style><iframe src="/healthz"></iframe><base href="/elsewhere/">`));
    }""")
    expect(page.locator("body")).to_contain_class("script-src-elem script-src-attr style-src-elem frame-src base-uri")
    expect(page.get_by_role("heading")).to_be_visible()
    assert page.title() != "ran"


def test_the_api_documentation_is_browsable_and_can_try_a_route(visit):
    page = visit("researcher", "/account/")
    page.get_by_role("link", name="API documentation").click()
    page.locator("#operations-tag-tokens").click()
    route = page.locator("#operations-tokens-tokens_create")
    route.locator(".opblock-summary-control").click()
    route.get_by_role("button", name="Try it out").click()
    route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table .response .response-col_status")).to_have_text("201")
