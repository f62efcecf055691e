import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server import Server

expect.set_options(timeout=60_000)


# For a module, not the session: while Playwright runs, Django refuses to use the database in this process.
@pytest.fixture(scope="module")
def browser():
    on_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=on_path, args=["--disable-quic"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
    assert "Traceback" not in running.log.read_text(), running.log.read_text()


@pytest.fixture
def open_page(browser, server):
    """Open a page in a browser profile of its own, signed in as ``account`` if given.

    The test fails on a script error, a breach of the content policy, a 500, or a request to anywhere else.
    """
    contexts, faults = [], []

    def note_request(request):
        if not request.url.startswith((server.url, "blob:", "data:")):
            faults.append(f"request to {request.url}")

    def note_console(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def open_(account=None, path="/"):
        context = browser.new_context(base_url=server.url, viewport={"width": 1280, "height": 720})
        contexts.append(context)
        context.set_default_timeout(60_000)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", note_console)
        context.on("request", note_request)
        context.on("response", lambda answer: faults.append(f"500 from {answer.url}") if answer.status == 500 else None)
        if account:
            context.add_cookies([{"name": k, "value": v, "url": server.url} for k, v in account.cookies.items()])
        page = context.new_page()
        page.goto(path)
        return page

    yield open_
    for context in contexts:
        context.close()
    assert faults == []
