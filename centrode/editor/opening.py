"""The designs that the editor can start from: a file, a report or a sample."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TypedDict

from centrode.design import load
from centrode.editor.form import without_defaults
from centrode.editor.workspace import LARGEST_UPLOAD_MB, Workspace, plain_name
from centrode.errors import InputError
from centrode.exporters.html.text import as_toml
from centrode.inputs.text import decoded, read_bytes
from centrode.samples import sample


class Opened(TypedDict):
    name: str
    text: str
    saved: str | None
    """The text that the file of that name is known to hold."""


def from_argument(path: Path | None) -> tuple[Workspace, Opened | None]:
    """A report is opened as a new design in the current folder, since the next build replaces its own."""
    if path is None:
        return Workspace(Path()), None
    try:
        data = read_bytes(path, megabytes=LARGEST_UPLOAD_MB)
    except InputError as error:
        raise InputError(f"Cannot open {path.name}: {error}") from None
    if path.suffix.lower() != ".toml":
        return Workspace(Path()), from_upload(path.name, data)
    path = path.resolve()
    workspace = Workspace(path.parent)
    text = workspace.read(path.name) or ""
    return workspace, {"name": path.name, "text": text, "saved": text}


def from_upload(name: str, data: bytes) -> Opened:
    text = decoded(data)[0]
    if not name.lower().endswith(".json"):
        return {"name": f"{plain_name(Path(name).stem)}.toml", "text": text, "saved": None}
    try:
        report = json.loads(text)
        blocks, title = as_toml(without_defaults(report["design"])), plain_name(report["name"])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{name} is not the report.json of a design that Centrode knows.") from None
    return {"name": f"{title}.toml", "text": "\n\n".join(blocks) + "\n", "saved": None}


def from_sample(name: str, workspace: Workspace) -> Opened:
    """Its data files are held, to be written when it is saved."""
    path = sample(name)
    text = path.read_text("utf-8")
    for file in load(path).data_files():
        old = file.relative_to(path.parent).as_posix()
        text = text.replace(f'"{old}"', f'"{workspace.hold(old, file.read_bytes())}"')
    return {"name": path.name, "text": text, "saved": None}
