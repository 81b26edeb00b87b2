"""`centrode edit`."""

from __future__ import annotations

import threading
import webbrowser
from pathlib import Path

from centrode.cli.terminal import say
from centrode.editor.server import serve


def run_editor(design: Path | None, *, port: int, show: bool) -> None:
    def announce(address: str) -> None:
        print(address, flush=True)
        say("The editor is at that address. Ctrl-C ends it.", errors=True, dim=True)
        if show:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(design, port=port, announce=announce)
