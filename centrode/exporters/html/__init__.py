"""A report on one page: the mechanism moving, with its checks, charts, figures and parts."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from functools import cache
from importlib.resources import files as resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from centrode.exporters.html import tables
from centrode.exporters.html.animation import animation
from centrode.exporters.html.charts import charts
from centrode.exporters.html.text import as_toml, number
from centrode.exporters.scene import LINE_COLOURS, Body, bodies, clear_row
from centrode.model import Mechanism

if TYPE_CHECKING:
    import jinja2

# In bytes. With the charts and the lists, which have their own bounds, the page stays under 2 MB.
_ANIMATION_ROOM = 1_200_000
_DESIGN_ROOM = 30_000
_SHARED_TABLES = ("stock", "parts", "output")  # Shown after the kind's own.
_SCRIPTS = ("unpack.js", "tracing.js", "stage.js", "gestures.js", "player.js")
_LAYERS = {"pitch": "Pitch curves", "centrode": "Centrodes", "path": "Traced paths", "construction": "Construction"}


def write(mechanism: Mechanism, folder: Path) -> None:
    written = {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}
    files = sorted((written | {"report.json", "motion.csv", *mechanism.attachments}) - {"report.html"})
    (folder / "report.html").write_text(page(mechanism, files), encoding="utf-8", newline="\n")


def page(mechanism: Mechanism, files: Sequence[str] = ()) -> str:
    """The whole page, with links to `files`. If a check fails, it opens at that fault."""
    with np.errstate(all="ignore"):
        text = _template().render(_contents(mechanism, files))
    # A name taken from a file's may hold halves of characters, which no encoding can write.
    return text.encode("utf-8", "replace").decode("utf-8")


def framed(mechanism: Mechanism) -> str:
    """The page for a notebook, in a frame that keeps its style and script apart from the notebook's."""
    return (
        f'<iframe title="{html.escape(mechanism.name)}" sandbox="allow-scripts" '
        f'style="width:100%;height:46rem;border:0" srcdoc="{html.escape(page(mechanism))}"></iframe>'
    )


def _contents(mechanism: Mechanism, files: Sequence[str]) -> dict[str, Any]:
    drawn, plots, parts = bodies(mechanism), charts(mechanism), tables.parts(mechanism, files)
    data = animation(mechanism, drawn, room=_ANIMATION_ROOM)
    opening = clear_row(drawn)
    design = as_toml(dict(sorted(mechanism.design.items(), key=lambda item: item[0] in _SHARED_TABLES)))
    layers = {sketch.layer for sketch in mechanism.sketches}
    return {
        "name": mechanism.name or mechanism.kind or "Mechanism",
        "kind": mechanism.kind.replace("-", " "),
        "verdict": tables.verdict(mechanism),
        "groups": tables.check_groups(mechanism),
        "layers": [(layer, label, LINE_COLOURS[layer]) for layer, label in _LAYERS.items() if layer in layers],
        "charts": plots,
        "figures": tables.figures(mechanism),
        "parts": parts,
        "poster": _poster(drawn, parts, opening),
        "hardware": tables.hardware(mechanism),
        "cutting": tables.cutting(mechanism),
        "files": tables.other_files(mechanism, files),
        "design": design if sum(len(block.encode("utf-8", "replace")) for block in design) < _DESIGN_ROOM else None,
        "tolerance": number(mechanism.tolerance),
        "drawn_within": number(data["tolerance"]) if data["tolerance"] > mechanism.tolerance else None,
        "data": data
        | {"charts": [chart.data for chart in plots], "opening": round(math.degrees(mechanism.inputs[opening]), 9)},
        "style": _source("report.css"),
        "script": "\n".join(map(_source, _SCRIPTS)),
    }


def _poster(drawn: list[Body], parts: list[tables.Row], opening: int) -> list[tuple[int, str, str]]:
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


def _source(name: str) -> str:
    return resources(__name__).joinpath(name).read_text(encoding="utf-8")


@cache
def _template() -> jinja2.Template:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.from_string(_source("report.html.jinja"))
