"""Finds the level of each plate, from the plates and pins that pass through its way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.geometry.stacking import Post, best_stack, cost_of, in_the_way
from centrode.machine.plan import Plan
from centrode.machine.plate import Plate
from centrode.machine.sweeps import Sweeps, crossing
from centrode.model import FRAME

Layer = tuple[Plate, ...]
"""Plates that take their height together: a block with its slot, or two that are in contact."""


class Obstruction(NamedTuple):
    """A plate, or the hardware of another pin, that sweeps across a pin."""

    pin: str
    by: str


@dataclass(frozen=True)
class Levels:
    plan: Plan
    of: dict[str, int]
    """The base is on level 0."""
    obstructions: list[Obstruction]
    cost: tuple[int, ...]

    def span(self, pin: str) -> tuple[int, int]:
        levels = [self.of[plate.name] for plate, _ in self.plan.on(pin)]
        return min(levels), max(levels)


def layers_of(plan: Plan) -> list[Layer]:
    """The base's comes first."""
    groups = [*plan.level, *((plate.runs_in, plate.name) for plate in plan.plates.values() if plate.runs_in)]
    if not plan.sizes.screw:
        fused = {plate.name: plate.given.body for plate in plan.plates.values() if plate.given and plate.given.body}
        groups += [tuple(name for name in fused if fused[name] == body) for body in set(fused.values())]
    leader = {name: name for name in plan.plates}
    for group in groups:
        members = {leader[name] for name in group if name in leader}
        leader = {name: group[0] if old in members else old for name, old in leader.items()}
    # A block lies inside the plate that it runs in, so the layer stands where that plate does.
    leaders = dict.fromkeys(leader[name] for name, plate in plan.plates.items() if not plate.runs_in)
    return [tuple(plate for name, plate in plan.plates.items() if leader[name] == each) for each in leaders]


def solid(layer: Layer) -> Iterator[Plate]:
    """Without the blocks, which their guides cover."""
    return (plate for plate in layer if not plate.runs_in)


def find_levels(plan: Plan, sweeps: Sweeps, *, thorough: bool = True) -> Levels:
    layers = layers_of(plan)
    numbers = {plate.name: number for number, layer in enumerate(layers) for plate in layer}
    posts, sweeping = {}, {}
    for pin in plan.pins:
        joins = sorted({numbers[plate.name] for plate, _ in plan.on(pin)})
        others = (plate for number, layer in enumerate(layers) if number not in (0, *joins) for plate in solid(layer))
        sweeping[pin] = {numbers[plate.name]: plate.name for plate in others if sweeps.pin(plan, plate, pin)}
        if plan.pins[pin].kind == "latch":  # Its last plate moves free of it in one mode, so must lie at its end.
            last = plan.on(pin)[-1][0].name
            sweeping[pin][numbers[last]] = last
        # A kit's posts stand rigid in the frame. Its pivots are overhung, so their length counts for more.
        moves = plan.sizes.screw and any(plate.link != FRAME for plate, _ in plan.on(pin))
        posts[pin] = Post(joins, list(sweeping[pin]), 3 if moves else 1)
    levels = _as_listed(plan, layers)
    if levels is None or cost_of(levels, list(posts.values()))[0]:
        levels = best_stack(
            _clashes(plan, layers, list(posts.values()), sweeps), list(posts.values()), thorough=thorough
        ).levels
    found = [
        Obstruction(pin, sweeping[pin][number]) for pin, post in posts.items() for number in in_the_way(levels, post)
    ]
    result = Levels(plan, {name: levels[number] for name, number in numbers.items()}, found, ())
    found += _crossing_pins(result) if plan.sizes.screw else ()
    return Levels(plan, result.of, found, (len(found), *cost_of(levels, list(posts.values()))[1:]))


def _as_listed(plan: Plan, layers: Sequence[Layer]) -> list[int] | None:
    """The order of the kind's own heights, where the kind supplies all the plates that move."""
    if plan.sizes.screw or not all(plate.given for layer in layers[1:] for plate in layer):
        return None
    heights = [min(plate.given.z for plate in layer if plate.given) for layer in layers[1:]]
    return [0, *(1 + np.argsort(np.argsort(heights, kind="stable"))).tolist()]


def _clashes(plan: Plan, layers: Sequence[Layer], posts: Sequence[Post], sweeps: Sweeps) -> Array:
    """Which layers cannot share a level."""
    apart = {pair for post in posts for pair in combinations(post.joins, 2)}
    if plan.sizes.screw:  # Washers and nuts may be wider than the plates that they hold.
        apart |= {(min(a, b), max(a, b)) for post in posts for a in post.joins for b in post.swept_by}
    clashes = np.zeros((len(layers), len(layers)), dtype=bool)
    for i, j in combinations(range(1, len(layers)), 2):
        # A wall has a level to itself, which leaves it free to reach for its posts.
        wall = any(plate.use == "wall" for plate in (*layers[i], *layers[j]))
        meet = (sweeps.plates(one, other) for one in solid(layers[i]) for other in solid(layers[j]))
        clashes[j, i] = wall or (i, j) in apart or any(meet)
    return clashes


def _crossing_pins(levels: Levels) -> list[Obstruction]:
    spans = {pin: levels.span(pin) for pin in levels.plan.pins}
    return [
        Obstruction(a, b) for a, b in crossing(levels.plan) if spans[a][0] <= spans[b][1] and spans[b][0] <= spans[a][1]
    ]
