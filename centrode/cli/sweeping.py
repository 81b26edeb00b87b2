"""`centrode sweep`."""

from __future__ import annotations

import math
import sys
import tempfile
from collections import Counter
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from centrode.cli.building import folder_name, parse_changes
from centrode.cli.terminal import console, say
from centrode.errors import ExportError, InputError
from centrode.exporters.atomic_write import swap_in
from centrode.fields import leaves
from centrode.inputs.design_file import read_design
from centrode.sweep.compute import Outcome, Results, Sweep
from centrode.sweep.ranges import parse_ranges
from centrode.sweep.record import write_csv
from centrode.wording import shown

_FORMATS = (".png", ".svg", ".pdf")
MOST_FIGURES = 8


def run_sweep(design: Path, vary: list[str], figures: list[str], out: Path | None, changes: list[str]) -> None:
    names = list(dict.fromkeys(name.strip() for text in figures for name in text.split(",") if name.strip()))
    if not 0 < len(names) <= MOST_FIGURES:
        raise InputError(f"--figure must name 1 to {MOST_FIGURES} figures. `centrode check --json` lists them.")
    ranges = parse_ranges(vary)
    sweep = Sweep(read_design(design, parse_changes(changes)), design, ranges, names)
    title = str(sweep.data.get("name") or design.stem)
    chart = _chart_path(sweep, out, title)
    # Redrawn by hand, because a process that has started a thread should not fork.
    columns = (BarColumn(), MofNCompleteColumn(), "designs", TimeRemainingColumn())
    quiet = not sys.stderr.isatty()
    with Progress(*columns, console=console(errors=True), auto_refresh=False, transient=True, disable=quiet) as bar:
        task = bar.add_task("", total=len(sweep.points))
        results = sweep.run(lambda count: bar.update(task, advance=count, refresh=True))
    _write(results, chart, title)
    _print_summary(results, chart)


def _chart_path(sweep: Sweep, out: Path | None, title: str) -> Path:
    chart = out or Path("out") / folder_name(title)
    if out is None or out.is_dir() or not out.suffix:
        chart /= f"{folder_name(sweep.figures[0])}.png"
    if chart.suffix.lower() not in _FORMATS:
        raise InputError(f"--out {out}: the chart's name must end in .png, .svg or .pdf. The CSV is written beside it.")
    table = chart.with_suffix(".csv")
    named = [leaf for leaf in leaves(sweep.data) if isinstance(leaf, str) and leaf.lower().endswith(".csv")]
    for path in (sweep.file.parent / name.replace("\\", "/") for name in named):
        if table.exists() and path.exists() and table.samefile(path):
            raise InputError(f"--out {chart}: the CSV beside it would replace {path}, which the design reads.")
    return chart


def _write(results: Results, chart: Path, title: str) -> None:
    from centrode.sweep.chart import write_chart

    names = [chart.name, chart.with_suffix(".csv").name]
    try:
        with tempfile.TemporaryDirectory() as scratch:
            write_chart(results, Path(scratch, names[0]), title=title)
            write_csv(results, Path(scratch, names[1]))
            swap_in(Path(scratch), names, chart.parent)
    except OSError as error:
        raise ExportError(f"Cannot write {chart} and its CSV: {error.strerror}.") from error


def _print_summary(results: Results, chart: Path) -> None:
    lines = [f"{len(results.outcomes):,} designs"]
    for status in ("pass", "warn", "fail"):
        chosen = [outcome for outcome in results.outcomes if outcome.status == status]
        codes = Counter(code for outcome in chosen for code in _codes(outcome))
        reasons = ", ".join(f"{code} {count:,}" for code, count in codes.most_common())
        if chosen:
            lines.append(f"  {status}  {len(chosen):,}" + (f" ({reasons})" if codes else ""))
    lines += [line for place in range(len(results.sweep.figures)) for line in _extremes(results, place)]
    if all(outcome.status == "fail" for outcome in results.outcomes):
        lines.append(f"Every design fails. The first: {results.outcomes[0].reasons[0].message}")
    say("\n".join([*lines, f"Wrote {chart} and {chart.with_suffix('.csv').name}"]))


def _codes(outcome: Outcome) -> list[str]:
    return list(dict.fromkeys(reason.code for reason in outcome.reasons if reason.status == outcome.status))


def _extremes(results: Results, place: int) -> list[str]:
    """The least and the greatest value among the designs that do not fail."""
    sweep = results.sweep
    pairs = zip(results.outcomes, sweep.points, strict=True)
    usable = [
        (o.values[place], point, o) for o, point in pairs if o.status != "fail" and math.isfinite(o.values[place])
    ]
    lines = []
    for word, pick in (("least", min), ("greatest", max)) if usable else ():
        value, point, outcome = pick(usable, key=lambda entry: entry[0])
        where = ", ".join(f"{key} = {at:g}" for (key, _), at in zip(sweep.ranges, point, strict=True))
        warning = f" ({', '.join(_codes(outcome))})" if outcome.reasons else ""
        lines.append(f"  {word:8}  {shown(value)} at {where}{warning}")
    return [sweep.figures[place], *lines] if lines else []
