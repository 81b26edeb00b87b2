"""What the report shares with the editor: the templates, the player's scripts, and the contents that they show."""

from __future__ import annotations

import math
from functools import cache
from importlib.resources import files as resources
from typing import TYPE_CHECKING, Any

import numpy as np

from centrode.exporters.html import tables
from centrode.exporters.html.animation import animation
from centrode.exporters.html.charts import charts
from centrode.exporters.scene import LINE_COLOURS, Body, box, fills, runs, simplified
from centrode.exporters.units import Units
from centrode.fields import MM_PER_INCH
from centrode.model import Mechanism

if TYPE_CHECKING:
    import jinja2

PLAYER_SCRIPTS = ("unpack.js", "tracing.js", "stage.js", "gestures.js", "player.js", "prisms.js", "stack.js")
# In bytes. With the charts and the lists, which have their own bounds, the page stays under 2 MB.
_ANIMATION_ROOM = 1_200_000
_LAYERS = {
    "wanted": "As asked",
    "pitch": "Pitch curves",
    "centrode": "Centrodes",
    "path": "Traced paths",
    "construction": "Construction",
}


def live_contents(mechanism: Mechanism, drawn: list[Body], opening: int) -> dict[str, Any]:
    """The `live` of the macros in pieces.html.jinja. Its `data` is for the player, which starts at row `opening`."""
    plots, colours, units = charts(mechanism), fills(mechanism), Units.of(mechanism)
    layers = {sketch.layer for sketch in mechanism.sketches}
    data = animation(mechanism, drawn, room=_ANIMATION_ROOM) | {
        "charts": [chart.data for chart in plots],
        "opening": round(math.degrees(mechanism.inputs[opening]), 9),
        "unit": [units.name, MM_PER_INCH if units.name == "in" else 1],
    }
    return {
        "verdict": tables.verdict(mechanism),
        "groups": tables.check_groups(mechanism),
        "plates": [(part.name, colours[part.name]) for part in mechanism.assembled],
        "layers": [(layer, label, LINE_COLOURS[layer]) for layer, label in _LAYERS.items() if layer in layers],
        "charts": plots,
        "figures": tables.figures(mechanism.figures, units),
        "steps": [units.text(step.text) for step in mechanism.kit.steps] if mechanism.kit else [],
        "alternatives": [_alternative(other, mechanism, units) for other in getattr(mechanism, "alternatives", ())],
        "data": data,
    }


def _alternative(other: Any, mechanism: Mechanism, units: Units) -> tables.Row:
    """A runner-up, with its sketches as SVG paths on a square of 1,000."""
    low, high = box(np.concatenate([np.zeros(0), *(sketch.points for sketch in other.sketches)]))
    step, lines = abs(high - low) / 1000, []
    for sketch in other.sketches:
        points = (np.asarray(sketch.points, complex) - low).conjugate() / step
        for run in runs(np.isfinite(points)):
            line = simplified(points[run], 1) if len(points[run]) > 1 else points[run]
            text = "M" + " ".join(f"{point.real:.0f},{point.imag:.0f}" for point in line.tolist()) + "h0"
            lines.append((sketch.layer if len(line) > 1 else "dots", LINE_COLOURS[sketch.layer], text))
    size = (high - low) / step
    return {
        "name": other.name,
        "file": tables.link(other.file),
        "design": mechanism.attachments.get(other.file, ""),
        "figures": tables.figures(other.figures, units),
        "view": f"-40 {-size.imag - 40:.0f} {size.real + 80:.0f} {size.imag + 80:.0f}",
        "lines": lines,
    }


def source(name: str) -> str:
    return resources(__package__).joinpath(name).read_text(encoding="utf-8")


@cache
def environment() -> jinja2.Environment:
    import jinja2

    made = jinja2.Environment(
        loader=jinja2.FunctionLoader(source),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return made
