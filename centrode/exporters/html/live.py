"""What the report shares with the editor: the templates, the player's scripts, and the contents that they show."""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files as resources
from typing import TYPE_CHECKING, Any

from centrode.exporters.html import tables
from centrode.exporters.html.animation import animation
from centrode.exporters.html.charts import charts
from centrode.exporters.scene import LINE_COLOURS, DrawnBody, fills
from centrode.exporters.units import Units
from centrode.model import Mechanism
from centrode.wording import unit_length

if TYPE_CHECKING:
    import jinja2

PLAYER_SCRIPTS = ("unpack.js", "tracing.js", "stage.js", "gestures.js", "player.js", "prisms.js", "stack.js")
# In bytes. With the charts and the lists, which have their own bounds, the page stays under 2 MB.
_ANIMATION_ROOM = 1_200_000
_PICTURE_ROOM = 40_000
_LAYERS = {
    "wanted": "As asked",
    "pitch": "Pitch curves",
    "centrode": "Centrodes",
    "path": "Traced paths",
    "construction": "Construction",
}


def findings(mechanism: Mechanism) -> dict[str, Any]:
    """The share of `live_contents` that takes no time to make."""
    return {
        "verdict": tables.verdict(mechanism),
        "groups": tables.check_groups(mechanism),
        "figures": tables.figures(mechanism.figures, Units(mechanism.units)),
    }


def live_contents(mechanism: Mechanism, drawn: list[DrawnBody], opening: int) -> dict[str, Any]:
    """The `live` of the macros in pieces.html.jinja. Its `data` is for the player, which starts at row `opening`."""
    plots, colours, units = charts(mechanism), fills(mechanism), Units.of(mechanism)
    layers = {sketch.layer for sketch in mechanism.sketches}
    data = animation(mechanism, drawn, room=_ANIMATION_ROOM) | {
        "charts": [chart.data for chart in plots],
        "opening": round(math.degrees(mechanism.inputs[opening]), 9),
        "unit": [units.name, unit_length(units.name)],
    }
    return {
        **findings(mechanism),
        "plates": [(part.name, colours[part.name]) for part in mechanism.assembled],
        "layers": [(layer, label, LINE_COLOURS[layer]) for layer, label in _LAYERS.items() if layer in layers],
        "charts": plots,
        "steps": [units.text(step.text) for step in mechanism.kit.steps] if mechanism.kit else [],
        "designs": _other_designs(mechanism.attachments, units),
        "data": data,
    }


def _other_designs(attachments: Mapping[str, str], units: Units) -> list[tables.Row]:
    """Each attached design. Its first comment is its caption, and an SVG of its name is its picture."""
    return [
        {
            "file": tables.link(name),
            "text": text,
            "caption": units.text(text.partition("\n")[0].lstrip("# ")) if text.startswith("#") else "",
            "picture": image_address(attachments.get(name.removesuffix(".toml") + ".svg", "")),
        }
        for name, text in attachments.items()
        if name.endswith(".toml")
    ]


def image_address(svg: str) -> str:
    """As the address of an image, in which no script of the drawing can run."""
    encoded = base64.b64encode(svg.encode("utf-8", "replace")).decode("ascii")
    return f"data:image/svg+xml;base64,{encoded}" if 0 < len(encoded) <= _PICTURE_ROOM else ""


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
