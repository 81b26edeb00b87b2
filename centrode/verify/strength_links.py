"""The nominal stress in a link and its buckling load, from sections across its outline as it is written."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import FRAME, Part
from centrode.settings import Material
from centrode.verify.strength_forces import PlateForce, Structure
from centrode.verify.strength_joints import Demand

_SECTIONS = 24
# No plate is quite flat, and its pins load it off its middle plane, so it is allowed this share of Euler's load.
_BUCKLING_SHARE = 1 / 3


def link_demands(structure: Structure) -> Iterator[Demand]:
    """For each link, on the way from its first pivot to each of its other pivots. Wheels and cams are no links."""
    mechanism = structure.mechanism
    contacts = mechanism.contacts if structure.scheme.supply != "linkage" else ()
    wheels = {contact.first for contact in contacts} | {contact.second for contact in contacts if contact.mesh}
    for part in mechanism.assembled:
        if not part.material or part.link == FRAME or part.name in wheels or part.region.outer.circle:
            continue
        seats = [(axle.item, seat) for axle in structure.axles for seat in axle.seats if seat.part is part]
        if not seats:
            continue
        root = min(seats, key=lambda found: (found[0].role != "shaft", abs(found[1].at)))[1].at
        forces = structure.carried_by(part)
        ends = {root, *(complex(np.mean(np.nan_to_num(force.at))) for force in forces)}
        farthest = max(ends, key=lambda end: abs(end - root))
        for end in dict.fromkeys([*(seat.at for _, seat in seats), farthest]):
            if abs(end - root) > part.thickness / 100:
                yield from _along(part, part.material, root, end, forces, structure.turn(part))


def _along(
    part: Part, material: Material, root: complex, end: complex, forces: Sequence[PlateForce], turn: Array
) -> Iterator[Demand]:
    """Each section bears all that acts beyond it. The root takes the rest, so that need not be known."""
    length, way = abs(end - root), (end - root) / abs(end - root)
    # The first and last sections pass through the holes, just on the loaded side of their centres.
    stations = np.linspace(1e-6, 1 - 1e-6, _SECTIONS) * length
    width, offset, modulus = _sections(part.polygon(), root + stations * way, 1j * way)
    centers = (root + (stations + 1j * offset) * way)[:, None]
    pull, moment = np.zeros((2, _SECTIONS, len(turn)))
    for force in forces:
        beyond = ((np.asarray(force.at) - root) / way).real > stations[:, None]
        pull += beyond * (force.force / (way * turn)).real
        moment += beyond * force.moment_about(centers, turn)
    stress = (abs(pull) / width[:, None] + abs(moment) / modulus[:, None]) / part.thickness
    weakest = int(np.argmax(np.nan_to_num(stress).max(axis=1)))
    place = complex(centers[weakest, 0])
    where = f"the section of {part.name} at ({round(place.real, 1) + 0:g}, {round(place.imag, 1) + 0:g}) mm"
    yield Demand(where, stress[weakest], material.root_limit, material, part, place, "thickness")
    middle = float(np.median(width))
    euler = math.pi**2 * material.modulus * min(part.thickness, middle) ** 2 / (12 * length**2)
    push, limit = np.maximum(-pull.min(axis=0), 0) / (middle * part.thickness), _BUCKLING_SHARE * euler
    yield Demand(f"{part.name}, in buckling", push, limit, material, part, (root + end) / 2, "thickness", 3)


def _sections(shape: shapely.Polygon, points: Array, across: complex) -> tuple[Array, Array, Array]:
    """Per unit of thickness: the area, how far across its centroid lies, and the section modulus."""
    lines = shapely.linestrings(coordinates(points[:, None] + shape.length * across * np.array([-1, 1])))
    found = np.full((len(points), 3), np.inf)
    found[:, 1] = 0
    for row, point, cut in zip(found, points, shapely.intersection(lines, shape), strict=True):
        strips = [shapely.get_coordinates(strip)[[0, -1]] for strip in shapely.get_parts(cut) if strip.length]
        if strips:
            edges = np.sort(((np.array(strips) @ np.array([1, 1j]) - point) / across).real)
            area = np.diff(edges).sum()
            center = np.diff(edges**2).sum() / 2 / area
            row[:] = area, center, np.diff((edges - center) ** 3).sum() / 3 / abs(edges - center).max()
    return found[:, 0], found[:, 1], found[:, 2]
