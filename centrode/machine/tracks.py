"""Holds on a body that has no joint, and only rolls on another.

If one of its points runs on a circle, a link joins that point to the frame. Otherwise two of its points run in curved
slots of the frame. The normals of their paths cross at the pole, so the slots guide it as the rolling edges do.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from centrode.errors import MechanismError
from centrode.geometry.contour import Arc, Contour, Piece, Trace, coordinates
from centrode.geometry.curves import parallel
from centrode.geometry.jet import Array, Curve, Jet, arg, values
from centrode.geometry.motion import Pose, path, relative
from centrode.machine.cycle import Cycle
from centrode.machine.fits import pin_of
from centrode.machine.plan import Plan
from centrode.machine.plate import Hole, Opening, spot
from centrode.model import FRAME, Body, Contact, Pivot, Scheme


def unjointed(scheme: Scheme) -> list[str]:
    joined = {
        FRAME,
        *(body for pivot in scheme.pivots for body in pivot.at),
        *(slide.runner for slide in scheme.slides),
    }
    return [body.name for body in scheme.bodies if body.name not in joined]


def with_radius_links(scheme: Scheme, contacts: Sequence[Contact], cycle: Cycle) -> Scheme:
    """Only teeth keep a body that hangs on one link from slipping. Slots need no spring to close the contact."""
    for name in unjointed(scheme):
        scheme = replace(scheme, preloads=[preload for preload in scheme.preloads if preload.body != name])
        body = scheme.body(name)
        discs = (plate.region.outer.grid(np.linspace(0, 1, 8, endpoint=False)).value.mean() for plate in body.plates)
        ends = list(body.points.values())
        middles = [(a + b) / 2 for a, b in combinations(ends, 2)]
        for at in (0j, *ends, *middles, *discs) if any(contact.mesh for contact in contacts) else ():
            if (center := _center_of(cycle.path(name, at))) is not None:
                link, radius = _radius_link(body, complex(at), center), abs(cycle.path(name, at)[0] - center)
                joints = [
                    Pivot("O", {FRAME: center, link.name: 0j}),
                    Pivot("A", {link.name: complex(radius), name: at}),
                ]
                scheme = replace(
                    scheme, bodies=[*scheme.bodies, link], joints=[*scheme.joints, *joints], input=link.name
                )
                break
    return scheme


def _center_of(points: Array) -> complex | None:
    """Of the circle that the points lie on, if they do."""
    terms = np.column_stack([2 * points.real, 2 * points.imag, np.ones(len(points))])
    (x, y, _), *_ = np.linalg.lstsq(terms, abs(points) ** 2)
    radii = abs(points - complex(x, y))
    return complex(round(x, 6), round(y, 6)) if np.ptp(radii) < 1e-4 and 1 < radii[0] < 1e4 else None


def _radius_link(body: Body, at: complex, center: complex) -> Body:
    return Body("crank", lambda t: Pose(t.constant(center), arg(body.motion(t).place(at) - center)))


def add_tracks(plan: Plan, body: str) -> None:
    sizes, cycle = plan.sizes, plan.cycle
    half, ends = (sizes.pin + sizes.fit) / 2, (float(cycle.inputs[0]), float(cycle.inputs[-1]))
    places = [
        at for at in _places_beside(plan, body) if _is_simple(cycle.path(body, at, seen_from=FRAME), half + sizes.wall)
    ]
    pair = _best_pair(cycle.path(body, np.array(places, dtype=complex), seen_from=FRAME, every=4), sizes.width)
    if pair is None:
        raise MechanismError(
            f"Nothing can hold {body} on: the paths of its points are too long or too sharply bent for slots in the "
            "frame, and it has no teeth with a point that runs on a circle. Shorten the span, or add [teeth]."
        )
    motion = relative(cycle.motions[body], cycle.motions[FRAME])
    for at in (places[index] for index in pair):
        link, pin = plan.link_of(body), pin_of(sizes, plan.free_name("track"), "guide")
        plan.join(pin, {link.name: at}, fixed=[link.name])
        slot = Opening(_slot(path(motion, at), *ends, half))
        start = complex(cycle.path(body, at, seen_from=FRAME)[0])
        base = plan.base.drilled(Hole(pin.name, start, 2 * half, cut=False))
        plan.put(replace(base, slots=(*base.slots, slot)))


def _places_beside(plan: Plan, body: str) -> list[complex]:
    """Near the body's plates, where a pin can pass down to the base."""
    own, width = plan.plates_of(body), plan.sizes.width
    near = shapely.union_all([plate.shape for plate in own if plate.given]).buffer(4 * width)
    left, bottom, right, top = near.bounds
    step = math.ceil(math.sqrt(near.area / 250))
    grid = (np.arange(round(left), right, step) + 1j * np.arange(round(bottom), top, step)[:, None]).ravel()
    grid = grid[shapely.contains_xy(near, grid.real, grid.imag)]
    grid = grid[plan.clear_of([plate for plate in plan.plates.values() if plate.given], body, grid)]
    return [at for at in grid.tolist() if all(plate.room(spot(at)) > width / 2 for plate in own)]


def _is_simple(points: Array, reach: float) -> bool:
    """Whether a path bends gently everywhere, and nowhere comes back to within twice `reach` of itself."""
    steps = np.diff(points)
    if not abs(steps).all() or (abs(np.angle(steps[1:] / steps[:-1])) * reach > abs(steps[1:])).any():
        return False
    along, points = np.append(0, np.cumsum(abs(steps)))[::8], points[::8]
    return not ((abs(points[:, None] - points) < 2 * reach) & (abs(along[:, None] - along) > math.pi * reach)).any()


def _best_pair(paths: Array, apart: float) -> tuple[int, int] | None:
    """Of the paths that keep `apart`, the two that stay least parallel. Parallel ones would let the body slide."""
    steps, lines = np.diff(paths), shapely.linestrings(coordinates(paths))
    first, second = np.triu_indices(len(paths), 1)

    def least_sine(pairs: slice | int, every: int) -> Array:
        one, other = steps[first[pairs], ::every], steps[second[pairs], ::every]
        return np.asarray(abs(np.sin(np.angle(one / other))).min(axis=-1))

    # A few poses give each pair an upper bound, so that most pairs need no closer look.
    bounds, found = least_sine(slice(None), max(steps.shape[1] // 6, 1)), dict[int, float]()
    best = -1.0
    for pair in np.argsort(-bounds).tolist():
        if bounds[pair] < best - 1e-9:
            break
        if (sine := float(least_sine(pair, 1))) >= best and lines[first[pair]].distance(lines[second[pair]]) > apart:
            best = found[pair] = sine
    chosen = max(sorted(found), key=found.__getitem__, default=None)
    return None if chosen is None else (int(first[chosen]), int(second[chosen]))


def _slot(curve: Curve, start: float, end: float, half: float) -> Contour:
    """Its round ends are the stops of the motion."""
    tips = curve(Jet.variable(np.array([start, end]), 1))
    sides = [parallel(curve, side * half) for side in (1, -1)]
    pieces: list[Piece] = []
    for side, (first, last), tip in zip(sides, ((start, end), (end, start)), tips.value[::-1].tolist(), strict=True):
        pieces += [Trace(side, first, last), Arc(tip, half, cmath.phase(complex(values(side, last)) - tip), math.pi)]
    return Contour(pieces)
