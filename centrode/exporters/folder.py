"""Writes a mechanism's files into a folder, all or nothing.

Every format writes into a temporary folder elsewhere, so that even a crash of the CAD kernel leaves
the output folder as it was. Only then are the files swapped in.
"""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from centrode import plugins
from centrode.errors import ExportError, MechanismError
from centrode.exporters.atomic_write import swap_in
from centrode.exporters.records import write_motion, write_report
from centrode.machine.naming import check_names
from centrode.model import Mechanism

DEFAULT_FORMATS = ("dxf", "step", "html")
_REPORT, _FAILURE = "report.json", "failed.html"


def export(
    mechanism: Mechanism,
    folder: str | os.PathLike[str],
    *,
    to: str | Iterable[str] = DEFAULT_FORMATS,
    force: bool = False,
) -> list[Path]:
    """Writes the formats `to`, with `report.json` and `motion.csv`, and returns the files.

    Files that the folder's earlier report lists are removed. On any error the folder stays as it was.
    """
    if mechanism.failures and not force:
        raise MechanismError("\n".join(map(str, mechanism.failures)), mechanism=mechanism)
    check_names(mechanism)
    formats = {name.strip().lower() for name in (to.split(",") if isinstance(to, str) else to)} - {""}
    # The page links to the other files, so it comes after them.
    writers = [plugins.find(plugins.FORMATS, name) for name in sorted(formats, key=lambda name: (name == "html", name))]
    target = Path(folder)
    with _staging(target) as stage:
        write_motion(mechanism, stage)
        (stage / _REPORT).touch()
        for name, text in mechanism.attachments.items():
            (stage / name).write_text(text, encoding="utf-8", newline="\n")
        for write in writers:
            write(mechanism, stage)
        files = sorted(file.relative_to(stage).as_posix() for file in stage.rglob("*") if file.is_file())
        write_report(mechanism, stage, files)
        swap_in(stage, sorted(files, key=_REPORT.__eq__), target, [*_earlier_files(target), _FAILURE])
    return [target / name for name in files]


def export_failure(mechanism: Mechanism, folder: str | os.PathLike[str]) -> Path:
    """Draws a mechanism that fails its checks in `failed.html`, and touches nothing else."""
    from centrode.exporters.html import page

    with _staging(Path(folder)) as stage:
        (stage / _FAILURE).write_text(page(mechanism), encoding="utf-8", newline="\n")
        swap_in(stage, [_FAILURE], Path(folder))
    return Path(folder) / _FAILURE


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="centrode-", ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        message = f"Cannot write into {target}: {error.strerror or error}{where}. Earlier files are as they were."
        raise ExportError(message) from error


def _earlier_files(target: Path) -> list[str]:
    """What the earlier report lists. It may have been edited, so only names that stay inside the folder count."""
    try:
        report = json.loads((target / _REPORT).read_text(encoding="utf-8-sig"))
        listed = report["files"] if "format" in report and isinstance(report["files"], list) else []
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return []
    return [name for name in listed if isinstance(name, str) and _lies_inside(name, target)]


def _lies_inside(name: str, target: Path) -> bool:
    path = PureWindowsPath(name)  # Which takes either slash, and knows drives.
    if path.anchor or ".." in path.parts or not path.parts:
        return False
    try:
        return (target / name).is_file() and (target / name).parent.resolve().is_relative_to(target.resolve())
    except (OSError, ValueError):
        return False
