"""What the heading of a column says: its quantity and its unit."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

MM_PER_UNIT = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 0.001, "in": 25.4, "ft": 304.8, "thou": 0.0254}
RADIANS_PER_UNIT = {"rad": 1.0, "deg": math.tau / 360, "gon": math.tau / 400}

# In order: "driven angle" is a motion before it is an angle, and "speed ratio" a ratio before it is a rate.
_QUANTITIES = {
    "ratio": "ratio übersetzung rapport relación отношение передаточное відношення 传动比",
    "rate": "velocity speed acceleration jerk curvature pressure скорость ускорение",
    "radius": "radius radii radial rayon radio raggio raio promień радиус радіус 半径",
    "lift": "lift rise displacement stroke hub levée alzata подъем подъём ход перемещение підйом хід переміщення 升程",
    "motion": "motion driven output psi ψ abtrieb",
    "diameter": "diameter dia durchmesser diamètre диаметр ø",
    "angle": "angle angles phi φ theta θ input winkel drehwinkel ángulo angulo angolo kąt угол кут 角度",
    "time": "time zeit время",
    "minutes": "min minutes мин минуты",
    "index": "no nr n num index id point row номер",
    "x": "x х",
    "y": "y у",
    "z": "z",
}
_LETTERS = {"r": "radius", "ρ": "radius", "rho": "radius", "s": "lift", "h": "lift"}
_UNITS = {
    "mm": "mm мм millimeter millimeters millimetre millimetres",
    "cm": "cm см",
    "um": "um μm мкм micron microns",
    "thou": "thou mil mils",
    "in": 'inch inches zoll дюйм дюймы "',
    "ft": "ft feet",
    "rad": "rad rads radian radians radiant рад радиан радианы радианах радіан радіани 弧度",
    "deg": "deg degs degree degrees ° grad degrés grados gradi град градус градусы градусах",
    "gon": "gon gons gradians",
    "%": "% percent",
}
# As in "All dimensions in inches" or "units: mm", but not in "2 inch cam".
_NOTE = re.compile(r"\b(?:units?\W+|(?:dimensions|lengths|sizes|radii|values) (?:are )?in )(\w+)", re.IGNORECASE)


class Heading(NamedTuple):
    text: str = ""
    quantity: str | None = None
    unit: str | None = None


def read_heading(text: str) -> Heading:
    words = re.findall(r'[^\W\d_]+|[°"%]', re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower())
    unit = _first_named(_UNITS, words)
    # These are also ordinary words, as in "radius in contact", so they only count at the end.
    if unit is None and len(words) > 1 - text.startswith(("(", "[")):
        unit = {"in": "in", "m": "m", "м": "m"}.get(words[-1])
    quantity = _first_named(_QUANTITIES, words)
    if words and words[0] in _LETTERS and quantity in (None, "angle", "minutes"):
        quantity = _LETTERS[words[0]]
    if words[:1] == ["angular"] and quantity in (None, "lift"):  # An angular displacement or position.
        quantity = "angle"
    return Heading(text, quantity, unit)


def noted_unit(title: str) -> str | None:
    """The unit of length that a line above the table gives for all of it."""
    units = (read_heading(f"({word})").unit for word in _NOTE.findall(title))
    return next((unit for unit in units if unit in MM_PER_UNIT), None)


def _first_named(names: dict[str, str], words: list[str]) -> str | None:
    return next((name for name, spellings in names.items() if set(spellings.split()) & set(words)), None)
