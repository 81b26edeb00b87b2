"""A body of two layers of plates, such as a groove cam, as one block with a pocket."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import shapely

from centrode.exporters.gcode.machine import Machine
from centrode.exporters.gcode.milling import clearing, milled, through_cuts
from centrode.exporters.gcode.paths import Cut, enclosed, offset_paths
from centrode.exporters.outlines import ExportWarning
from centrode.geometry.arcs import ArcPath
from centrode.model import Part

# Of the cutter's diameter. Clearing leaves this on the walls, for the last cut along them.
_ALLOWANCE = 0.04


class Block(NamedTuple):
    thickness: float
    turned_over: bool
    cuts: list[Cut]


def block_of(name: str, plates: Sequence[Part], machine: Machine) -> Block | None:
    """None unless the body is one back with a layer of plates on it that nowhere overhang it."""
    back = max(plates, key=lambda plate: plate.polygon().area)
    layer = [plate for plate in plates if plate is not back]
    if len({(round(plate.z, 6), round(plate.thickness, 6)) for plate in layer}) != 1:
        return None
    standing, slack = shapely.union_all([plate.polygon() for plate in layer]), 3 * machine.tolerance
    if not standing.difference(back.polygon()).buffer(-slack).is_empty:
        return None
    depth, turned_over = layer[0].thickness, layer[0].z < back.z
    if turned_over:  # Mirroring will reverse the sense of each path.
        machine = replace(machine, settings=machine.settings.model_copy(update={"climb": not machine.settings.climb}))
    outline, *holes = paths = offset_paths(back, machine)
    walls = [path for plate in layer for path in offset_paths(plate, machine) if not _among(path, paths, slack)]
    free = enclosed(outline, slack).difference(standing.buffer((0.5 + _ALLOWANCE) * machine.tool))
    pocket = back.polygon().difference(standing).buffer(-slack)
    shapely.prepare(standing)
    rims = [enclosed(path, machine.tolerance).boundary for path in walls]
    if shapely.dwithin(standing, rims, machine.tool / 2 - slack).any():
        message = f"{name} gets no program as one block, since a cutter of {machine.tool:g} mm does not fit its pocket."
        warnings.warn(message, ExportWarning, stacklevel=2)
        return None
    areas = [area for area in shapely.get_parts(free) if area.intersects(pocket)]
    cuts = [milled("pocket, clearing", ring, depth, machine) for area in areas for ring in clearing(area, machine.tool)]
    cuts += [milled("pocket, wall", wall, depth, machine) for wall in walls]
    cuts += through_cuts([outline, *holes], depth + back.thickness, machine)
    return Block(depth + back.thickness, turned_over, [cut.mirrored() if turned_over else cut for cut in cuts])


def _among(path: ArcPath, others: Sequence[ArcPath], slack: float) -> bool:
    """Whether a path is one of those that go right through the block."""
    area = enclosed(path, slack / 3)
    return any(area.symmetric_difference(enclosed(other, slack / 3)).area < slack * area.length for other in others)
