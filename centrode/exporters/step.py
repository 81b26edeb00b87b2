"""STEP: each part as one solid, and the assembly."""

from __future__ import annotations

import math
from pathlib import Path

from centrode.mechanism import Mechanism


def write(mechanism: Mechanism, folder: Path) -> None:
    import cadquery

    (folder / "step").mkdir()
    assembly = cadquery.Assembly(name="assembly")
    for part in mechanism.parts:
        solid = part.solid()
        solid.exportStep(str(folder / "step" / f"{part.name}.step"))
        if part.motion:
            position, angle = (column[0] for column in mechanism.poses[part.name])
            place = cadquery.Location((position.real, position.imag, part.z), (0, 0, 1), math.degrees(angle))
            assembly.add(solid, name=part.name, loc=place)
    assembly.export(str(folder / "assembly.step"))
