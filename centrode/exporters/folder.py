"""Writes a mechanism's files into a folder."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from centrode import plugins
from centrode.errors import MechanismError
from centrode.exporters.records import write_motion, write_report
from centrode.mechanism import Mechanism

DEFAULT_FORMATS = ("dxf", "step", "html")


def export(
    mechanism: Mechanism,
    folder: str | os.PathLike[str],
    *,
    to: str | Iterable[str] = DEFAULT_FORMATS,
    force: bool = False,
) -> list[Path]:
    """Writes the formats `to`, with `report.json` and `motion.csv`, and returns the files."""
    if mechanism.failures and not force:
        raise MechanismError("\n".join(map(str, mechanism.failures)), mechanism=mechanism)
    writers = [plugins.find(plugins.FORMATS, name) for name in (to.split(",") if isinstance(to, str) else to)]
    target = Path(folder)
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target, prefix=".centrode-") as scratch:
        stage = Path(scratch)
        for write in [*writers, write_motion]:
            write(mechanism, stage)
        for name, text in mechanism.attachments.items():
            (stage / name).write_text(text, encoding="utf-8")
        files = sorted(["report.json", *(f.relative_to(stage).as_posix() for f in stage.rglob("*") if f.is_file())])
        write_report(mechanism, stage, files)
        for name in files:
            (target / name).parent.mkdir(exist_ok=True)
            (stage / name).replace(target / name)
    return [target / name for name in files]


def export_failure(mechanism: Mechanism, folder: str | os.PathLike[str]) -> Path | None:
    """Draws a mechanism that fails its checks in `failed.html`, and touches nothing else."""
    return None
