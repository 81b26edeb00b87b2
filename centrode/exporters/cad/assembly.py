"""A mechanism's solids, named, coloured and placed. Importing this loads the CAD kernel."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import count, cycle
from typing import TYPE_CHECKING

from centrode.exporters.cad import solids
from centrode.geometry.motion import Motion, poses

if TYPE_CHECKING:
    import cadquery

    from centrode.model import Mechanism, Part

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


def assemble(
    mechanism: Mechanism, plates: Mapping[str, cadquery.Solid], *, input_deg: float | None = None
) -> cadquery.Assembly:
    """One component for each body, each other part that has a solid in `plates`, and each item of hardware."""
    at = mechanism.inputs[0] if input_deg is None else math.radians(input_deg)
    components: list[solids.Component] = []
    taken = {"assembly"}

    def add(name: str, solid: cadquery.Solid, motion: Motion, z: float, color: tuple[float, float, float]) -> None:
        (position,), (angle,) = poses(motion, [at])
        unique = name if name not in taken else next(f"{name}-{n}" for n in count(2) if f"{name}-{n}" not in taken)
        taken.add(unique)
        components.append(solids.Component(unique, solid, complex(position), float(angle), z, color))

    for (name, members), color in zip(_rigid_groups(mechanism), cycle(_PLATES)):
        if members[0].motion is not None and all(part.name in plates for part in members):
            add(name, body_solid(members, plates), members[0].motion, min(part.z for part in members), color)
    for item in mechanism.hardware:
        add(item.name, solids.tube(item.diameter, item.inner_diameter, item.length), item.motion, item.z, _STEEL)
    return solids.assembly("assembly", components)


def part_solid(part: Part) -> cadquery.Solid:
    plate = solids.extrude(part.region, part.thickness, part.tolerance)
    if part.hub is None:
        return plate
    boss = solids.extrude(part.hub_region(), part.hub.length, part.tolerance)
    return solids.fused([plate, boss.translate((0, 0, part.hub.z))])


def body_solid(members: Sequence[Part], plates: Mapping[str, cadquery.Solid]) -> cadquery.Solid:
    """Stacked plates as one solid, with the lowest standing on z = 0."""
    if len(members) == 1:
        return plates[members[0].name]
    floor = min(part.z for part in members)
    return solids.fused([plates[part.name].translate((0, 0, part.z - floor)) for part in members])


def _rigid_groups(mechanism: Mechanism) -> list[tuple[str, list[Part]]]:
    groups: dict[str, list[Part]] = {}
    for part in mechanism.assembled:
        groups.setdefault(part.body or part.name, []).append(part)
    return list(groups.items())
