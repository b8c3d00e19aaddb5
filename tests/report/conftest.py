import os
import shutil

import pytest


@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("there is no Chromium on the PATH or in the variable CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page, or the report of results. A complaint or a request fails the test."""
    page, trouble = browser.new_page(viewport={"width": 1100, "height": 900}), []
    page.on("console", lambda note: trouble.append(note.text) if note.type == "error" else None)
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda x: None if x.url.endswith(".html") else trouble.append(x.url))

    def run(source):
        if hasattr(source, "write"):
            source.write(tmp_path)
            source = tmp_path / "report.html"
        page.goto(source.as_uri(), timeout=120_000)
        return page

    yield run
    page.close()
    assert not trouble
