"""`centrode build` and `centrode check`."""

from __future__ import annotations

import json
import re
import time
import webbrowser
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from centrode import plugins
from centrode.cli.terminal import console, guarded, print_summary, printable
from centrode.design import load
from centrode.errors import InputError, MechanismError
from centrode.exporters.folder import export, export_failure
from centrode.exporters.records import REPORT_FORMAT, report
from centrode.inputs.design_file import typed_value
from centrode.mechanism import Mechanism

_WATCH_INTERVAL = 0.2


@dataclass(frozen=True, kw_only=True)
class Job:
    """The flags of one command. Without `to`, nothing is written."""

    changes: Sequence[str] = ()
    out: Path | None = None
    to: str | None = None
    force: bool = False
    json: bool = False
    show: bool = False
    debug: bool = False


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
    return f"{safe}-design" if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe) else safe


def run_jobs(designs: Sequence[Path], job: Job, *, watch: bool = False) -> int:
    """Builds each design, whatever became of the others, and returns the worst exit status."""
    folders: dict[Path, Path] = {}
    runs = [_Run(path, job, folders, alone=len(designs) == 1) for path in designs]
    status = max([run.attempt() for run in runs])
    if job.json:
        print(json.dumps(runs[0].report if len(runs) == 1 else [run.report for run in runs], indent=2), flush=True)
    if watch:
        _watch(runs)
    return status


class _Run:
    """One design file, built once or again and again."""

    def __init__(self, path: Path, job: Job, folders: dict[Path, Path], *, alone: bool) -> None:
        self.path, self.job, self.folders, self.alone = path, job, folders, alone
        self.report: dict[str, Any] = {}
        self.seen = {path: _stamp(path)}

    def attempt(self) -> int:
        self.seen = {path: _stamp(path) for path in self.seen}
        return guarded(self._build, file=self.path, debug=self.job.debug, on_error=self._record_error)

    def is_stale(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self.seen.items())

    def _build(self) -> int:
        formats = [name.strip().lower() for name in (self.job.to or "").split(",") if name.strip()]
        for name in formats:
            plugins.find(plugins.FORMATS, name)
        design = load(self.path, changes=parse_changes(self.job.changes))
        self.seen |= {path: _stamp(path) for path in design.data_files()}
        files: list[Path] = []
        if self.job.to is None:
            mechanism = design.build(force=True)
            self.report = report(mechanism)
        else:
            mechanism = self._checked(design.build)
            folder = self._folder(mechanism)
            files = export(mechanism, folder, to=formats, force=True)
            self.report = report(mechanism, [file.relative_to(folder).as_posix() for file in files])
            self._show(next((file for file in files if file.name == "report.html"), folder))
        if not self.job.json:
            print_summary(mechanism, files)
        return 1 if mechanism.failures else 0

    def _checked(self, build: Any) -> Mechanism:
        try:
            return build(force=self.job.force)
        except MechanismError as error:
            page = error.mechanism and export_failure(error.mechanism, self._folder(error.mechanism))
            if not page:
                raise
            self._show(page)
            raise MechanismError(f"{error}\nThe fault is drawn in {page}.", mechanism=error.mechanism) from error

    def _folder(self, mechanism: Mechanism) -> Path:
        out = self.job.out
        folder = out if out and self.alone else (out or Path("out")) / folder_name(mechanism.name)
        if self.folders.setdefault(folder, self.path) != self.path:
            raise InputError(f"name: {self.folders[folder]} also builds into {folder}. Give one of them another name.")
        return folder

    def _show(self, page: Path) -> None:
        if self.job.show:
            webbrowser.open(page.resolve().as_uri())
            self.job = replace(self.job, show=False)

    def _record_error(self, error: Exception) -> None:
        mechanism = getattr(error, "mechanism", None)
        self.report = (report(mechanism) if mechanism else {"format": REPORT_FORMAT}) | {"error": str(error)}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size


def _watch(runs: Sequence[_Run]) -> None:
    console(errors=True).print(f"Watching {printable(', '.join(str(run.path) for run in runs))}. Ctrl-C stops.")
    try:
        while True:
            time.sleep(_WATCH_INTERVAL)
            for run in filter(_Run.is_stale, runs):
                time.sleep(_WATCH_INTERVAL)  # Editors save in several steps.
                run.attempt()
                if run.job.json:
                    print(json.dumps(run.report, indent=2), flush=True)
    except KeyboardInterrupt:
        return
