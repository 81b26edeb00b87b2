"""The standard cam laws, each a unit rise in unit time."""

from __future__ import annotations

import math
from typing import Literal, TypeAlias

from centrode.geometry.jet import Jet, Law, cos, sin

LawName: TypeAlias = Literal[
    "harmonic",
    "cycloidal",
    "modified-sine",
    "modified-trapezoid",
    "3-4-5",
    "4-5-6-7",
    "constant-velocity",
    "constant-acceleration",
]
Phases: TypeAlias = list[tuple[float, float, Law]]
"""The smooth parts of a law: the times between which each holds, and its formula."""

_QUICK = 4 * math.pi  # The modified laws reach their peak acceleration in an eighth of the time.
_PLATEAU = 8 * math.pi / (2 + math.pi)


def _sine_start(x: Jet) -> Jet:
    return (math.pi * x - sin(_QUICK * x) / 4) / (4 + math.pi)


def _sine_middle(x: Jet) -> Jet:
    return 0.5 + (math.pi * (x - 0.5) + 9 / 4 * sin(_QUICK / 3 * (x - 0.5))) / (4 + math.pi)


def _trapezoid_start(x: Jet) -> Jet:
    return _PLATEAU / _QUICK * (x - sin(_QUICK * x) / _QUICK)


def _trapezoid_plateau(x: Jet) -> Jet:
    return _PLATEAU / _QUICK * (x - 1 / _QUICK) + _PLATEAU / 2 * (x - 1 / 8) ** 2


def _trapezoid_middle(x: Jet) -> Jet:
    return 0.5 + (2 - _PLATEAU / _QUICK) * (x - 0.5) + _PLATEAU / _QUICK**2 * sin(_QUICK * (x - 0.5))


def _symmetric(opening: Phases, middle: Law) -> Phases:
    """A law that ends as it begins, turned about its midpoint."""

    def turned(law: Law) -> Law:
        return lambda x: 1 - law(1 - x)

    closing = [(1 - end, 1 - start, turned(law)) for start, end, law in reversed(opening)]
    return [*opening, (opening[-1][1], closing[0][0], middle), *closing]


LAWS: dict[str, Phases] = {
    "harmonic": [(0, 1, lambda x: (1 - cos(math.pi * x)) / 2)],
    "cycloidal": [(0, 1, lambda x: x - sin(math.tau * x) / math.tau)],
    "modified-sine": _symmetric([(0, 1 / 8, _sine_start)], _sine_middle),
    "modified-trapezoid": _symmetric(
        [(0, 1 / 8, _trapezoid_start), (1 / 8, 3 / 8, _trapezoid_plateau)], _trapezoid_middle
    ),
    "3-4-5": [(0, 1, lambda x: x**3 * (10 + x * (6 * x - 15)))],
    "4-5-6-7": [(0, 1, lambda x: x**4 * (35 + x * (x * (70 - 20 * x) - 84)))],
    "constant-velocity": [(0, 1, lambda x: x)],
    "constant-acceleration": [(0, 1 / 2, lambda x: 2 * x * x), (1 / 2, 1, lambda x: 1 - 2 * (1 - x) * (1 - x))],
}
