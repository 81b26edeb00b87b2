"""Shows lengths in the design's units.

Everything is worked out, worded and recorded in millimetres. A message writes a length as a number followed by "mm",
or as several before one "mm", as in "(3, 4) mm", "30 × 40 mm" and "6 to 10 mm". Those are converted as it is shown.
Whatever is not converted still carries its unit, and so stays true.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from centrode.fields import MM_PER_INCH
from centrode.model import Mechanism

# The name in inches, and the power of length in it.
_IN_INCHES = {
    "mm": ("in", 1),
    "mm²": ("in²", 2),
    "mm/rad": ("in/rad", 1),
    "mm/rad²": ("in/rad²", 1),
    "1/mm": ("1/in", -1),
}
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_START = r"(?<![\w./])"
_LENGTHS = re.compile(
    rf"(?P<before>at least |at most |no \w+ than )?{_START}"
    rf"(?P<numbers>\([-−]?{_NUMBER}, [-−]?{_NUMBER}\)|{_NUMBER}(?:(?: × | to | and )[-−]?{_NUMBER})*)"
    r" (?P<unit>mm(?:/rad²?|²)?)(?![\w/])(?P<after> or more| or less)?"
)
_QUOTED = r""""[^"\n]*"|(?<!\w)'[^'\n]*'(?!\w)"""
_LEAST = ("at least ", "no less than ", "no smaller than ", "no shorter than ", " or more")


@dataclass(frozen=True)
class Units:
    """`name` is "mm" or "in". The texts in `verbatim`, and any in quotation marks, are never changed."""

    name: str = "mm"
    verbatim: tuple[str, ...] = ()

    @classmethod
    def of(cls, mechanism: Mechanism) -> Units:
        """Names stay as the user typed them, and stock items as they are sold."""
        names = [mechanism.name, *mechanism.joints, *(part.name for part in mechanism.parts)]
        items = [*(item.item for item in mechanism.hardware), *(spring.item for spring in mechanism.springs)]
        return cls(mechanism.units, tuple(_texts([mechanism.design, names, items])))

    @classmethod
    def of_design(cls, design: Mapping[str, Any]) -> Units:
        """For the errors of a design that gives no mechanism. It takes the tables of the design's file."""
        return cls("in" if design.get("units") == "in" else "mm", tuple(_texts(design)))

    def quantity(self, value: Any, unit: str) -> tuple[Any, str]:
        """A figure, a check's value or an array, with its unit. What is no length comes back as it is."""
        if self.name == "mm" or unit not in _IN_INCHES:
            return value, unit
        name, power = _IN_INCHES[unit]
        return (value if value is None or isinstance(value, str | bool) else value / MM_PER_INCH**power), name

    def text(self, message: object) -> str:
        if self.name == "mm":
            return str(message)
        kept = [rf"(?<![\d.]){re.escape(text)}" for text in sorted(set(self.verbatim), key=len, reverse=True)]
        pieces = re.split(f"({'|'.join([_QUOTED, *kept])})", str(message))
        pieces[::2] = [_LENGTHS.sub(_converted, piece) for piece in pieces[::2]]
        return "".join(pieces)


def _texts(data: object) -> Iterator[str]:
    """The keys and values that could be taken for a length."""
    if isinstance(data, Mapping | list | tuple):
        for item in data.items() if isinstance(data, Mapping) else data:
            yield from _texts(item)
    elif isinstance(data, str) and _LENGTHS.search(data):
        yield data


def _converted(found: re.Match[str]) -> str:
    before, after = found["before"] or "", found["after"] or ""
    name, power = _IN_INCHES[found["unit"]]
    # A bound is rounded to its safe side, so that it still holds when it is typed back in.
    bound = after or before
    side = 0 if not bound else 1 if bound in _LEAST else -1
    numbers = re.sub(_NUMBER, lambda number: _inches(number[0], MM_PER_INCH**power, side), found["numbers"])
    return f"{before}{numbers} {name}{after}"


def _inches(number: str, per_inch: float, side: int) -> str:
    """With one decimal more than the millimetres had, and at least three digits."""
    value = float(number) / per_inch
    if not 0 < value < math.inf:
        return number
    places = max(1 - int(Decimal(number).as_tuple().exponent), 2 - math.floor(math.log10(value)), 2)
    if abs(value - round(value, places + 2)) > 1e-12 * value:
        scaled = value * 10.0**places
        value = (round(scaled) if not side else math.ceil(scaled) if side > 0 else math.floor(scaled)) / 10.0**places
    return f"{value:.10g}"
