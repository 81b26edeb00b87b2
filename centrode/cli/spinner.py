"""Shows a person at the terminal that work is going on."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from centrode.cli.terminal import console, printable
from centrode.progress import watched

# In seconds. Most builds are over before the first frame, and so neither flicker nor wait for rich to load.
_FIRST_FRAME, _NEXT_FRAME = 0.5, 0.1


@contextmanager
def busy(file: Path) -> Iterator[Callable[[str], None] | None]:
    """A spinner while the work lasts, with a bar once the work says how far it is.

    It gives a function that changes the spinner's text, or None if nobody is looking.
    """
    if not sys.stderr.isatty():
        yield None
        return
    spinner = _Spinner(f"Working on {file}")
    thread = threading.Thread(target=spinner.turn, daemon=True)
    thread.start()
    try:
        with watched(spinner.set_share):
            yield spinner.set_text
    finally:
        spinner.done.set()
        thread.join()


class _Spinner:
    def __init__(self, text: str) -> None:
        self.done = threading.Event()
        self._text = text
        self._share: float | None = None

    def set_text(self, text: str) -> None:
        self._text = text

    def set_share(self, share: float) -> None:
        self._share = share

    def turn(self) -> None:
        if self.done.wait(_FIRST_FRAME):
            return
        from rich.console import Group
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.spinner import Spinner
        from rich.text import Text

        wheel, screen = Spinner("line"), console(errors=True)
        live = Live(console=screen, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False)
        with live:
            while not self.done.is_set():
                wheel.update(text=Text(printable(self._text), style="dim"))
                bars = [] if self._share is None else [ProgressBar(1, self._share, width=40)]
                live.update(Group(wheel, *bars), refresh=True)
                self.done.wait(_NEXT_FRAME)
