"""What the command prints. Users' text is never read as markup or as control codes."""

from __future__ import annotations

import json
import os
import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import typer

from centrode.errors import CentrodeError
from centrode.wording import label_and_unit, shown

if TYPE_CHECKING:
    from rich.console import Console

    from centrode.exporters.units import Units
    from centrode.model import Mechanism

_COLORS = {"error": "red", "failed": "red", "warning": "yellow"}


def say(text: object, *, heading: str = "", errors: bool = False, **style: Any) -> None:
    """Prints a line. The `style` is as for `typer.style`, and applies to the heading alone if there is one.

    This does without rich, whose import would slow every build.
    """
    stream, text = _stream(errors=errors), printable(text)
    line = typer.style(printable(heading), **style) + text if heading else typer.style(text, **style) if style else text
    try:
        typer.echo(line, stream, color=False if os.environ.get("NO_COLOR") else None)
    except BrokenPipeError:
        # The reader has seen enough. The work goes on, so that the exit status still gives the verdict.
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def console(*, errors: bool = False) -> Console:
    """For tables and progress bars."""
    from rich.console import Console

    return Console(file=_stream(errors=errors), markup=False, highlight=False, emoji=False, soft_wrap=True)


def _stream(*, errors: bool) -> TextIO:
    stream = sys.stderr if errors else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return stream


def printable(text: object) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in str(text))


def complain(level: str, message: object, file: Path | None = None) -> None:
    for line in printable(message).splitlines():
        say(f"{file}: {line}" if file else line, heading=f"{level}: ", errors=True, fg=_COLORS[level], bold=True)


def guarded(
    work: Callable[[], int | None],
    *,
    file: Path | None = None,
    debug: bool = False,
    on_error: Callable[[Exception], None] = lambda error: None,
    worded: Callable[[object], str] = str,
) -> int:
    """Runs the work and returns the exit status. Errors and warnings become plain lines, as `worded` has them."""
    try:
        with _plain_warnings(file, worded):
            return work() or 0
    except Exception as error:
        if debug:
            say(traceback.format_exc(), errors=True)
        known = isinstance(error, CentrodeError | OSError)
        hint = "" if debug else " --debug shows where."
        complain("error", worded(error) if known else f"A fault in Centrode or a plugin: {error!r}.{hint}", file)
        on_error(error)
        return error.exit_status if isinstance(error, CentrodeError) else 2 if known else 1


@contextmanager
def _plain_warnings(file: Path | None, worded: Callable[[object], str]) -> Iterator[None]:
    """Each is printed once, and after the work, so that it does not break into a spinner or a progress bar."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            yield
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                complain("warning", worded(message), file)


def print_json(record: object) -> None:
    say(json.dumps(record, indent=2))


def print_summary(mechanism: Mechanism, file: Path, units: Units) -> None:
    say(f" ({mechanism.kind})", heading=mechanism.name, bold=True)
    rows = [(*label_and_unit(name), value) for name, value in mechanism.figures.items()]
    width = max((len(label) for label, _, _ in rows), default=0)
    for label, unit, value in rows:
        value, unit = units.quantity(value, unit)
        spaced = "" if value is None else unit if unit in ("", "°") else f" {unit}"
        say(f"  {label:{width}}  {shown(value)}{spaced}")
    for status, level in (("warn", "warning"), ("fail", "failed")):
        for check in mechanism.checks:
            if check.status == status:
                complain(level, units.text(check), file)
    counts = Counter(check.status for check in mechanism.checks)
    tally = "".join(f", {counts[s]} {s}{'s' if counts[s] == 1 else ''}" for s in ("warn", "fail") if counts[s])
    color = "red" if counts["fail"] else "yellow" if counts["warn"] else "green"
    say(f"{counts['pass']} of {len(mechanism.checks)} checks pass{tally}.", fg=color)


def print_sheets(sheets: Sequence[Mapping[str, Any]], units: Units) -> None:
    """From the records in the report."""
    for sheet in sheets:
        size = "{:.1f} × {:.1f} mm".format(*sheet["size_mm"])
        line = f"Sheet of {size}, {shown(sheet['thickness_mm'])} mm thick: {sheet['used_percent']:.0f} % is used."
        say(units.text(line))


def print_files(folder: Path, files: Sequence[Path]) -> None:
    """One line for each folder inside, and the report by its whole path so that it can be clicked."""
    names: dict[Path, list[str]] = {}
    for file in sorted(files, key=lambda file: file.parent == folder):
        names.setdefault(file.parent, []).append(file.name)
    say(f"Wrote {folder}")
    for parent, inside in names.items():
        heading = "" if parent == folder else f"{parent.relative_to(folder).as_posix()}/  "
        say(f"  {heading}{'  '.join(inside)}", dim=True)
    if "report.html" in names.get(folder, []):
        say(f"See {folder / 'report.html'}")
