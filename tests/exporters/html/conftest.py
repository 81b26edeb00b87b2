import pytest

from centrode.exporters import html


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
