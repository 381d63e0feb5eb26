import os
import shutil
from pathlib import Path

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture
def new_page(browser):
    """Opens tabs, and fails the test on a script error, a server error or an outside request."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    context.set_default_timeout(90_000)
    trouble = []

    def on_dialog(dialog):
        trouble.append(dialog.message)
        dialog.dismiss()

    def on_response(response):
        if response.status >= 500:
            trouble.append(response.url)

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "file:", "data:", "blob:")):
            trouble.append(request.url)

    def open_tab(loses_server=False):
        def on_error(error):
            # Killing the server cuts off whatever the tab was asking of it.
            if not (loses_server and error.message == "Failed to fetch"):
                trouble.append(error)

        page = context.new_page()
        page.on("pageerror", on_error)
        page.on("dialog", on_dialog)
        page.on("response", on_response)
        page.on("request", on_request)
        return page

    yield open_tab
    context.close()
    assert trouble == []


def shoot(page, name):
    """Save a screenshot where SHOPTWIN_SCREENSHOTS says, for a person to look at."""
    if folder := os.environ.get("SHOPTWIN_SCREENSHOTS"):
        page.wait_for_timeout(700)
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
