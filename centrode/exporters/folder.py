"""Writes a mechanism's files into a folder, all or nothing.

Every format writes into a temporary folder elsewhere, so that even a crash of the CAD kernel leaves
the output folder as it was. Only then are the files swapped in.
"""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from centrode import plugins
from centrode.design import Design
from centrode.errors import ExportError, InputError, MechanismError
from centrode.exporters.atomic_write import swap_in
from centrode.exporters.bom import write_bom
from centrode.exporters.records import write_motion, write_report
from centrode.machine.naming import check_names
from centrode.model import Mechanism
from centrode.shop.fit_strip import fit_strip, instructions

DEFAULT_FORMATS = ("dxf", "step", "html")
_REPORT, _FAILURE = "report.json", "failed.html"
LOOPS = "failed-loops.svg"


def export(
    mechanism: Mechanism | Design,
    folder: str | os.PathLike[str],
    *,
    to: str | Iterable[str] = DEFAULT_FORMATS,
    force: bool = False,
) -> list[Path]:
    """Writes the formats `to`, with `report.json` and `motion.csv`, and returns the files. A design is built first.

    Without `to`, a design that is to be printed also gets 3MF and STL. Files that the folder's earlier report lists
    are removed. On any error the folder stays as it was.
    """
    mechanism = _checked(mechanism, force=force)
    asked = usual_formats(mechanism) if to is DEFAULT_FORMATS else to.split(",") if isinstance(to, str) else to
    # The page links to the other files, so it comes after them.
    formats = sorted({name.strip().lower() for name in asked} - {""}, key=lambda name: (name == "html", name))
    return write_folder(mechanism, Path(folder), [plugins.find(plugins.FORMATS, name) for name in formats])


def usual_formats(mechanism: Mechanism) -> tuple[str, ...]:
    return (*DEFAULT_FORMATS, "3mf", "stl") if mechanism.output.process == "print" else DEFAULT_FORMATS


def write_folder(
    mechanism: Mechanism, folder: Path, writers: Sequence[Callable[[Mechanism, Path], None]]
) -> list[Path]:
    """The files that every build has, and those of the `writers`, which run in the order given."""
    check_names(mechanism)
    with _staging(folder) as stage:
        write_motion(mechanism, stage)
        (stage / _REPORT).touch()
        texts = dict(mechanism.attachments)
        if strip := fit_strip(mechanism):
            texts[f"{strip.part.name}.txt"] = instructions(strip, mechanism)
        for name, text in texts.items():
            (stage / name).write_text(text, encoding="utf-8", newline="\n")
        if mechanism.kit:
            write_bom(mechanism, stage)
        for write in writers:
            write(mechanism, stage)
        files = sorted(file.relative_to(stage).as_posix() for file in stage.rglob("*") if file.is_file())
        write_report(mechanism, stage, files)
        swap_in(stage, sorted(files, key=_REPORT.__eq__), folder, [*_earlier_files(folder), _FAILURE, LOOPS])
    return [folder / name for name in files]


def _checked(given: object, *, force: bool) -> Mechanism:
    if isinstance(given, Design):
        return given.build(force=force)
    if not isinstance(given, Mechanism):
        raise InputError(f"export takes a mechanism or a design, not a {type(given).__name__}. See centrode.load.")
    # Only the build fills in the kind.
    if not given.kind:
        raise InputError(
            "This mechanism has not been through the build, so its bores are not cut and nothing is checked. "
            "Export the result of design.build(), not of design.assemble(). For a mechanism that was made "
            'by hand, export the result of centrode.Design(kind="own").finish(mechanism).'
        )
    if given.failures and not force:
        raise MechanismError("\n".join(map(str, given.failures)), mechanism=given)
    return given


def export_failure(mechanism: Mechanism, folder: str | os.PathLike[str]) -> Path:
    """Draws a mechanism that fails its checks in `failed.html`, and touches nothing else."""
    from centrode.exporters.html import page

    return export_text(page(mechanism), _FAILURE, Path(folder))


def export_text(text: str, name: str, folder: Path) -> Path:
    with _staging(folder) as stage:
        (stage / name).write_text(text, encoding="utf-8", newline="\n")
        swap_in(stage, [name], folder)
    return folder / name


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
