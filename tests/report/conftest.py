import shutil
from contextlib import contextmanager

import pytest

from gtep.report.run_page import write_report
from tests.report.pages import wait_for_detail

QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def report(tmp_path):
    def write(results):
        write_report(results, tmp_path / "report.html")
        return tmp_path / "report.html"

    return write


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    executable = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if executable is None:
        pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=executable, args=QUIET_BROWSER)
        yield launched
        launched.close()


@pytest.fixture
def opened(browser):
    """Open a report offline. On leaving, it must have logged no error and asked for nothing."""

    @contextmanager
    def open_page(path, width_px=1100, address=""):
        page, faults = browser.new_page(viewport={"width": width_px, "height": 900}, offline=True), []
        page.set_default_timeout(120_000)
        page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
        try:
            page.goto(path.as_uri() + address)
            wait_for_detail(page)
            yield page
            assert faults == []
        finally:
            page.close()

    return open_page
