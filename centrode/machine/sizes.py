"""The sizes that all plates of a machine share, with defaults that suit its links."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from centrode.errors import InputError
from centrode.geometry.jet import Jet
from centrode.machine.catalogue import Screw, screws
from centrode.machine.cycle import Cycle
from centrode.machine.features import usual_bore
from centrode.machine.order import Order
from centrode.model import FRAME, Scheme
from centrode.settings import KitOptions
from centrode.wording import listing

# Joints closer than this share of the longest link are one pin.
COINCIDENT = 1e-9
# Along z, between things of a kit that pass each other. It exceeds what the end play of a few joints adds up to.
PASSING_GAP = 1.5


class Proportions(NamedTuple):
    extent: float
    """The diagonal of the box round all that moves."""
    longest: float
    """The greatest distance between two joints or points of one body."""
    closest: float
    """The least distance between two pivots of one body."""


@dataclass(frozen=True, eq=False)
class Sizes:
    order: Order
    proportions: Proportions
    pin: float
    """What a plate turns on: a plain pin, or a kit's sleeve."""
    width: float
    fit: float
    gap: float
    screw: Screw | None = None
    """The usual one of a kit. Small plates take smaller ones."""
    ready_made: bool = False
    """Whether the kind supplies every moving plate with its holes, so that only bare pins and a frame are added."""

    @property
    def wall(self) -> float:
        """The material round a pin."""
        return (self.width - self.pin) / 2

    @property
    def clearance(self) -> float:
        """How far apart things stay that pass each other at one height."""
        return 0.04 if self.ready_made else min(0.5, self.pin / 8) + self.fit

    @property
    def ball(self) -> bool:
        return self.order.kit is not None and self.order.kit.bearings == "ball"

    def spacer(self, pin: float) -> float:
        """The outer diameter of the spacers on a plain pin, if it has any."""
        return pin if self.ready_made else pin + self.fit + 0.8 * (self.wall - self.fit / 2)


def proportions_of(scheme: Scheme, cycle: Cycle) -> Proportions:
    pivots = {name: [pivot.at[name] for pivot in scheme.pivots if name in pivot.at] for name in cycle.motions}
    points = {name: list(places) for name, places in pivots.items()}
    traced, survey = [], Jet.variable(np.linspace(cycle.inputs[0], cycle.inputs[-1], 91))
    for body in scheme.bodies:
        points[body.name] += body.points.values()
        rims = (plate.region.outer.grid(np.linspace(0, 1, 5)).value.ravel() for plate in body.plates)
        traced += [cycle.path(body.name, rim[:: len(rim) // 40 + 1], every=24).ravel() for rim in rims]
        if body.name != FRAME:
            traced.append(body.motion(survey).place(np.array(points[body.name], dtype=complex)[:, None]).value.ravel())
    longest = max((abs(a - b) for each in points.values() for a, b in combinations(each, 2)), default=0.0) or 1.0
    apart = (abs(a - b) for each in pivots.values() for a, b in combinations(each, 2))
    closest = min((distance for distance in apart if distance > COINCIDENT * longest), default=math.inf)
    places = np.concatenate(traced)
    extent = abs(complex(np.ptp(places.real), np.ptp(places.imag))) or longest
    return Proportions(extent, extent if any(body.plates for body in scheme.bodies) else longest, closest)


def sizes_to_try(order: Order, proportions: Proportions) -> Iterator[Sizes]:
    """The usual sizes, and then smaller ones unless the design fixes them."""
    if order.kit:
        for screw in _screws_to_try(order, order.kit, proportions):
            yield _kit_sizes(order, proportions, screw)
        return
    asked = order.plates
    room = min(proportions.closest / 2.999, proportions.extent / 9, proportions.longest / 3)
    if asked.width:
        room = min(room, (asked.width - (asked.fit or 0)) / 1.5)
    for pin in dict.fromkeys(asked.pin or usual_bore(share * room) for share in (1, 0.7, 0.45)):
        fit = min(0.1, pin / 20, ((asked.width or np.inf) - pin) / 4) if asked.fit is None else asked.fit
        width = asked.width or max(2.5 * pin, 1.5 * (pin + fit))
        gap = min(1.0, pin / 2) if asked.gap is None else asked.gap
        yield Sizes(order, proportions, float(pin), float(width), float(fit), float(gap))


def stock_screws(order: Order) -> list[Screw]:
    """Those that a kit may use, the largest first."""
    ball = order.kit is not None and order.kit.bearings == "ball"
    return [screw for screw in reversed(screws(inch=order.inch)) if screw.bearing or not ball]


def _screws_to_try(order: Order, kit: KitOptions, proportions: Proportions) -> list[Screw]:
    stock = stock_screws(order)
    if kit.screw:
        named = [screw for screw in stock if screw.name.casefold() == kit.screw.casefold()]
        if not named:
            sizes = listing([f'"{screw.name}"' for screw in reversed(stock)], "or")
            raise InputError(f"kit.screw = {kit.screw!r}: with these units and bearings, use {sizes}.")
        return named
    # M4 serves machines from the size of a hand to that of a desk.
    usual = min(max(4.3, proportions.extent / 90), max(3.1, proportions.extent / 18), order.stock.thickness + 1.3)
    thread = min(usual, proportions.closest / 4.2, (order.plates.width or math.inf) / 3.5)
    fitting = [screw for screw in stock if screw.thread <= thread] or stock[-1:]
    if order.plates.pin:
        return [screw for screw in stock if screw.sleeve <= order.plates.pin + 1e-6][:1] or stock[-1:]
    return fitting[:3]


def _kit_sizes(order: Order, proportions: Proportions, screw: Screw) -> Sizes:
    usual = max(2 * screw.sleeve, screw.sleeve + order.fit + 2 * order.least_web(order.stock.thickness))
    width, gap = max(order.plates.width or usual, screw.retainer.outer), max(order.plates.gap or 0, PASSING_GAP)
    return Sizes(order, proportions, screw.sleeve, width, order.fit, gap, screw)
