"""One headless browser for all the page's tests. They are skipped where there is none."""

import shutil

import pytest

from centrode.exporters import html

_QUIET = ["quic", "gpu", "background-networking", "component-update", "sync"]


@pytest.fixture(scope="package")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("no Chromium on PATH, so the report was not tried in a browser")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in _QUIET)]
        launched = playwright.chromium.launch(executable_path=program, args=flags)
        yield launched
        launched.close()


@pytest.fixture(scope="package")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def visit(tab, tmp_path):
    """Opens a file or a mechanism's page. The test fails if the page logs anything or asks for another file."""
    noise = []
    listeners = {
        "console": lambda message: noise.append(message.text),
        "pageerror": lambda error: noise.append(str(error)),
        "request": lambda request: request.is_navigation_request() or noise.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(source, *, width=1280, motion="reduce", media="screen"):
        if not hasattr(source, "as_uri"):
            (tmp_path / "page.html").write_text(html.page(source), encoding="utf-8")
            source = tmp_path / "page.html"
        tab.set_viewport_size({"width": width, "height": 800})
        tab.emulate_media(reduced_motion=motion, media=media)
        tab.goto(source.as_uri())
        return tab

    yield open_page
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert noise == []
