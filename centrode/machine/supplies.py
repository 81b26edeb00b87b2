"""What the steps of a kit use besides its hardware: the stand-offs that it is mounted on, and glue."""

from __future__ import annotations

from collections.abc import Iterator

from centrode.machine.catalogue import Screw, stand_offs
from centrode.machine.mounting import CORNERS
from centrode.model import Mechanism, Supply

# In mm, between the bench and whatever stands out behind the frame.
_GROUND_CLEARANCE = 2.0
_GLUE = "Glue for hardwood and the sheet: wood glue for plywood, or else epoxy"


def supplies_of(mechanism: Mechanism, base: str, screw: Screw) -> Iterator[Supply]:
    frame = mechanism.part(base)
    undersides = [section.z for item in mechanism.hardware for section in item.sections]
    undersides += [part.z + min(part.hub.z if part.hub else 0, 0) for part in mechanism.assembled]
    count, foot, extension = stand_offs(screw, frame.z - min(undersides) + _GROUND_CLEARANCE)
    yield Supply("stand-off", CORNERS, foot)
    if count > 1:
        yield Supply("stand-off-extension", CORNERS * (count - 1), extension)
    # A thread holds if it is engaged over its own diameter.
    yield Supply("mounting-screw", CORNERS, screw.of_length(screw.washer.length + frame.thickness + screw.thread)[1])
    yield Supply("mounting-washer", CORNERS, screw.washer.item)
    if any(item.role == "shaft" and item.fastened_to for item in mechanism.hardware):
        yield Supply("glue", 1, _GLUE)
