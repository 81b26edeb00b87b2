"""Stock items, in millimetres, from vendors' tables.

The items of one screw size suit each other: a sleeve is about two threads across, the washer that keeps a plate on
it three, and the keeper of a sliding block five. Spacers and shims are as wide as the sleeve.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from centrode.fields import MM_PER_INCH


class Ring(NamedTuple):
    """A washer, spacer, collar or bearing."""

    inner: float
    outer: float
    length: float
    item: str


@dataclass(frozen=True, eq=False)
class Screw:
    """A size of socket screw, with all that goes on it."""

    name: str
    inch: bool
    thread: float
    head: Ring
    nut: Ring
    """Its envelope is the circle over its corners."""
    washer: Ring
    retainer: Ring
    keeper: Ring
    sleeves: tuple[Ring, ...]
    spacers: tuple[Ring, ...]
    """Only a few of the sleeves' lengths, so that a kit needs few different ones."""
    shims: tuple[Ring, ...]
    bearing: Ring | None

    @property
    def sleeve(self) -> float:
        return self.sleeves[0].outer

    @property
    def step(self) -> float:
        """Spacers make up any multiple of this."""
        return MM_PER_INCH / 16 if self.inch else 1.0

    def of_length(self, least: float) -> tuple[float, str]:
        """The shortest stock screw that is long enough, and what to ask for."""
        stock = [n * MM_PER_INCH / 8 for n in _INCH_SCREW_EIGHTHS] if self.inch else _METRIC_SCREW_LENGTHS
        length = next((length for length in stock if least <= length + 1e-9 and length <= 25 * self.thread), None)
        if length is None:
            length = bar_length(least, inch=self.inch)
            size = _sizes(self.inch, length + self.head.length)
            return length, f"Threaded rod {self.name} × {size}, with a thin nut locked on one end as its head"
        return length, f"{self.head.item} × {_sizes(self.inch, length)}" + ("" if self.inch else " socket screw")


@dataclass(frozen=True, eq=False)
class Shaft:
    """A size of shaft, with all that goes on it."""

    diameter: float
    inch: bool
    flat: float
    """How deep the flat of a D-shaft is."""
    collar: Ring
    shims: tuple[Ring, ...]
    """The thickest serves as a thrust washer."""
    bearing: Ring | None

    def size(self, *lengths: float) -> str:
        return _sizes(self.inch, *lengths)


class Motor(NamedTuple):
    item: str
    case: float
    """Over its corners."""
    length: float
    boss: float
    boss_length: float
    shaft: float
    shaft_length: float
    square: float
    """The side of the square of its screws."""
    thread: str
    tapped: bool
    """Whether its holes are threaded. If not, its flange takes nuts."""

    @property
    def screw(self) -> Screw:
        return next(screw for screw in screws(inch=False) if screw.name == self.thread)


MOTORS = {
    "nema17": Motor("NEMA 17 stepper motor, shaft 5 × 24", 54, 40, 22, 2, 5, 24, 31, "M3", True),
    "nema23": Motor("NEMA 23 stepper motor, shaft 6.35 × 21", 78, 56, 38.1, 1.6, 6.35, 21, 47.1, "M5", False),
}
# DIN 6885-1, by width. Narrower keys are square.
_KEY_HEIGHTS = {8: 7, 10: 8, 12: 8, 14: 9, 16: 10}
_METRIC_SCREW_LENGTHS = (6, 8, 10, 12, 16, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90, 100, 110, 120, 140, 160)
_METRIC_STAND_OFFS = (10, 15, 20, 25, 30, 35, 40, 50, 60)
_INCH_STAND_OFF_QUARTERS = (2, 3, 4, 5, 6, 8, 10)
_INCH_SCREW_EIGHTHS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32, 40, 48)


def bar_length(least: float, *, inch: bool) -> float:
    """A round length to cut from a bar."""
    step = MM_PER_INCH / 4 if inch else 5
    return step * math.ceil(least / step - 1e-9)


def stand_offs(screw: Screw, least: float) -> tuple[int, str, str]:
    """How many equal stand-offs make up a height; what to ask for as the lowest, and as each of the others."""
    stock = [n * MM_PER_INCH / 4 for n in _INCH_STAND_OFF_QUARTERS] if screw.inch else _METRIC_STAND_OFFS
    stock = [length for length in stock if 3 * screw.thread <= length <= 15 * screw.thread]
    count = math.ceil(least / stock[-1])
    size = _sizes(screw.inch, next(length for length in stock if count * length >= least - 1e-9))
    name = f"Hexagon stand-off {screw.name} × {size}"
    return count, f"{name}, female at both ends", f"{name}, male and female"


def parallel_key(width: float, length: float) -> str:
    """An inch key is square."""
    if not float(round(width, 6)).is_integer():
        return f"Square key, {_sizes(True, width, width, length)}"
    return f"Parallel key, {_sizes(False, width, _KEY_HEIGHTS.get(round(width), width), length)} mm"


def _sizes(inch: bool, *lengths: float) -> str:
    return " × ".join(_in_inches(length) if inch else f"{length:g}" for length in lengths) + (" in" if inch else "")


def _in_inches(length: float) -> str:
    inches = Fraction(length / MM_PER_INCH).limit_denominator(1000)
    if 64 % inches.denominator:
        return f"{float(inches):.3g}"
    whole, rest = divmod(inches, 1)
    return "-".join(str(part) for part in (whole, rest) if part)


def _ring(name: str, inch: bool, *sizes: float) -> Ring:
    """From the bore, the outside and the length, in the units that it is sold in."""
    inner, outer, length = (size * (MM_PER_INCH if inch else 1) for size in sizes)
    return Ring(inner, outer, length, f"{name}, {_sizes(inch, inner, outer, length)}")


def _shims(inch: bool, bore: float, outer: float) -> tuple[Ring, ...]:
    thicknesses = (0.005, 0.01, 0.02, 0.04) if inch else (0.1, 0.2, 0.5, 1)
    return tuple(_ring("Shim washer" if inch else "DIN 988 shim", inch, bore, outer, each) for each in thicknesses)


# Bore, outside and width.
_BEARINGS: dict[bool, dict[str, tuple[float, float, float]]] = {
    False: {
        "623": (3, 10, 4),
        "624": (4, 13, 5),
        "695": (5, 13, 4),
        "626": (6, 19, 6),
        "688": (8, 16, 5),
        "6800": (10, 19, 5),
        "6801": (12, 21, 5),
        "6802": (15, 24, 5),
        "6804": (20, 32, 7),
        "6805": (25, 37, 7),
        "6806": (30, 42, 7),
    },
    True: {
        "R2": (1 / 8, 3 / 8, 5 / 32),
        "R3": (3 / 16, 1 / 2, 0.196),
        "R4": (1 / 4, 5 / 8, 0.196),
        "R6": (3 / 8, 7 / 8, 9 / 32),
        "R8": (1 / 2, 9 / 8, 5 / 16),
        "R10": (5 / 8, 11 / 8, 11 / 32),
        "R12": (3 / 4, 13 / 8, 7 / 16),
        "R16": (1, 2, 1 / 2),
    },
}


def _bearing(inch: bool, axle: float) -> Ring | None:
    slack = 0.015 if inch else 0  # A number 4 screw takes the bearing for an eighth of an inch.
    found = ((name, sizes) for name, sizes in _BEARINGS[inch].items() if 0 <= sizes[0] - axle <= slack)
    return next((_ring(f"{name}-ZZ ball bearing", inch, *sizes) for name, sizes in found), None)


def _screw(
    name: str, inch: bool, thread: float, bore: float, sleeve: float, pairs: Sequence[tuple[float, float]]
) -> Screw:
    head, nut, washer, retainer, keeper = pairs
    unit = MM_PER_INCH if inch else 1
    lengths = [n / 16 for n in (2, 3, 4, 5, 6, 8, 12, 16)] if inch else [2, 3, 4, 5, 6, 8, 10, 12, 15, 20]
    sleeves = {length: _ring("Round spacer", inch, bore, sleeve, length) for length in lengths}
    return Screw(
        name,
        inch,
        thread * unit,
        Ring(0, head[0] * unit, head[1] * unit, f"Socket head cap screw {name}" if inch else f"ISO 4762 {name}"),
        Ring(
            thread * unit,
            round(nut[0] * unit / math.cos(math.pi / 6), 2),
            nut[1] * unit,
            f"Nylon-insert lock nut {name}" if inch else f"DIN 985 {name} lock nut",
        ),
        _ring("Washer" if inch else "ISO 7089 washer", inch, bore, *washer),
        _ring("Large washer", inch, bore, *retainer),
        _ring("Fender washer" if inch else "Mudguard washer", inch, bore, *keeper),
        tuple(sleeves.values()),
        tuple(sleeves[length] for length in ((1 / 8, 3 / 16, 1 / 2, 1) if inch else (2, 3, 5, 10, 20))),
        _shims(inch, bore if inch else thread, sleeve),
        _bearing(inch, thread),
    )


def _shaft(inch: bool, diameter: float, flat: float, collar: tuple[float, float], shim: float) -> Shaft:
    unit = MM_PER_INCH if inch else 1
    ring = _ring("Set-screw collar" if inch else "DIN 705 set-screw collar", inch, diameter, *collar)
    return Shaft(diameter * unit, inch, flat * unit, ring, _shims(inch, diameter, shim), _bearing(inch, diameter))


# By name: the thread, the bore of its washers and the sleeve; then the width and the height of the head, the nut, the
# washer, the retainer and the keeper.
_ScrewTable = dict[str, tuple[float, float, float, tuple[tuple[float, float], ...]]]
_INCH_SCREWS: _ScrewTable = {
    "#2-56": (0.086, 0.094, 3 / 16, ((0.14, 0.086), (1 / 4, 9 / 64), (1 / 4, 0.02), (5 / 16, 0.03), (1 / 2, 0.03))),
    "#4-40": (0.112, 1 / 8, 1 / 4, ((0.183, 0.112), (1 / 4, 9 / 64), (5 / 16, 0.03), (3 / 8, 0.03), (5 / 8, 0.04))),
    "#8-32": (0.164, 0.172, 5 / 16, ((0.27, 0.164), (11 / 32, 15 / 64), (3 / 8, 0.03), (1 / 2, 0.04), (3 / 4, 0.05))),
    "#10-32": (0.19, 0.203, 3 / 8, ((0.312, 0.19), (3 / 8, 15 / 64), (7 / 16, 0.03), (9 / 16, 0.05), (1, 0.05))),
    "1/4-20": (1 / 4, 0.266, 1 / 2, ((3 / 8, 1 / 4), (7 / 16, 21 / 64), (1 / 2, 0.06), (3 / 4, 0.06), (5 / 4, 0.05))),
}
_METRIC_SCREWS: _ScrewTable = {
    "M2": (2, 2.2, 4, ((3.8, 2), (4, 2.8), (5, 0.3), (6, 0.5), (10, 1))),
    "M3": (3, 3.2, 6, ((5.5, 3), (5.5, 4), (7, 0.5), (9, 0.8), (15, 1.2))),
    "M4": (4, 4.3, 8, ((7, 4), (7, 5), (9, 0.8), (12, 1), (20, 1.5))),
    "M5": (5, 5.3, 10, ((8.5, 5), (8, 5), (10, 1), (15, 1.2), (25, 1.5))),
    "M6": (6, 6.4, 12, ((10, 6), (10, 6), (12, 1.6), (18, 1.6), (30, 1.5))),
    "M8": (8, 8.4, 16, ((13, 8), (13, 8), (16, 1.6), (24, 2), (40, 2))),
}


@cache
def screws(*, inch: bool) -> Sequence[Screw]:
    """The smallest first."""
    return tuple(_screw(name, inch, *row) for name, row in (_INCH_SCREWS if inch else _METRIC_SCREWS).items())


@cache
def shafts(*, inch: bool) -> Sequence[Shaft]:
    """The smallest first."""
    # Diameter, depth of the flat, the collar's outside and width, and the shims' outside.
    inches = (
        (3 / 16, 0.02, (7 / 16, 1 / 4), 5 / 16),
        (1 / 4, 0.02, (1 / 2, 9 / 32), 7 / 16),
        (5 / 16, 0.03, (5 / 8, 11 / 32), 1 / 2),
        (3 / 8, 0.03, (3 / 4, 3 / 8), 5 / 8),
        (1 / 2, 0.04, (1, 7 / 16), 3 / 4),
        (5 / 8, 0.05, (9 / 8, 1 / 2), 1),
        (3 / 4, 0.06, (5 / 4, 9 / 16), 9 / 8),
        (1, 0.08, (3 / 2, 5 / 8), 3 / 2),
    )
    metric = (
        (3, 0.5, (7, 5), 6),
        (4, 0.5, (8, 5), 8),
        (5, 0.5, (10, 6), 10),
        (6, 0.5, (12, 8), 12),
        (8, 1, (16, 8), 14),
        (10, 1, (20, 10), 16),
        (12, 1, (22, 12), 18),
        (14, 1, (25, 12), 20),
        (15, 1, (25, 12), 21),
        (16, 1, (28, 12), 22),
        (18, 1.5, (32, 14), 25),
        (20, 1.5, (32, 14), 28),
        (25, 2, (40, 16), 35),
        (30, 2, (45, 16), 42),
        (40, 3, (63, 18), 50),
        (50, 3, (80, 18), 62),
    )
    return tuple(_shaft(inch, *row) for row in (inches if inch else metric))


@cache
def making_up(least: float, most: float, stock: tuple[Ring, ...]) -> tuple[Ring, ...]:
    """The fewest rings whose lengths add up to between `least` and `most`, or else to the nearest below."""
    longest = max(stock, key=lambda ring: ring.length)
    if (count := math.ceil(least / longest.length) - 2) > 0:
        return (longest,) * count + making_up(least - count * longest.length, most - count * longest.length, stock)
    sums: dict[float, tuple[Ring, ...]] = {0.0: ()}
    newest = dict(sums)
    while newest and not any(total >= least - 1e-6 for total in newest):
        grown = ((round(total + ring.length, 6), (*rings, ring)) for total, rings in newest.items() for ring in stock)
        newest = {total: rings for total, rings in grown if total <= most + 1e-6 and total not in sums}
        sums |= newest
    return tuple(sorted(sums[max(newest or sums)], key=lambda ring: -ring.length))
