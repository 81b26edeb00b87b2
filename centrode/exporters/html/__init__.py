"""A report on one page: the mechanism moving, with its checks, charts, figures and parts."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from centrode.exporters.html import tables
from centrode.exporters.html.live import PLAYER_SCRIPTS, environment, live_contents, source
from centrode.exporters.html.stack import joint_sections
from centrode.exporters.html.text import as_toml, number
from centrode.exporters.scene import DrawnBody, bodies, clear_row
from centrode.exporters.units import Units
from centrode.model import Mechanism

_DESIGN_ROOM = 30_000  # In bytes.
_SHARED_TABLES = ("stock", "parts", "kit", "output")  # Shown after the kind's own.


def write(mechanism: Mechanism, folder: Path) -> None:
    written = {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}
    files = sorted((written | {"report.json", "motion.csv", *mechanism.attachments}) - {"report.html"})
    (folder / "report.html").write_text(page(mechanism, files), encoding="utf-8", newline="\n")


def page(mechanism: Mechanism, files: Sequence[str] = ()) -> str:
    """The whole page, with links to `files`. If a check fails, it opens at that fault."""
    with np.errstate(all="ignore"):
        text = environment().get_template("report.html.jinja").render(_contents(mechanism, files))
    # A name taken from a file's may hold halves of characters, which no encoding can write.
    return text.encode("utf-8", "replace").decode("utf-8")


def framed(mechanism: Mechanism) -> str:
    """The page for a notebook, in a frame that keeps its style and script apart from the notebook's."""
    return (
        f'<iframe title="{html.escape(mechanism.name)}" sandbox="allow-scripts" '
        f'style="width:100%;height:46rem;border:0" srcdoc="{html.escape(page(mechanism))}"></iframe>'
    )


def _contents(mechanism: Mechanism, files: Sequence[str]) -> dict[str, Any]:
    drawn, parts, units = bodies(mechanism), tables.parts(mechanism, files), Units(mechanism.units)
    opening = clear_row(drawn)
    live = live_contents(mechanism, drawn, opening)
    design = as_toml(dict(sorted(mechanism.design.items(), key=lambda item: item[0] in _SHARED_TABLES)))
    drawn_within = live["data"]["tolerance"]
    return {
        "name": mechanism.name or mechanism.kind or "Mechanism",
        "kind": mechanism.kind.replace("-", " "),
        "live": live,
        "unit": units.name,
        "parts": parts,
        "poster": _poster(drawn, parts, opening),
        "joints": joint_sections(mechanism, drawn),
        "hardware": tables.hardware(mechanism),
        "cutting": tables.cutting(mechanism),
        "written": files,
        "files": tables.other_files(mechanism, files),
        "design": design if sum(len(block.encode("utf-8", "replace")) for block in design) < _DESIGN_ROOM else None,
        "tolerance": units.text(f"{number(mechanism.tolerance)} mm"),
        "drawn_within": units.text(f"{number(drawn_within)} mm") if drawn_within > mechanism.tolerance else None,
        "style": source("report.css") + source("stack.css"),
        "script": "\n".join(map(source, (*PLAYER_SCRIPTS, "report.js"))),
    }


def _poster(drawn: list[DrawnBody], parts: list[tables.Row], opening: int) -> list[tuple[int, str, str]]:
    """Places the parts list's outlines as the page opens, for a reader that runs no scripts."""
    rows = {row["name"]: i for i, row in enumerate(parts)}
    placed = []
    for body in drawn:
        at, angle = body.position[opening], -math.degrees(body.angle[opening])
        if body.part and np.isfinite(at + angle):
            step = parts[rows[body.name]]["step"]
            transform = f"translate({at.real:.6g} {-at.imag:.6g}) rotate({angle:.6g}) scale({step:.6g})"
            placed.append((rows[body.name], body.fill, transform))
    return placed
