"""Numbers, lists and names as people read them."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable

# The unit ends the name of a figure or a curve. A longer ending stands before any that it ends with.
_UNITS = {
    "_kg_mm2": "kg·mm²",
    "_kg_mm": "kg·mm",
    "_n_mm": "N/mm",
    "_rad_s2": "rad/s²",
    "_rad_s": "rad/s",
    "_mm_rad2": "mm/rad²",
    "_mm_rad": "mm/rad",
    "_per_mm": "1/mm",
    "_m_s2": "m/s²",
    "_m_s": "m/s",
    "_n_m": "N·m",
    "_mm2": "mm²",
    "_mm": "mm",
    "_deg": "°",
    "_mpa": "MPa",
    "_rpm": "rpm",
    "_percent": "%",
    "_kg": "kg",
    "_n": "N",
    "_s": "s",
}
_EXTREMES = {"min": "least", "max": "greatest", "mean": "mean"}


def unit_length(units: str) -> float:
    """Millimetres in one of these units, which are "mm" or "in"."""
    return 25.4 if units == "in" else 1.0


def as_typed(length: float, units: str, *, up: bool = False) -> float:
    """An advised length in the design's units. Unless it is the least that will do, it is rounded down."""
    return length if units == "mm" else (rounded_up if up else rounded_down)(length / unit_length(units), 4)


def label_and_unit(name: str) -> tuple[str, str]:
    """`pressure_angle_max_deg` becomes "Greatest pressure angle" and "°"."""
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    words = name.removesuffix(ending).replace(".", "_").split("_")
    if words[-1] in _EXTREMES and len(words) > 1:
        words = [_EXTREMES[words[-1]], *words[:-1]]
    label = " ".join("centre" if word == "center" else word for word in words)
    return label[:1].upper() + label[1:], _UNITS.get(ending, "")


def shown(value: object) -> str:
    """A figure with the digits that a drawing would have."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return "none"
    return f"{round(value, 9) + 0:.6g}" if isinstance(value, float) else str(value)


def at_angle(angle: float) -> str:
    """An angle in radians, for a message."""
    return f"{round(math.degrees(angle), 1) + 0:g}°"


def rounded_up(value: float, digits: int = 3) -> float:
    """A value to advise as a least one: it still holds when typed back in."""
    return -rounded_down(-value, digits)


def rounded_down(value: float, digits: int = 3) -> float:
    if not value or not math.isfinite(value):
        return value
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return round(math.floor(value * 10.0**places) / 10.0**places, places)


def listing(words: Iterable[object], last: str = "and") -> str:
    *others, final = (str(word) for word in words)
    return f"{', '.join(others)} {last} {final}" if others else final


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or all of them."""
    choices = sorted(known)
    # difflib makes little of two swapped letters in a short word: it takes dfx for pdf.
    shuffled = [choice for choice in choices if sorted(choice) == sorted(word.lower())]
    close = shuffled or difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.55)
    return f"Did you mean {close[0]}?" if close else f"Choose from {listing(choices, 'or')}." if choices else ""
