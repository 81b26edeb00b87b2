"""What the command prints. Users' text is never read as markup or as control codes."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

from centrode.errors import CentrodeError
from centrode.wording import label_and_unit, shown

if TYPE_CHECKING:
    from centrode.mechanism import Mechanism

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


def guarded(
    work: Callable[[], int | None],
    *,
    file: Path | None = None,
    debug: bool = False,
    on_error: Callable[[Exception], None] = lambda error: None,
) -> int:
    """Runs the work and returns the exit status. Errors and warnings become plain lines."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        try:
            return work() or 0
        except BrokenPipeError:
            return 0
        except Exception as error:
            if debug:
                raise
            known = isinstance(error, CentrodeError | OSError)
            complain(
                "error", error if known else f"A fault in Centrode or a plugin: {error!r}. --debug shows where.", file
            )
            on_error(error)
            return getattr(error, "exit_status", 2 if known else 1)


def print_summary(mechanism: Mechanism, files: Sequence[Path]) -> None:
    out = console()
    out.print(Text.assemble((printable(mechanism.name), "bold"), f" ({mechanism.kind})"))
    table = Table.grid(padding=(0, 2), pad_edge=True)
    for name, value in mechanism.figures.items():
        label, unit = label_and_unit(name)
        spaced = unit if unit == "°" else f" {unit}"
        table.add_row(Text(printable(label)), Text(printable(shown(value) + spaced * (value is not None))))
    out.print(table, soft_wrap=False)
    for check in mechanism.checks:
        if check.status != "pass":
            complain("warning" if check.status == "warn" else "failed", check)
    passed = sum(check.status == "pass" for check in mechanism.checks)
    out.print(f"{passed} of {len(mechanism.checks)} checks pass.", style="red" if mechanism.failures else "green")
    for file in files:
        out.print(f"  {printable(file)}")
