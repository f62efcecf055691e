"""Chromium, signed in to a real server."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

from tests.server import Account


@contextmanager
def chromium() -> Iterator[Browser]:
    on_path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=on_path) as browser:
        yield browser


@contextmanager
def page_of(browser: Browser, account: Account, width: int = 1280, height: int = 720, scale: int = 1) -> Iterator[Page]:
    """A blank page in a new profile, so with nothing cached."""
    url = account.server.url
    with browser.new_context(
        base_url=url, viewport={"width": width, "height": height}, device_scale_factor=scale
    ) as context:
        context.set_default_timeout(120_000)
        context.add_cookies([{"name": name, "value": value, "url": url} for name, value in account.cookies.items()])
        yield context.new_page()
