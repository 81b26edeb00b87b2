"""Ways out for a machine whose plates cannot be stacked without one sweeping across a pin.

They are the classic ones: a pivot or a slot carried by another wall of the frame; a link split into two arms on a
shaft; and a plate that goes round the pin. The simplest that works is taken.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.shapes import rounded_hull
from centrode.machine.frame_walls import MOST_WALLS, blocks_in, carried, on_posts, walls_of
from centrode.machine.levels import Levels, Obstruction, find_levels
from centrode.machine.links import make_shaft
from centrode.machine.outlines import corners_of
from centrode.machine.plan import Plan
from centrode.machine.plate import Bar, Hole, Opening, Plate
from centrode.machine.slides import add_rails
from centrode.machine.sweeps import Sweeps
from centrode.model import FRAME

_MOST_BRIDGES = 10
# These three keep a refusal to a few seconds.
_MOST_REMEDIES, _BRANCHES, _TRIALS_A_BRANCH = 4, 2, 24


def with_bridge(plain: Levels, sweeps: Sweeps) -> Levels:
    """The best stack with one more wall, or the plain one if that frees no pin."""
    trials = sorted((find_levels(plan, sweeps) for plan in _bridged(plain.plan)), key=lambda trial: trial.cost)
    best = plain
    for trial in trials[:3]:
        if trial.cost[0] < best.cost[0]:
            standing = find_levels(on_posts(trial), sweeps)
            best = standing if standing.cost[0] < best.cost[0] else best
    return best


def remedied(plain: Levels, sweeps: Sweeps, *, walls: bool) -> Levels:
    """A stack that works after a few remedies, or else the plain one."""
    branches, seen = [plain], set()
    for _ in range(_MOST_REMEDIES):
        trials = []
        for branch in branches:
            for plan in islice(_remedies(branch, walls=walls), _TRIALS_A_BRANCH):
                if (key := frozenset(plan.plates.values())) not in seen:
                    seen.add(key)
                    trials.append(find_levels(plan, sweeps, thorough=False))
        trials.sort(key=lambda trial: (trial.cost[0], len(trial.plan.plates), trial.cost))
        for trial in (trial for trial in trials[:4] if not trial.obstructions):
            standing = find_levels(on_posts(trial), sweeps) if walls_of(trial.plan) else trial
            if not standing.obstructions:
                return standing
        branches = [trial for trial in trials if trial.obstructions][:_BRANCHES]
    return plain


def with_raised_rails(levels: Levels, sweeps: Sweeps) -> Levels:
    """A block that is driven through a tall pin would tilt and jam, so its slot is raised on posts where it can be."""
    for slot in levels.plan.base.slots:
        blocks = blocks_in(levels.plan, slot)
        if isinstance(slot, Bar) and len(blocks) == 1 and (reach := _reach(levels, blocks[0])) > 1:
            plan = levels.plan.copy()
            plan.put(replace(plan.base, slots=tuple(each for each in plan.base.slots if each != slot)))
            plan.put(replace(blocks[0], runs_in=add_rails(plan, plan.base, slot)))
            raised = find_levels(plan, sweeps)
            if not raised.obstructions and _reach(raised, blocks[0]) < reach:
                levels = raised
    return levels


def _reach(levels: Levels, block: Plate) -> int:
    """In levels, of the longest pin through a block."""
    return max(high - low for low, high in (levels.span(hole.pin) for hole in block.holes))


def _overhung(plan: Plan) -> list[Hole]:
    """The pivots that may leave the base. The input shaft stays, where a motor can reach it."""
    inputs = {hole.pin for plate in plan.plates_of(plan.scheme.input) for hole in plate.holes if hole.fixed}
    return [hole for hole in plan.base.holes if plan.pins[hole.pin].kind in ("pin", "shaft") and hole.pin not in inputs]


def _bridged(plan: Plan) -> Iterator[Plan]:
    pivots = _overhung(plan)
    subsets = (subset for size in range(1, len(pivots) + 1) for subset in combinations(pivots, size))
    for holes in islice(subsets, _MOST_BRIDGES):
        yield (bridged := carried(plan, None, holes))
        for hole in holes:
            for plate, center in bridged.on(hole.pin):
                yield from islice(_split(bridged, plate, center), 1)


def _remedies(levels: Levels, *, walls: bool) -> Iterator[Plan]:
    plan = levels.plan
    involved = {by for _, by in levels.obstructions}
    involved |= {plate.name for pin, _ in levels.obstructions for plate, _ in plan.on(pin)}
    for obstruction in levels.obstructions:
        yield from _passage(plan, obstruction)
    if walls:
        for wall in chain((wall.name for wall in walls_of(plan)), [None] if len(walls_of(plan)) < MOST_WALLS else []):
            yield from (carried(plan, wall, [hole]) for hole in _overhung(plan))
            yield from (carried(plan, wall, slots=[slot]) for slot in plan.base.slots)
    for plate in (plate for plate in plan.plates.values() if plate.name in involved):
        on_frame = {hole.pin for each in plan.plates_of(FRAME) for hole in each.holes}
        for center in sorted(plate.holes, key=lambda hole: hole.pin not in on_frame):
            yield from _split(plan, plate, center)


def _split(plan: Plan, plate: Plate, center: Hole) -> Iterator[Plan]:
    """A link as two plates on a shaft at one of its pivots: an arm to one other pivot, and the rest."""
    pin = plan.pins.get(center.pin)
    if plate.link == FRAME or plate.given or plate.block or pin is None or any(p.block for p, _ in plan.on(pin.name)):
        return
    others = [hole for hole in plate.holes if hole != center]
    if (pin.kind == "pin" or (pin.kind == "shaft" and center.fixed)) and len(others) + len(plate.slots) > 1:
        for moved in (
            hole for hole in others if hole.pin in plan.pins and plan.pins[hole.pin].kind in ("pin", "shaft")
        ):
            parted, name = plan.copy(), plan.free_name(f"{plate.name}-arm")
            rest = replace(plate, holes=(center, *(hole for hole in others if hole != moved)))
            parted.put(rest, Plate(name, plate.link, plan.sizes, (center, moved), use="arm"))
            make_shaft(parted, pin.name, {each.name: hole.at for each, hole in parted.on(pin.name)}, plate.link)
            yield parted


def _passage(plan: Plan, obstruction: Obstruction) -> Iterator[Plan]:
    """A link with an opening for a pin that only wanders about between its joints."""
    plate = plan.plates.get(obstruction.by)
    if plate is None or plate.given or plate.use == "spring" or plan.pins[obstruction.pin].kind == "latch":
        return
    path = plan.path(obstruction.pin, seen_from=plate.link)
    swept = shapely.multipoints(coordinates(path)).convex_hull.simplify(plan.sizes.clearance / 2)
    radius = plan.pins[obstruction.pin].radius + 2 * plan.sizes.clearance
    if plate.room(swept) >= radius + plan.sizes.wall / 2 and np.sqrt(swept.area) < plan.sizes.proportions.longest / 2:
        opened = plan.copy()
        opened.put(replace(plate, slots=(*plate.slots, Opening(rounded_hull(corners_of(swept), radius)))))
        yield opened
