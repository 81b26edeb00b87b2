"""`centrode build` and `centrode check`."""

from __future__ import annotations

import os
import re
import sys
import time
import warnings
import webbrowser
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from centrode import advice, plugins
from centrode.cli.spinner import busy
from centrode.cli.terminal import complain, guarded, print_files, print_json, print_sheets, print_summary, say
from centrode.design import Design, load
from centrode.errors import CentrodeError, InputError, MechanismError
from centrode.exporters.cad.kernel import loading_ahead
from centrode.exporters.folder import LOOPS, export, export_failure, export_text, usual_formats
from centrode.exporters.records import REPORT_FORMAT, report
from centrode.exporters.units import Units
from centrode.inputs.design_file import typed_value
from centrode.model import Mechanism

_WATCH_INTERVAL = 0.2


@dataclass(frozen=True, kw_only=True)
class BuildOptions:
    """The flags of one command. Without `to`, nothing is written; an empty one stands for the usual formats."""

    changes: Sequence[str] = ()
    out: Path | None = None
    to: str | None = None
    force: bool = False
    json: bool = False
    show: bool = False
    debug: bool = False

    @property
    def formats(self) -> list[str]:
        """Those asked for, and the report if it is to be shown."""
        names = [name.strip().lower() for name in (self.to or "").split(",")]
        return list(dict.fromkeys(filter(None, [*names, "html" if self.show else ""])))

    @property
    def wants_solids(self) -> bool:
        return self.to == "" or "step" in self.formats

    def validate(self) -> None:
        parse_changes(self.changes)
        for name in self.formats:
            plugins.find(plugins.FORMATS, name)


def parse_changes(texts: Iterable[str]) -> dict[str, Any]:
    changes = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals or not key.strip(" .[]"):
            raise InputError(f"--set {text}: write it as key=value, such as teeth.module=3.")
        changes[key.strip()] = typed_value(value.strip())
    return changes


def folder_name(name: str) -> str:
    """A design's name as one folder that any system accepts and that leads nowhere else."""
    safe = re.sub(r"[^\w .,+()-]+", "-", name)[:60].strip(" .-") or "design"
    return f"design-{safe}" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe) else safe


def run_designs(designs: Sequence[Path], options: BuildOptions, *, watch: bool = False) -> int:
    """Builds each design, whatever became of the others, and returns the worst exit status."""
    runs: list[_Run] = []
    runs += [_Run(path, options, runs) for path in designs]
    errors: list[Exception] = []
    wrong_call = guarded(options.validate, debug=options.debug, on_error=errors.append)
    with loading_ahead() if options.wants_solids and not wrong_call else nullcontext():
        for run in runs:
            if wrong_call:
                run.record_error(errors[0])
            else:
                run.attempt()
        if options.json:
            print_json(runs[0].report if len(runs) == 1 else [run.report for run in runs])
        if watch and not wrong_call:
            _watch(runs)
    return wrong_call or max(run.status for run in runs)


class _Run:
    """One design file, built once or again and again. `batch` is all the runs of the command."""

    def __init__(self, path: Path, options: BuildOptions, batch: Sequence[_Run]) -> None:
        self.path, self.options, self.batch = path, options, batch
        self.status = 0
        self.report: dict[str, Any] = {}
        self.folder: Path | None = None
        self.stamps = _stamps([path])
        self.page: Path | None = None
        self.opened: set[Path] = set()
        self.units = Units()

    def attempt(self) -> None:
        self.stamps, self.page, self.units = _stamps(self.stamps), None, Units()
        # Whatever a plugin prints must not land in the JSON.
        with redirect_stdout(sys.stderr if self.options.json else sys.stdout):
            self.status = guarded(
                self._run,
                file=self.path,
                debug=self.options.debug,
                on_error=self.record_error,
                worded=lambda message: self.units.text(message),
            )
        if self.options.show and self.page and self.page not in self.opened:
            self.opened.add(self.page)
            if not _open_browser(self.page):
                complain("warning", f"No browser was found to show {self.page}")

    def record_error(self, error: Exception) -> None:
        mechanism = error.mechanism if isinstance(error, MechanismError) else None
        self.report = (report(mechanism) if mechanism else {"format": REPORT_FORMAT}) | {"error": str(error)}
        self.report["change"] = error.change if isinstance(error, CentrodeError) else {}

    def _run(self) -> int:
        files: list[Path] = []
        with busy(self.path) as show:
            design = load(self.path, changes=parse_changes(self.options.changes))
            self.stamps = _stamps(design.data_files()) | {self.path: self.stamps[self.path]}
            self.units = Units.of_design(design.as_dict())
            if self.options.to is None:
                mechanism = self._checked(design, show)
                self.report = report(mechanism)
            else:
                mechanism, files = self._build(design, show)
        if not self.options.json:
            print_summary(mechanism, self.path, Units.of(mechanism))
            if self.folder:
                print_sheets(self.report.get("sheets", []), self.units)
                print_files(self.folder, files)
        return 1 if mechanism.failures else 0

    def _checked(self, design: Design, show: Callable[[str], None] | None) -> Mechanism:
        """Whoever is looking sees the verdict at once, while its remedies are still being tried."""
        if show:
            with advice.deferred() as trials:
                try:
                    mechanism = design.build(force=True, remedy=not self.options.force)
                    faults = [check.message for check in mechanism.checks if check.status != "pass"]
                except CentrodeError as error:
                    if not trials.pending:
                        raise
                    faults = [str(error)]
            if not trials.pending:
                return mechanism
            show(self.units.text("\n".join(["Trying remedies for:", *faults])))
        # `check` shows the figures of a design that fails, where `build` is refused.
        return design.build(force=self.options.force or self.options.to is None, remedy=not self.options.force)

    def _build(self, design: Design, show: Callable[[str], None] | None) -> tuple[Mechanism, list[Path]]:
        try:
            mechanism = self._checked(design, show)
        except MechanismError as error:
            self.page = error.mechanism and self._drawn(partial(export_failure, error.mechanism), design)
            if not self.page:
                raise
            error.args = (f"{error}\nThe fault is drawn in {self.page}",)
            raise
        except InputError as error:
            # A drawing in which several loops could be the part comes back with its loops numbered.
            picture = getattr(error, "picture", "")
            if not (file := picture and self._drawn(partial(export_text, picture, LOOPS), design)):
                raise
            raise InputError(f"{error}\nThe loops are drawn in {file}") from error
        folder = self._claim_folder(design)
        formats = self.options.formats if self.options.to else usual_formats(mechanism)
        files = export(mechanism, folder, to=formats, force=self.options.force)
        self.report = report(mechanism, [file.relative_to(folder).as_posix() for file in files])
        self.page = folder / "report.html"
        return mechanism, files

    def _drawn(self, draw: Callable[[Path], Path], design: Design) -> Path | None:
        """Trouble with the picture must not hide the fault itself."""
        try:
            return draw(self._claim_folder(design))
        except Exception as error:
            warnings.warn(f"The fault could not be drawn: {error}", stacklevel=1)
            return None

    def _claim_folder(self, design: Design) -> Path:
        out, name = self.options.out, folder_name(design.name or self.path.stem)
        folder = out if out and len(self.batch) == 1 else (out or Path("out")) / name
        for other in self.batch:
            # On Windows and macOS, names that differ only in case are one folder.
            if other.path != self.path and str(other.folder).casefold() == str(folder).casefold():
                raise InputError(f"name: {other.path} also builds into {folder}. Give one of them another name.")
        self.folder = folder
        return folder


def _open_browser(page: Path) -> bool:
    """The browser inherits standard output, where its chatter would spoil a report. It gets standard error instead."""
    kept = os.dup(1)
    try:
        os.dup2(2, 1)
        return webbrowser.open(page.resolve().as_uri())
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, ...]]:
    return {path: _stamp(path) for path in paths}


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino


def _watch(runs: Sequence[_Run]) -> None:
    try:
        while True:
            watched = dict.fromkeys(str(path) for run in runs for path in (run.path, *run.stamps))
            say(f"Watching {', '.join(watched)}. Ctrl-C stops.\n", errors=True, dim=True)
            for run in _wait_for_changes(runs):
                run.attempt()
                if run.options.json:
                    print_json(run.report)
    except KeyboardInterrupt:
        return


def _wait_for_changes(runs: Sequence[_Run]) -> list[_Run]:
    """The runs whose files were saved. Editors save in several steps, so the files must first stand still."""
    before = None
    while True:
        time.sleep(_WATCH_INTERVAL)
        now = [_stamps(run.stamps) for run in runs]
        stale = [run for run, stamps in zip(runs, now, strict=True) if stamps != run.stamps]
        if stale and now == before:
            return stale
        before = now
