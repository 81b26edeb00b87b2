"""A mechanism's solids, named, coloured and placed."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import count, cycle
from typing import NamedTuple

from centrode.exporters.cad import solids
from centrode.exporters.cad.solids import Solid
from centrode.exporters.turned import coil_ends, half_sections, own_sections
from centrode.geometry.contour import Region
from centrode.geometry.motion import Motion, poses
from centrode.geometry.shapes import polygon
from centrode.model import Mechanism, Part, Section

_PLATES = [
    (0.36, 0.60, 0.84),
    (0.93, 0.64, 0.29),
    (0.42, 0.72, 0.48),
    (0.72, 0.52, 0.78),
    (0.86, 0.45, 0.41),
    (0.76, 0.72, 0.36),
    (0.35, 0.74, 0.76),
]
_STEEL = (0.62, 0.64, 0.68)


class Component(NamedTuple):
    name: str
    solid: Solid
    """Equal items of hardware share one."""
    position: complex
    angle: float
    z: float
    color: tuple[float, float, float] = _STEEL
    item: str = ""
    """The name of a stock item's solid."""


def components(mechanism: Mechanism, plates: Mapping[str, Solid], *, input_deg: float | None = None) -> list[Component]:
    """One for each body, each other part that has a solid in `plates`, each item of hardware and each spring."""
    at = float(mechanism.inputs[0]) if input_deg is None else math.radians(input_deg)
    found, taken = [], {"assembly"}
    for each in (*_plates(mechanism, plates, at), *_hardware(mechanism, at), *_springs(mechanism, at)):
        numbered = (f"{each.name}-{n}" for n in count(2) if f"{each.name}-{n}" not in taken)
        found.append(each._replace(name=next(numbered)) if each.name in taken else each)
        taken.add(found[-1].name)
    return found


def plate_solid(part: Part) -> Solid:
    plate = solids.extrude(part.region, part.thickness, part.tolerance)
    if part.hub is None:
        return plate
    boss = solids.extrude(part.hub_region(), part.hub.length, part.tolerance)
    return solids.fused([plate, solids.raised(boss, part.hub.z)])


def body_solid(members: Sequence[Part], plates: Mapping[str, Solid]) -> Solid:
    """Stacked plates as one solid, with the lowest standing on z = 0."""
    if len(members) == 1:
        return plates[members[0].name]
    floor = min(part.z for part in members)
    return solids.fused([solids.raised(plates[part.name], part.z - floor) for part in members])


def _plates(mechanism: Mechanism, plates: Mapping[str, Solid], at: float) -> Iterator[Component]:
    groups: dict[str, list[Part]] = {}
    for part in mechanism.assembled:
        groups.setdefault(part.body or part.name, []).append(part)
    for (name, members), color in zip(groups.items(), cycle(_PLATES)):
        if members[0].motion is not None and all(part.name in plates for part in members):
            z = min(part.z for part in members)
            yield Component(name, body_solid(members, plates), *_pose(members[0].motion, at), z, color)


def _hardware(mechanism: Mechanism, at: float) -> Iterator[Component]:
    shared = cache(lambda sections, _item: _turned(sections))
    for item in mechanism.hardware:
        for solid in shared(own_sections(item), item.item):
            yield Component(item.name, solid, *_pose(item.motion, at), item.z, item=item.item)


def _springs(mechanism: Mechanism, at: float) -> Iterator[Component]:
    """Each is the tube that its coil fills."""
    for spring in mechanism.springs:
        first, last = coil_ends(mechanism, spring, at)
        for solid in _turned([Section(0, abs(last - first), spring.diameter, 0.8 * spring.diameter)], upright=False):
            angle = cmath.phase(last - first) - math.pi / 2
            yield Component(spring.name, solid, first, angle, spring.z, item=spring.item)


def _turned(sections: Iterable[Section], *, upright: bool = True) -> list[Solid]:
    return [solids.revolve(Region(polygon(loop.tolist())), upright=upright) for loop in half_sections(sections)]


def _pose(motion: Motion, at: float) -> tuple[complex, float]:
    (position,), (angle,) = poses(motion, [at])
    return complex(position), float(angle)
