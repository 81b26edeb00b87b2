"""A second frame plate on two posts, for the pivots that cannot stand on the base.

Where two cranks turn fully round each other's pivots, each sweeps across the other's shaft unless
the shafts come from opposite sides. A link that is driven from one side of the bridge and drives on
the other becomes two plates on one shaft.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.geometry.linkage import FRAME
from centrode.profiles.linkages.layout import Layout
from centrode.profiles.linkages.levels import Levels, Sweeps, disc_of, find_levels
from centrode.profiles.linkages.plate import Plate, spot

_DIRECTIONS = 24
_MOST_CHOICES = 10


def with_bridge(plain: Levels, sweeps: Sweeps) -> Levels:
    """The best stack with a bridge, or the plain one if no bridge frees more pins."""
    name = plain.layout.free_name("bridge")
    trials = sorted((find_levels(layout, sweeps) for layout in _choices(plain.layout, name)), key=lambda t: t.cost)
    best = plain
    for trial in trials[:3]:
        if len(trial.fouls) < len(best.fouls):
            standing = find_levels(_on_posts(trial, name, sweeps), sweeps)
            best = standing if len(standing.fouls) < len(best.fouls) else best
    return best


def _choices(layout: Layout, name: str) -> Iterator[Layout]:
    """Bridges without their posts. The input shaft stays in the base, where a motor can reach it."""
    frame = layout.plates[FRAME]
    pivots = [hole for hole in frame.holes if layout.pins[hole.pin].kind == "pin"]
    subsets = (subset for size in range(1, len(pivots) + 1) for subset in combinations(pivots, size))
    for carried in islice(subsets, _MOST_CHOICES):
        bridged = layout.copy()
        kept = tuple(hole for hole in frame.holes if hole not in carried)
        bridged.put(replace(frame, holes=kept), Plate(name, FRAME, layout.sizes, carried))
        yield bridged
        for hole in carried:
            yield from _split(bridged, hole.pin)


def _split(layout: Layout, pivot: str) -> Iterator[Layout]:
    """Each link on the pivot as two plates: an arm with the joint that drives it, and the rest."""
    for plate, center in layout.on(pivot):
        others = [hole for hole in plate.holes if hole != center]
        if plate.link != FRAME and len(others) > 1 and not plate.block and others[0].pin in layout.pins:
            parted, pin = layout.copy(), layout.pins[pivot]
            fast = center._replace(diameter=layout.sizes.options(plate.name).bore or pin.diameter)
            arm = Plate(layout.free_name(f"{plate.name}-arm"), plate.link, layout.sizes, (fast, others[0]))
            parted.put(replace(plate, holes=(fast, *others[1:])), arm)
            parted.pins[pivot] = pin._replace(kind="shaft")
            yield parted


def _on_posts(trial: Levels, name: str, sweeps: Sweeps) -> Layout:
    """The shortest bridge whose posts stand outside all that moves under it, and that no pin runs into."""
    layout, level = trial.layout.copy(), trial.of[name]
    bridge = layout.plates[name]
    center = complex(np.mean([hole.at for hole in bridge.holes]))
    feet = _feet(layout, [plate for plate in layout.plates.values() if 0 < trial.of[plate.name] < level], center)
    passing = [_path(layout, pin, sweeps) for pin in layout.pins if _passes(trial, pin, name)]

    def faults(pair: tuple[complex, complex]) -> tuple[int, float]:
        span = shapely.multipoints(coordinates(np.array([*pair, *(hole.at for hole in bridge.holes)]))).convex_hull
        bent = abs(pair[0] - center) + abs(pair[1] - center) - abs(pair[0] - pair[1])
        return int(shapely.dwithin(span, passing, 1.2 * layout.sizes.width).sum()), span.length + 4 * bent

    apart = (pair for pair in combinations(feet, 2) if abs(pair[0] - pair[1]) > 2 * layout.sizes.width)
    best = min(apart, key=faults)
    layout.fasten(layout.plates[FRAME], bridge, best, post=True)
    return layout


def _feet(layout: Layout, below: Sequence[Plate], center: complex) -> list[complex]:
    """In each direction, the nearest place for a post."""
    sizes = layout.sizes
    distances = 1.5 * sizes.width + np.linspace(0, 1, 80) ** 1.5 * 3 * (sizes.extent + 2 * sizes.width)
    places: Array = center + np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)[:, None] * distances
    fixed = [plate for plate in layout.plates.values() if plate.link == FRAME]

    def has_room(at: complex) -> bool:
        return all(plate.room(spot(at)) >= sizes.width for plate in fixed)

    clear = layout.clear_of(below, FRAME, places)
    return [complex(next(filter(has_room, ray[free]), ray[-1])) for ray, free in zip(places, clear, strict=True)]


def _passes(trial: Levels, pin: str, plate: str) -> bool:
    joined = {other.name: trial.of[other.name] for other, _ in trial.layout.on(pin)}
    return plate not in joined and min(joined.values()) < trial.of[plate] < max(joined.values())


def _path(layout: Layout, pin: str, sweeps: Sweeps) -> shapely.Geometry:
    disc = disc_of(layout, pin)
    origin, turn = sweeps.poses[disc.link]
    return shapely.multipoints(coordinates(np.unique((origin + turn * disc.at)[::2])))
