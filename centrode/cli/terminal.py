"""What the command prints. Users' text is never read as markup or as control codes."""

from __future__ import annotations

import sys
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.text import Text

from centrode.errors import CentrodeError
from centrode.progress import watched
from centrode.wording import label_and_unit, shown

if TYPE_CHECKING:
    from centrode.exporters.units import Units
    from centrode.model import Mechanism

_STYLES = {"error": "bold red", "failed": "bold red", "warning": "bold yellow"}


def console(*, errors: bool = False) -> Console:
    stream = sys.stderr if errors else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="replace")
    return Console(stderr=errors, markup=False, highlight=False, emoji=False, soft_wrap=True)


def printable(text: object) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in str(text))


def complain(level: str, message: object, file: Path | None = None) -> None:
    for line in printable(message).splitlines():
        console(errors=True).print(
            Text.assemble((f"{level}: ", _STYLES[level]), printable(f"{file}: " if file else ""), line)
        )


@contextmanager
def busy(file: Path) -> Iterator[Callable[[str], None] | None]:
    """Where a person is looking, a spinner while the work lasts, with a bar once the work says how far it is.

    It gives a function that changes the spinner's text, or None if nobody is looking.
    """
    if not sys.stderr.isatty():
        yield None
        return
    spinner = Spinner("line", Text(printable(f"Working on {file}"), style="dim"))
    live = Live(spinner, console=console(errors=True), transient=True, redirect_stdout=False, redirect_stderr=False)
    with live, watched(lambda share: live.update(Group(spinner, ProgressBar(1, share, width=40)), refresh=True)):
        yield lambda text: spinner.update(text=Text(printable(text), style="dim"))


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
    except BrokenPipeError:
        return 0
    except Exception as error:
        if debug:
            console(errors=True).print(printable(traceback.format_exc()))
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


def print_summary(mechanism: Mechanism, file: Path, units: Units) -> None:
    out = console()
    out.print(Text.assemble((printable(mechanism.name), "bold"), printable(f" ({mechanism.kind})")))
    rows = [(*label_and_unit(name), value) for name, value in mechanism.figures.items()]
    width = max((len(label) for label, _, _ in rows), default=0)
    for label, unit, value in rows:
        value, unit = units.quantity(value, unit)
        spaced = "" if value is None else unit if unit in ("", "°") else f" {unit}"
        out.print(printable(f"  {label:{width}}  {shown(value)}{spaced}"))
    for status, level in (("warn", "warning"), ("fail", "failed")):
        for check in mechanism.checks:
            if check.status == status:
                complain(level, units.text(check), file)
    counts = Counter(check.status for check in mechanism.checks)
    tally = "".join(f", {counts[s]} {s}{'s' if counts[s] == 1 else ''}" for s in ("warn", "fail") if counts[s])
    colour = "red" if counts["fail"] else "yellow" if counts["warn"] else "green"
    out.print(f"{counts['pass']} of {len(mechanism.checks)} checks pass{tally}.", style=colour)


def print_sheets(sheets: Sequence[Mapping[str, Any]], units: Units) -> None:
    """From the records in the report."""
    for sheet in sheets:
        size = "{:.1f} × {:.1f} mm".format(*sheet["size_mm"])
        line = f"Sheet of {size}, {shown(sheet['thickness_mm'])} mm thick: {sheet['used_percent']:.0f} % is used."
        console().print(units.text(line))


def print_files(folder: Path, files: Sequence[Path]) -> None:
    """One line for each folder inside, and the report by its whole path so that it can be clicked."""
    names: dict[Path, list[str]] = {}
    for file in sorted(files, key=lambda file: file.parent == folder):
        names.setdefault(file.parent, []).append(file.name)
    out = console()
    out.print(printable(f"Wrote {folder}"))
    for parent, inside in names.items():
        heading = "" if parent == folder else f"{parent.relative_to(folder).as_posix()}/  "
        out.print(printable(f"  {heading}{'  '.join(inside)}"), style="dim")
    if "report.html" in names.get(folder, []):
        out.print(printable(f"See {folder / 'report.html'}"))
