"""Finds which plates and pins pass through each other's way, and from that the level of each plate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME, Movement
from centrode.geometry.proximity import Boundary, meet
from centrode.geometry.shapes import circle
from centrode.geometry.stacking import Post, best_stack, fouled
from centrode.profiles.linkages.layout import Layout
from centrode.profiles.linkages.plate import Plate
from centrode.profiles.linkages.sizes import Sizes


class Disc(NamedTuple):
    """A pin with its spacers, seen from above."""

    link: str
    at: complex
    diameter: float


class Foul(NamedTuple):
    """A plate that sweeps across a pin."""

    pin: str
    plate: str
    input: float


@dataclass(frozen=True)
class Levels:
    layout: Layout
    of: dict[str, int]
    fouls: list[Foul]
    cost: tuple[int, int, int]


class Sweeps:
    """Tells when two things would meet if they were at one height, and remembers it for other layouts."""

    def __init__(self, movement: Movement, sizes: Sizes) -> None:
        self.clearance, self.inputs = sizes.clearance, _close_inputs(movement, sizes)
        state = movement.state(self.inputs)
        self.poses = {link: (state.origin(link).value, state.turn(link).value) for link in movement.chain.links}
        self._boundaries: dict[Plate | Disc, Boundary] = {}
        self._meetings: dict[tuple[Plate, Plate | Disc], float | None] = {}

    def first_meeting(self, plate: Plate, other: Plate | Disc) -> float | None:
        if (plate, other) not in self._meetings:
            self._meetings[plate, other] = self._search(plate, other)
        return self._meetings[plate, other]

    def _search(self, plate: Plate, other: Plate | Disc) -> float | None:
        (origin, turn), (position, heading) = self.poses[plate.link], self.poses[other.link]
        shift, angle = (position - origin) / turn, np.angle(heading / turn)
        # Most pairs that meet at all do so for long, which a few poses show.
        for rows in (slice(None, None, 24), slice(None)):
            found = meet(self._boundary(plate), self._boundary(other), shift[rows], angle[rows], reach=self.clearance)
            hits = self.inputs[rows][~np.isnan(found.crossing) | np.isfinite(found.gap)]
            if hits.size:
                return float(hits[0])
        return None

    def _boundary(self, thing: Plate | Disc) -> Boundary:
        if thing not in self._boundaries:
            outline: Contour = thing.outline if isinstance(thing, Plate) else circle(thing.diameter / 2, thing.at)
            self._boundaries[thing] = Boundary([outline.sample(self.clearance / 4)[2]], self.clearance / 100)
        return self._boundaries[thing]


def _close_inputs(movement: Movement, sizes: Sizes) -> Array:
    """Inputs so close that no plate steps over a pin between two of them."""
    at = movement.fine_inputs
    state = movement.state(at)
    step = max(float(abs(np.diff(state.joint(joint).value)).max()) for joint in movement.chain.joints)
    parts = min(math.ceil(2 * step / sizes.width), 16)
    return np.append(np.linspace(at[:-1], at[1:], max(parts, 1), endpoint=False).T, at[-1])


def find_levels(layout: Layout, sweeps: Sweeps) -> Levels:
    """A block lies inside the plate that it runs in, so it takes that plate's level."""
    stacked = [plate for plate in layout.plates.values() if not plate.runs_in]
    numbers = {plate.name: number for number, plate in enumerate(stacked)}
    numbers |= {plate.name: numbers[plate.runs_in] for plate in layout.plates.values() if plate.runs_in}
    joins = {pin: sorted({numbers[plate.name] for plate, _ in layout.on(pin)}) for pin in layout.pins}
    joined = {pair for plates in joins.values() for pair in combinations(plates, 2)}
    clashes = np.zeros((len(stacked), len(stacked)), dtype=bool)
    for i, j in combinations(range(1, len(stacked)), 2):
        # A bridge has a level to itself, which leaves it free to reach for its posts.
        bridge = any(plate.link == FRAME and not plate.slots for plate in (stacked[i], stacked[j]))
        clashes[j, i] = bridge or (i, j) in joined or sweeps.first_meeting(stacked[i], stacked[j]) is not None
    discs = {pin: disc_of(layout, pin) for pin in layout.pins}
    posts = {}
    for pin, disc in discs.items():
        others = (number for number in range(1, len(stacked)) if number not in joins[pin])
        swept_by = [number for number in others if sweeps.first_meeting(stacked[number], disc) is not None]
        if layout.pins[pin].kind == "latch":  # Its last plate moves free of it in one mode, so must lie at its end.
            swept_by.append(numbers[layout.on(pin)[-1][0].name])
        posts[pin] = Post(joins[pin], swept_by)
    levels, cost = best_stack(clashes, list(posts.values()))
    fouls = [
        Foul(pin, stacked[number].name, sweeps.first_meeting(stacked[number], discs[pin]) or 0.0)
        for pin, post in posts.items()
        for number in fouled(levels, post)
    ]
    return Levels(layout, {name: levels[number] for name, number in numbers.items()}, fouls, cost)


def disc_of(layout: Layout, pin: str) -> Disc:
    """A latch is in the frame for only part of the cycle, so a pin is followed on a link that moves."""
    plate, hole = min(layout.on(pin), key=lambda found: found[0].link == FRAME)
    return Disc(plate.link, hole.at, layout.sizes.spacer(layout.pins[pin].diameter))
