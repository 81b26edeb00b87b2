"""What the worker process does. Each job tells the page its results through `send`."""

from __future__ import annotations

import base64
import io
import os
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from centrode import plugins
from centrode.advice import deferred
from centrode.design import Design, from_data
from centrode.editor.handles import handles
from centrode.editor.rewriting import faults
from centrode.editor.workspace import Workspace
from centrode.errors import CentrodeError, MechanismError
from centrode.exporters.folder import write_folder
from centrode.exporters.html import tables
from centrode.exporters.html.animation import animation
from centrode.exporters.html.live import environment, findings, image_address, live_contents
from centrode.exporters.scene import bodies, clear_row
from centrode.exporters.units import Units
from centrode.inputs.design_file import changed, parse_design
from centrode.inputs.text import supplied
from centrode.model import Mechanism
from centrode.progress import watched

Send = Callable[[dict[str, Any]], None]
Writer = Callable[[Mechanism, Path], None]

_PREVIEW_TOLERANCE = 0.05  # In mm: a tenth of a pixel on a card of the gallery.


@dataclass(frozen=True)
class _Draft:
    """A design as the page holds it."""

    workspace: Workspace
    name: str
    text: str
    read: dict[str, bytes | None]
    """The data files that a build has asked for, with their contents if they are not on the disk."""

    @classmethod
    def of(cls, job: Mapping[str, Any]) -> _Draft:
        workspace = Workspace(Path(job["folder"]))
        workspace.held = {name: base64.b64decode(data) for name, data in job["held"].items()}
        return cls(workspace, job["name"], job["text"], {})

    def build(self, *, remedy: bool = False) -> Mechanism:
        with self.opened() as design:
            return design.build(force=True, remedy=remedy)

    @contextmanager
    def opened(self) -> Iterator[Design]:
        """Inside it, files are read from the workspace alone, and errors are put into the design's units."""
        data = parse_design(self.text)
        try:
            with supplied(self._supply):
                yield from_data(data, self.workspace.folder / self.name)
        except CentrodeError as error:
            error.args = (Units.of_design(data).text(error),)
            raise

    def _supply(self, path: Path) -> bytes | None:
        name = self.workspace.inside(path).relative_to(self.workspace.folder).as_posix()
        return self.read.setdefault(name, self.workspace.held.get(name))


def build(job: Mapping[str, Any], send: Send) -> None:
    """Sends the verdict, then the picture, and last the advice that takes trials to find."""
    draft = _Draft.of(job)
    if job.get("slow"):
        _send_early_figures(draft, send)
    with deferred() as later, watched(lambda share: send({"progress": share})):
        mechanism, verdict = _judged(draft)
    send(verdict | {"files": list(draft.read)})
    if mechanism:
        send(_picture(mechanism))
    send({"advising": later.pending})
    if later.pending:
        send({"advice": _judged(draft)[1]})


def _send_early_figures(draft: _Draft, send: Send) -> None:
    """Those that need no outline. Whatever goes wrong here goes wrong again in the build, and is told then."""
    with suppress(CentrodeError, _Searching), _hastily(), draft.opened() as design:
        rows = tables.figures(design.in_mm().analyse().figures, Units(design.units))
        send({"early": {name: text for name, _, text in rows}})


def _judged(draft: _Draft) -> tuple[Mechanism | None, dict[str, Any]]:
    with _noted_warnings() as notes:
        try:
            mechanism = draft.build(remedy=True)
        except CentrodeError as error:
            drawing = image_address(getattr(error, "picture", ""))
            return None, {"faults": faults(str(error)), "change": error.change, "drawing": drawing}
    found = findings(mechanism)
    return mechanism, {
        "verdict": found["verdict"],
        "checks": _pieces().checks(found, editing=True),
        "figures": _pieces().figures(found),
        "warnings": notes,
    }


@contextmanager
def _noted_warnings() -> Iterator[list[str]]:
    """The list is filled as the block ends, with each warning once."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield notes
    notes += dict.fromkeys(str(warning.message) for warning in caught)


def _picture(mechanism: Mechanism) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        drawn = bodies(mechanism)
        live = live_contents(mechanism, drawn, clear_row(drawn))
    return {
        "data": live["data"],
        "others": _pieces().designs(live, editing=True),
        **{name: getattr(_pieces(), name)(live) for name in ("legend", "charts", "steps")},
        "parts": [part.name for part in mechanism.parts],
        "filled": mechanism.design,
    }


def _pieces() -> Any:
    return environment().get_template("pieces.html.jinja").module


def download(job: Mapping[str, Any], send: Send) -> None:
    """Sends a zip of the design, its data files and every format that will take it."""
    draft = _Draft.of(job)
    mechanism = draft.build()
    if mechanism.failures:
        raise MechanismError("Nothing is written for a design that fails a check. Mend it first.")
    formats = plugins.working(plugins.FORMATS)
    names = sorted(job["formats"] or formats, key=lambda name: name == "html")  # The page links to the others.
    writers = [_tolerant(name, plugins.find(plugins.FORMATS, name), send) for name in names]
    packed = io.BytesIO()
    with (
        tempfile.TemporaryDirectory(prefix="centrode-") as scratch,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        with _noted_warnings() as notes:
            files = write_folder(mechanism, Path(scratch), writers)
        for file in files:
            archive.write(file, file.relative_to(scratch))
        archive.writestr(f"design/{draft.name}", draft.text)
        for name, data in draft.read.items():
            archive.writestr(f"design/{name}", draft.workspace.inside(name).read_bytes() if data is None else data)
    send(
        {
            "zip": base64.b64encode(packed.getvalue()).decode("ascii"),
            "notes": list(map(Units.of(mechanism).text, notes)),
        }
    )


def _tolerant(name: str, write: Writer, send: Send) -> Writer:
    """A format that refuses, as G-code does for wire EDM, leaves no file and does not hold up the others."""

    def attempt(mechanism: Mechanism, folder: Path) -> None:
        send({"writing": name})
        before = set(folder.rglob("*"))
        try:
            write(mechanism, folder)
        except CentrodeError as error:
            warnings.warn(f"{name.upper()} is left out. {error}", stacklevel=1)
            for file in filter(os.path.isfile, set(folder.rglob("*")) - before):
                file.unlink()

    return attempt


class _Searching(Exception):
    pass


@contextmanager
def _hastily() -> Iterator[None]:
    """Without advice or warnings. A search is given up at its first sign."""

    def give_up(share: float) -> None:
        raise _Searching

    with deferred(), watched(give_up), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield


def preview(job: Mapping[str, Any], send: Send) -> None:
    """Sends a sample's bare mechanism, coarse and unchecked. Of one that needs a search, only the points asked for."""
    path = Path(job["path"])
    data = parse_design(path.read_text("utf-8"))
    bare = {key: value for key, value in data.items() if key not in ("kit", "blank", "load")}
    if data.get("units", "mm") == "mm":
        bare = changed(bare, {"output.tolerance": _PREVIEW_TOLERANCE})
    try:
        with _hastily():
            design = from_data(bare, path).in_mm()
            mechanism = design.constructed(design.assemble())
    except _Searching:
        send({"points": [handle["place"] for handle in handles(data) if "number" in handle]})
    else:
        send({"data": animation(mechanism, bodies(mechanism), room=200_000) | {"charts": []}})


JOBS = {job.__name__: job for job in (build, download, preview)}
