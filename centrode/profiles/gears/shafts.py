"""Hands the forces on a loaded pair to the judgement of a kit's shafts and keys."""

from __future__ import annotations

from centrode.design import Design
from centrode.geometry.jet import values
from centrode.geometry.linkage.forces import Effort
from centrode.machine.shaking import shaking_force
from centrode.model import Mechanism
from centrode.profiles.gears.loads import LoadedPair
from centrode.profiles.joint_strength import with_joint_stresses
from centrode.verify.strength_forces import pushed


def with_shaft_stresses(design: Design, mechanism: Mechanism, loaded: LoadedPair) -> Mechanism:
    phi, (driver, driven) = mechanism.inputs, loaded.parts
    place, force = values(loaded.pair.radius, phi) + 0j, loaded.tooth_force(phi)
    plates = [driver, driven, *loaded.riders[0], *loaded.riders[1]]
    efforts = [
        pushed(mechanism, driver.name, place, -force),
        pushed(mechanism, driven.name, place, force),
        *(Effort(plate.name, 0j, shaking_force(plate, phi, loaded.load.rpm)) for plate in plates),
    ]
    return with_joint_stresses(design, mechanism, {"": efforts})
