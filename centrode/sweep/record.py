"""A sweep as CSV: a row for each design."""

from __future__ import annotations

import csv
import math
from pathlib import Path

from centrode.sweep.compute import Results


def write_csv(results: Results, path: Path) -> None:
    sweep = results.sweep
    # With a byte-order mark, or Excel misreads the ° in the messages.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_text, [*(key for key, _ in sweep.ranges), *sweep.figures, "status", "reason", "message"]))
        for point, outcome in zip(sweep.points, results.outcomes, strict=True):
            numbers = [f"{number + 0:.12g}" if math.isfinite(number) else "" for number in (*point, *outcome.values)]
            codes = " ".join(dict.fromkeys(reason.code for reason in outcome.reasons))
            messages = " ".join(reason.message for reason in outcome.reasons)
            writer.writerow([*numbers, outcome.status, _text(codes), _text(messages)])


def _text(text: str) -> str:
    """One line that a spreadsheet will not take for a formula, also where it splits cells at semicolons."""
    line = " ".join(text.split())
    line = line if line.isprintable() else "".join(filter(str.isprintable, line))
    parts = line.split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part for part in parts)
