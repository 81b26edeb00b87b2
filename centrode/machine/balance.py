"""`[parts.NAME] balance`: brings the centre of mass of a wheel or a cam, with all that turns with it, to its pivot.

The *unbalance* is the mass times the place of its centre: a complex number in kg·mm, in the part's axes. It is
measured on the machine as built, so keyways, spokes and the other plates on the shaft all count.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely

from centrode.advice import advised
from centrode.errors import InputError
from centrode.geometry.contour import Arc, Contour, Line, Region, coordinates
from centrode.geometry.jet import Array
from centrode.geometry.roots import solve
from centrode.geometry.shapes import circle
from centrode.machine.features import density_of
from centrode.machine.mass import mass_properties
from centrode.machine.order import Order
from centrode.model import Check, Figure, Mechanism, Part, Status

# What may be left of the unbalance. Sheet varies by more than this in thickness.
_RESIDUE = 0.02
_MOST_HOLES, _GRID = 24, 60
# The material that is left between a hole and the edge or the roots of teeth, as a share of the part's mean radius.
_RIM = 0.14
# Under a rim of less than this many tooth heights, a tooth breaks through the rim rather than at its root.
_RIM_PER_TOOTH = 1.2
# Half the angle of a counterweight's fan. A wider one adds more mass than moment.
_FAN = math.radians(60)

Build = Callable[[Mechanism, Order], Mechanism]


def balanced(mechanism: Mechanism, order: Order, build: Build) -> Mechanism:
    """The machine that `build` makes, with the holes and counterweights that are asked for."""
    asked = {name: options.balance for name, options in order.parts.items() if options.balance}
    if not asked:
        return build(mechanism, order)
    weights = {f"{name}-counterweight": name for name, how in asked.items() if how == "counterweight"}
    built = build(mechanism, replace(order, parts={n: each for n, each in order.parts.items() if n not in weights}))
    before = {name: _unbalance(built, _turning_part(built, name)) for name in asked}
    for weight, name in weights.items():
        if abs(before[name]) > _negligible(built, built.part(name)):
            mechanism = _with_counterweight(mechanism, built, name, weight, order)
    built = build(mechanism, order) if weights else built
    for name in (name for name, how in asked.items() if how == "holes"):
        drilled = _drilled(built, built.part(name), order)
        built = replace(built, parts=[drilled if part.name == name else part for part in built.parts])
    figures: dict[str, Figure] = {f"{name}_unbalance_kg_mm": abs(_unbalance(built, built.part(name))) for name in asked}
    checks = [_check(built, built.part(name), before[name], how) for name, how in asked.items()]
    return replace(built, figures={**built.figures, **figures}, checks=[*built.checks, *checks])


def _turning_part(mechanism: Mechanism, name: str) -> Part:
    position, angle = mechanism.poses.get(name, (np.zeros(1), np.zeros(1)))
    if not np.ptp(angle) or abs(position - position[0]).max() > 1e-6:
        raise InputError(
            f"parts.{name}.balance: only a part that turns on a fixed pivot can be balanced. Leave it out."
        )
    return mechanism.part(name)


def _rotor(mechanism: Mechanism, part: Part) -> list[Part]:
    """The plates that turn with it. They share its axes."""
    return [
        other for other in mechanism.assembled if other.motion is part.motion or (part.link and other.link == part.link)
    ]


def _unbalance(mechanism: Mechanism, part: Part) -> complex:
    position, angle = (column[0] for column in mechanism.poses[part.name])
    total = 0j
    for plate in _rotor(mechanism, part):
        mass, center, _ = mass_properties(plate)
        place, turn = (column[0] for column in mechanism.poses[plate.name])
        total += mass * (place + center * cmath.rect(1, turn) - position) * cmath.rect(1, -angle)
    return complex(total)


def _negligible(mechanism: Mechanism, part: Part) -> float:
    """The unbalance of a centre of mass that is off by the tolerance."""
    return mechanism.tolerance * sum(mass_properties(plate).mass for plate in _rotor(mechanism, part))


def _check(mechanism: Mechanism, part: Part, before: complex, how: str) -> Check:
    left, limit = abs(_unbalance(mechanism, part)), max(_RESIDUE * abs(before), _negligible(mechanism, part))
    means = "holes" if how == "holes" else "counterweight"
    message = (
        f"With its {means}, {part.name} has an unbalance of {left:.3g} kg·mm; without, of {abs(before):.3g} kg·mm."
    )
    if how == "counterweight" and all(hole.circle for hole in part.region.holes) and not mechanism.kit:
        message += " Fix the counterweight to the shaft with its x axis along the part's."
    status: Status = "pass" if left <= limit else "warn"
    remedy = "Leave out kit.spokes, or trim the counterweight by trial."
    check = Check("balance", status, message, left, limit, remedy, part=part.name, unit="kg·mm")
    return advised(check, {f"parts.{part.name}.balance": "counterweight"} if how == "holes" else None)


def _drilled(mechanism: Mechanism, part: Part, order: Order) -> Part:
    shape = part.polygon()
    radius = math.sqrt(shapely.Polygon(shape.exterior).area / math.pi)
    web = max(_RIM * radius / 2, order.least_web(part.thickness))
    least = max(web, order.least_gap(part.thickness))
    rim = max(_RIM * radius, web)
    # Opening the outline takes the teeth off it, so that the rim lies under their roots.
    solid = shapely.Polygon(shape.exterior)
    body = solid.buffer(-1.5 * rim).buffer(1.5 * rim)
    teeth = 0.0 if body.is_empty else float(shapely.distance(body, shapely.points(solid.exterior.coords)).max())
    free = body.buffer(-max(rim, _RIM_PER_TOOTH * teeth))
    taken = [shapely.Polygon(ring).buffer(web) for ring in shape.interiors]
    taken += [shapely.Point(at.real, at.imag).buffer(reach) for at, reach in _covered(mechanism, part, web)]
    wanted = _unbalance(mechanism, part) / (part.density * 1e-9 * part.thickness)
    enough = _negligible(mechanism, part) / (part.density * 1e-9 * part.thickness)
    holes = _holes(free.difference(shapely.union_all(taken)), wanted, enough, web, 0.51 * least)
    return replace(part, region=part.region.with_holes(*holes))


def _covered(mechanism: Mechanism, part: Part, web: float) -> Iterator[tuple[complex, float]]:
    """The material that the hub, collars and washers need."""
    yield 0j, max(0.9 * (part.bore or 0), part.hub.diameter / 2 + web / 2 if part.hub else 0, web)
    names = {plate.name for plate in _rotor(mechanism, part)}
    for item in mechanism.hardware:
        if item.on in names and item.z - 1e-6 <= part.z + part.thickness and item.z + item.length + 1e-6 >= part.z:
            yield item.at, item.diameter / 2


def _holes(free: shapely.Geometry, wanted: complex, enough: float, web: float, least: float) -> Iterator[Contour]:
    """Round holes in the free area whose first moment is the one `wanted`, or as near to it as there is room for.

    Each is the hole that takes most of what is left. As soon as one can take it all, it is placed to do so exactly.
    """
    if free.is_empty:
        return
    left, bottom, right, top = free.bounds
    grid = (np.linspace(left, right, _GRID) + 1j * np.linspace(bottom, top, _GRID)[:, None]).ravel()
    grid, cut = grid[shapely.contains_xy(free, grid.real, grid.imag)], list[tuple[complex, float]]()

    def room(places: Array) -> Array:
        found = shapely.distance(free.boundary, shapely.points(coordinates(places)))
        found *= shapely.contains_xy(free, places.real, places.imag)
        return np.min([found, *(abs(places - center) - radius - web for center, radius in cut)], axis=0)

    spare = room(grid)
    while abs(wanted) > enough and len(cut) < _MOST_HOLES and grid.size:
        ray = np.linspace(0, abs(grid).max(), 4 * _GRID)[1:] * wanted / abs(wanted)
        exact = np.sqrt(abs(wanted) / (math.pi * abs(ray)))
        if (fitting := np.flatnonzero((exact >= least) & (exact <= room(ray)))).size:
            yield circle(float(exact[fitting[-1]]), complex(ray[fitting[-1]]))
            return
        radii = np.minimum(spare, np.sqrt(np.maximum((wanted / grid).real, 0) / math.pi))
        rest = np.where(radii >= least, abs(wanted - math.pi * radii**2 * grid), np.inf)
        if np.isinf(rest[best := int(rest.argmin())]):
            return
        cut.append((complex(grid[best]), float(radii[best])))
        wanted -= math.pi * radii[best] ** 2 * grid[best]
        spare = np.minimum(spare, abs(grid - grid[best]) - radii[best] - web)
        yield circle(cut[-1][1], cut[-1][0])


def _with_counterweight(mechanism: Mechanism, built: Mechanism, name: str, weight: str, order: Order) -> Mechanism:
    """One more plate on the part's shaft, above all else, which shares its bore."""
    given, fitted = next((part for part in mechanism.parts if part.name == name), None), built.part(name)
    if given is None or not fitted.bore:
        raise InputError(f'parts.{name}.balance: a counterweight is for a wheel or a cam with a bore. Use "holes".')
    options, unbalance = order.options(weight), _unbalance(built, fitted)
    thickness = options.thickness or fitted.thickness
    moment = abs(unbalance) / (density_of(options, order.stock) * 1e-9 * thickness)
    near = [abs(loop).max() for loop in fitted.boundary.loops[1:] if abs(loop).min() < 0.75 * fitted.bore]
    bolts = order.options(name).bolt_circle
    boss = max(fitted.bore, *(1.4 * reach for reach in near), bolts.diameter / 2 + 1.5 * bolts.hole if bolts else 0)
    region = Region(_fan(boss, moment).moved(turn=-unbalance / abs(unbalance)))
    tops = [
        part.z + part.thickness + (part.hub.length if part.hub else 0)
        for part in (*built.assembled, *mechanism.assembled)
    ]
    z = max(tops) + 0.2 * thickness
    plate = Part(weight, region, given.motion, thickness, z, given.bore, blank_of=given.blank_of or name)
    scheme = mechanism.scheme
    if scheme:
        bodies = [replace(b, plates=[*b.plates, plate]) if b.name == fitted.link else b for b in scheme.bodies]
        scheme = replace(scheme, bodies=bodies)
    return replace(mechanism, parts=[*mechanism.parts, plate], scheme=scheme)


def _fan(boss: float, moment: float) -> Contour:
    """A boss with a fan along +x, between two tangents to the boss, whose area has that first moment."""

    def first_moment(radius: Array) -> Array:
        """Of the fan's sector, the boss's sector behind it, and the two triangles between them."""
        tangent = _FAN + np.arccos(boss / radius)
        triangles = boss * np.sqrt(radius**2 - boss**2) * (radius * math.cos(_FAN) + boss * np.cos(tangent)) / 3
        return np.asarray(2 / 3 * (radius**3 * math.sin(_FAN) - boss**3 * np.sin(tangent)) + triangles)

    radius = float(solve(lambda radius: first_moment(radius) - moment, boss, boss + 2 * moment ** (1 / 3)))
    tangent = _FAN + math.acos(boss / radius)
    corner, foot = cmath.rect(radius, _FAN), cmath.rect(boss, tangent)
    return Contour(
        [
            Arc(0j, radius, -_FAN, 2 * _FAN),
            Line(corner, foot),
            Arc(0j, boss, tangent, math.tau - 2 * tangent),
            Line(foot.conjugate(), corner.conjugate()),
        ]
    )
