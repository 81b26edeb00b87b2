"""One editor, started as a user starts it, and one browser tab, for all of these tests."""

import shutil

import pytest

from tests.editor.serving import started

_PLUGIN = '''
import os, time
from typing import Literal
from centrode.fields import Length
from centrode.profiles.linkages.four_bar import FourBar
from centrode.progress import tracked

class Unruly(FourBar):
    kind: Literal["unruly"] = "unruly"
    trouble: Literal["none", "crash", "hang", "search", "fault"] = "none"
    reach: Length = 12
    """How far it <b>reaches</b>."""

    def assemble(self):
        print("A plugin may print.")
        if self.trouble == "crash":
            os._exit(9)
        if self.trouble == "fault":
            raise KeyError("lost")
        for _ in tracked(range(10_000 if self.trouble == "search" else 0)):
            time.sleep(0.05)
        time.sleep(1000 if self.trouble == "hang" else 0)
        return super().assemble()
'''


@pytest.fixture(scope="package")
def plugins(tmp_path_factory):
    """A folder with a kind that can be told to crash, hang or search for ever."""
    folder = tmp_path_factory.mktemp("plugins")
    (folder / "unruly.py").write_text(_PLUGIN)
    (folder / "unruly-1.dist-info").mkdir()
    (folder / "unruly-1.dist-info/METADATA").write_text("Name: unruly\nVersion: 1\n")
    (folder / "unruly-1.dist-info/entry_points.txt").write_text("[centrode.kinds]\nunruly = unruly:Unruly\n")
    return folder


@pytest.fixture(scope="package")
def running(tmp_path_factory, plugins):
    with started(tmp_path_factory.mktemp("designs"), PYTHONPATH=str(plugins)) as server:
        yield server


@pytest.fixture
def server(running):
    """With an empty folder."""
    for entry in running.folder.iterdir():
        shutil.rmtree(entry) if entry.is_dir() and not entry.is_symlink() else entry.unlink()
    return running


@pytest.fixture(scope="module")
def tab(browser, running):
    page = browser.new_page(viewport={"width": 1280, "height": 680}, reduced_motion="reduce")
    page.set_default_timeout(120_000)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(running.address)
    page.locator("#gallery").wait_for()
    yield page
    page.close()


@pytest.fixture
def page(tab, server):
    """The test fails if a script fails, or if the page asks anything of another server."""
    noise = []
    listeners = {
        "pageerror": lambda error: noise.append(str(error)),
        "request": lambda request: request.url.startswith((server.address, "blob:", "data:")) or noise.append(request),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert noise == []
