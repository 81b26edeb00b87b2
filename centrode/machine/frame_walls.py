"""Further walls of the frame, on two posts each, for the pivots and slots that cannot be in the base.

Where two cranks turn fully round each other's pivots, each sweeps across the other's shaft unless the shafts come from
opposite sides.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.machine.fits import pin_of
from centrode.machine.levels import Levels
from centrode.machine.plan import Plan
from centrode.machine.plate import Bar, Hole, Opening, Plate, spot
from centrode.model import FRAME

MOST_WALLS = 2
"""Besides the base."""
_DIRECTIONS = 24


def walls_of(plan: Plan) -> list[Plate]:
    return [plate for plate in plan.plates.values() if plate.use == "wall"]


def carried(plan: Plan, wall: str | None, holes: Sequence[Hole] = (), slots: Sequence[Bar | Opening] = ()) -> Plan:
    """With some holes and slots of the base moved to that wall, or to a new one, which has no posts yet."""
    plan, base = plan.copy(), plan.base
    target = (
        plan.plates[wall] if wall else Plate(plan.free_name("bridge"), FRAME, plan.sizes, use="wall", width=base.width)
    )
    kept = (
        tuple(hole for hole in base.holes if hole not in holes),
        tuple(slot for slot in base.slots if slot not in slots),
    )
    plan.put(replace(base, holes=kept[0], slots=kept[1]))
    plan.put(replace(target, holes=(*target.holes, *holes), slots=(*target.slots, *slots)))
    plan.put(*(replace(block, runs_in=target.name) for slot in slots for block in blocks_in(plan, slot)))
    return plan


def blocks_in(plan: Plan, slot: Bar | Opening) -> list[Plate]:
    """Those that run in a slot of the base."""
    blocks = ((plate, plate.block) for plate in plan.plates.values() if plate.block and plate.runs_in == plan.base.name)
    starts = ((plate, plan.cycle.path(plate.link, sum(bar.corners()) / 4, seen_from=FRAME)[0]) for plate, bar in blocks)
    return [plate for plate, start in starts if slot.shape().contains(spot(start))]


def on_posts(trial: Levels) -> Plan:
    """With the shortest walls whose posts stand outside all that moves under them, and that no pin runs into."""
    plan = trial.plan.copy()
    for wall in sorted(walls_of(plan), key=lambda wall: trial.of[wall.name]):
        plan.fasten(plan.base.name, wall.name, _best_feet(plan, trial, wall), pin_of(plan.sizes, "", "post"))
    return plan


def _best_feet(plan: Plan, trial: Levels, wall: Plate) -> tuple[complex, complex]:
    level, width = trial.of[wall.name], plan.sizes.width
    features = [*(hole.at for hole in wall.holes), *(corner for slot in wall.slots for corner in slot.corners())]
    center = complex(np.mean(features))
    feet = _feet(plan, [plate for plate in plan.plates.values() if 0 < trial.of[plate.name] < level], center)
    passing = [pin for pin in trial.plan.pins if _passes(trial, pin, wall)]
    paths = [shapely.multipoints(coordinates(np.unique(plan.path(pin, seen_from=FRAME, every=2)))) for pin in passing]

    pairs = [pair for pair in combinations(feet, 2) if abs(pair[0] - pair[1]) > 2 * width]
    spans = shapely.convex_hull(shapely.linestrings(coordinates(np.array([[*pair, *features] for pair in pairs]))))
    bends = np.array([abs(one - center) + abs(other - center) - abs(one - other) for one, other in pairs])
    shapely.prepare(paths)
    struck = sum((shapely.dwithin(path, spans, 1.2 * width) for path in paths), np.zeros(len(pairs)))
    return pairs[np.lexsort((shapely.length(spans) + 4 * bends, struck))[0]]


def _feet(plan: Plan, below: Sequence[Plate], center: complex) -> list[complex]:
    """In each direction, the nearest place for a post."""
    sizes = plan.sizes
    distances = 1.5 * sizes.width + np.linspace(0, 1, 80) ** 1.5 * 3 * (sizes.proportions.extent + 2 * sizes.width)
    places: Array = center + np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)[:, None] * distances

    def has_room(at: complex) -> bool:
        return all(plate.room(spot(at)) >= sizes.width for plate in plan.plates_of(FRAME))

    clear = plan.clear_of(below, FRAME, places)
    return [complex(next(filter(has_room, ray[free]), ray[-1])) for ray, free in zip(places, clear, strict=True)]


def _passes(trial: Levels, pin: str, wall: Plate) -> bool:
    low, high = trial.span(pin)
    return all(hole.pin != pin for hole in wall.holes) and low < trial.of[wall.name] < high
