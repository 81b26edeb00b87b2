"""A mechanism's solids, named, coloured and placed."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import count, cycle

import numpy as np

from centrode.exporters.cad.shapes import Component, Fused, Prism, Shape, Turned, face_of
from centrode.exporters.turned import coil_ends, half_sections, own_sections
from centrode.geometry.contour import Line
from centrode.geometry.motion import Motion, poses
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


def components(mechanism: Mechanism, shapes: Mapping[str, Shape], *, input_deg: float | None = None) -> list[Component]:
    """One for each body and each other part that is in `shapes`, each item of hardware and each spring."""
    at = float(mechanism.inputs[0]) if input_deg is None else math.radians(input_deg)
    found, taken = [], {"assembly"}
    for each in (*_plates(mechanism, shapes, at), *_hardware(mechanism, at), *_springs(mechanism, at)):
        numbered = (f"{each.name}-{n}" for n in count(2) if f"{each.name}-{n}" not in taken)
        found.append(each._replace(name=next(numbered)) if each.name in taken else each)
        taken.add(found[-1].name)
    return found


def plate_shape(part: Part) -> Shape:
    plate = Prism(face_of(part.region, part.tolerance), part.thickness)
    if part.hub is None:
        return plate
    return Fused([(plate, 0.0), (Prism(face_of(part.hub_region(), part.tolerance), part.hub.length), part.hub.z)])


def body_shapes(mechanism: Mechanism, plates: Mapping[str, Shape]) -> dict[str, Shape]:
    """The stacked plates of each body as one, with the lowest standing on z = 0."""
    bodies: dict[str, Shape] = {}
    for name, members in mechanism.bodies.items():
        if all(part.name in plates for part in members):
            floor = min(part.z for part in members)
            layers = [(plates[part.name], part.z - floor) for part in members]
            bodies[name] = Fused(layers) if len(layers) > 1 else layers[0][0]
    return bodies


def _plates(mechanism: Mechanism, shapes: Mapping[str, Shape], at: float) -> Iterator[Component]:
    groups: dict[str, list[Part]] = {}
    for part in mechanism.assembled:
        groups.setdefault(part.body or part.name, []).append(part)
    for (name, members), color in zip(groups.items(), cycle(_PLATES)):
        if members[0].motion is not None and name in shapes:
            yield Component(name, shapes[name], *_pose(members[0].motion, at), min(part.z for part in members), color)


def _hardware(mechanism: Mechanism, at: float) -> Iterator[Component]:
    shared = cache(lambda sections, _item: _turned(sections))
    for item in mechanism.hardware:
        for shape in shared(own_sections(item), item.item):
            yield Component(item.name, shape, *_pose(item.motion, at), item.z, item=item.item)


def _springs(mechanism: Mechanism, at: float) -> Iterator[Component]:
    """Each is the tube that its coil fills."""
    for spring in mechanism.springs:
        first, last = coil_ends(mechanism, spring, at)
        for shape in _turned([Section(0, abs(last - first), spring.diameter, 0.8 * spring.diameter)], upright=False):
            angle = cmath.phase(last - first) - math.pi / 2
            yield Component(spring.name, shape, first, angle, spring.z, item=spring.item)


def _turned(sections: Iterable[Section], *, upright: bool = True) -> list[Turned]:
    return [
        Turned([list(map(Line, loop.tolist(), np.roll(loop, -1).tolist()))], upright)
        for loop in half_sections(sections)
    ]


def _pose(motion: Motion, at: float) -> tuple[complex, float]:
    (position,), (angle,) = poses(motion, [at])
    return complex(position), float(angle)
