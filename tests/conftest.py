"""One headless browser for the tests of the report and the editor. They are skipped where there is none."""

import shutil

import pytest

_QUIET = ["quic", "gpu", "background-networking", "component-update", "sync"]


@pytest.fixture(scope="session")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("no Chromium on PATH, so the page was not tried in a browser")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in _QUIET)]
        launched = playwright.chromium.launch(executable_path=program, args=flags)
        yield launched
        launched.close()
