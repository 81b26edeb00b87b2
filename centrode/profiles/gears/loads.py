"""`[load]` of a gear pair: the torques and forces through the cycle, and the stresses in the teeth.

The driver turns at a steady speed, and friction is left out. Inside this module torques are in N·mm.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import Change
from centrode.fields import Number, Table
from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.rolling import RollingPair
from centrode.geometry.teeth.stress import ToothLoad, single_contacts
from centrode.inputs.formula import Formula, require_finite
from centrode.machine.mass import mass_properties
from centrode.machine.shaking import shaking_force
from centrode.model import Check, Figure, Mechanism, Part, Series, Stress
from centrode.profiles.teeth.toothing import Toothing
from centrode.settings.stock import Material, contact_modulus, materials
from centrode.wording import at_angle, rounded_down

Amount = Annotated[Number, Field(ge=0)]


class GearLoad(Table):
    """What the pair drives. Torques are numbers, or formulas of the driver's angle phi."""

    torque: Formula | None = None
    """What the load takes from the driver's shaft, in N·m, before any inertia."""
    driven_torque: Formula | None = None
    """What it takes from the driven shaft, in N·m. For a rack, the force against it in N."""
    rpm: Annotated[Amount, Field(le=1e6)] = 0
    """The driver's steady speed. Without it, inertia is left out."""
    inertia: Amount = 0
    """Of what the driven shaft carries, in kg·mm². For a rack, the mass that it carries in kg."""

    @model_validator(mode="after")
    def _is_a_load(self) -> Self:
        if self.torque is not None and self.driven_torque is not None:
            raise ValueError("has torque and driven_torque, of which each gives the other; keep one")
        if self.inertia and not self.rpm:
            raise ValueError("has inertia, which needs rpm")
        if self.torque is None and self.driven_torque is None and not self.rpm:
            raise ValueError("needs torque, driven_torque or rpm")
        return self


class Variant(NamedTuple):
    """The same teeth in another size, thickness or material."""

    size: float = 1.0
    """A factor on every length in the plane."""
    thickness: float = 0.0
    """What each wheel is brought up to."""
    materials: tuple[Material | None, Material | None] = (None, None)


class _Contacts(NamedTuple):
    """Places through the cycle at which one pair of flanks, of one side, may carry the whole load."""

    inputs: Array
    useful: Array
    """The force on the flanks from the load itself."""
    per_inertia: Array
    """That from a unit of the driven side's inertia."""
    wheels: tuple[ToothLoad, ToothLoad]


@dataclass(frozen=True, eq=False)
class LoadedPair:
    load: GearLoad
    pair: RollingPair
    toothing: Toothing
    parts: tuple[Part, Part]
    riders: tuple[Sequence[Part], Sequence[Part]]
    """The other plates that move with each, such as a counterweight."""

    def with_loads(self, mechanism: Mechanism, cures: Callable[[Callable[[Variant], bool]], list[Change]]) -> Mechanism:
        """`cures` finds the changes of the design whose variants hold."""
        for key in ("torque", "driven_torque"):
            if (law := getattr(self.load, key)) is not None:
                require_finite(law, mechanism.inputs[0], mechanism.inputs[-1], f"load.{key}")
        curves = self._curves(mechanism.inputs)
        roots, flanks = self._stresses(Variant())
        figures: dict[str, Figure] = {
            **{_greatest(curve.name): float(abs(curve.values).max()) for curve in curves},
            "root_stress_max_mpa": max(stress.value for stress in roots),
            "contact_stress_max_mpa": max(stress.value for stress in flanks),
        }
        judged = self._judged(Variant())
        if any(stress.value > stress.limit for stress in judged):
            found = cures(lambda variant: all(stress.value <= stress.limit for stress in self._judged(variant)))
            judged = [replace(stress, cures=found) for stress in judged]
        return replace(
            mechanism,
            figures={**mechanism.figures, **figures},
            curves=[*mechanism.curves, *curves],
            checks=[*mechanism.checks, self._reversal_check(mechanism.inputs)],
            stresses=[*mechanism.stresses, *judged],
        )

    @cached_property
    def _own_inertia(self) -> float:
        plates = map(mass_properties, (self.parts[1], *self.riders[1]))
        return sum(plate.mass if self.pair.mesh == "rack" else plate.inertia for plate in plates)

    def _torques(self, phi: Array) -> tuple[Array, Array]:
        """On the driver: for the load itself, and for each unit of inertia on the driven side."""
        ratio, useful = self.pair.ratio(Jet.variable(phi, 1)), np.zeros(len(phi))
        if self.load.torque is not None:
            useful = 1000 * values(self.load.torque, phi)
        elif self.load.driven_torque is not None:
            useful = (1 if self.pair.mesh == "rack" else 1000) * values(self.load.driven_torque, phi) * ratio.value
        return useful, ratio.value * ratio.d(1) * (self.load.rpm * math.tau / 60) ** 2 / 1000

    def _force(self, phi: Array, torque: Array, side: Array | int) -> Array:
        """On the driven part, in the assembly's axes, from the driver's leading (-1) or trailing (1) flanks."""
        lean = -side * self.toothing.rack.pressure_angle - self.pair.obliquity(phi)
        return np.asarray(torque / values(self.pair.radius, phi) * (np.tan(lean) - 1j))

    def tooth_force(self, phi: Array) -> Array:
        useful, per_inertia = self._torques(phi)
        torque = useful + per_inertia * (self.load.inertia + self._own_inertia)
        return self._force(phi, torque, np.where(torque < 0, 1, -1))

    def _curves(self, phi: Array) -> list[Series]:
        useful, per_inertia = self._torques(phi)
        carried = useful + per_inertia * self.load.inertia
        torque, output = carried + per_inertia * self._own_inertia, carried / values(self.pair.ratio, phi)
        force = self.tooth_force(phi)
        shaking = [
            np.sum([shaking_force(plate, phi, self.load.rpm) for plate in (part, *others)], axis=0)
            for part, others in zip(self.parts, self.riders, strict=True)
        ]
        is_rack = self.pair.mesh == "rack"
        return [
            Series("driver_torque_n_m", torque / 1000),
            Series("driven_force_n", output) if is_rack else Series("driven_torque_n_m", output / 1000),
            Series("tooth_force_n", abs(force)),
            Series("driver_shaft_force_n", abs(shaking[0] - force)),
            Series("guide_force_n", abs(force.real))
            if is_rack
            else Series("driven_shaft_force_n", abs(shaking[1] + force)),
            Series("shaking_force_n", abs(shaking[0] + shaking[1])),
        ]

    def _reversal_check(self, phi: Array) -> Check:
        useful, per_inertia = self._torques(phi)
        inertial = per_inertia * (self.load.inertia + self._own_inertia)
        way = -1 if useful.mean() < 0 else 1
        useful, inertial = way * useful / 1000, way * inertial / 1000
        worst = int((useful + inertial).argmin())
        least = float(useful[worst] + inertial[worst])
        if least >= -1e-9 * (1 + abs(useful).max()):
            return Check("torque-reversal", "pass", "The torque never reverses.", max(least, 0.0), 0, unit="N·m")
        message = (
            f"The torque on the teeth reverses, by up to {-least:.3g} N·m on the driver at input "
            f"{at_angle(phi[worst])}, so they rattle through their backlash."
        )
        remedy = "Add a steady load or a brake, or lessen the backlash."
        check = Check("torque-reversal", "warn", message, least, 0, remedy, math.degrees(phi[worst]), unit="N·m")
        if useful.min() <= 0:
            return check
        rpm = rounded_down(0.995 * self.load.rpm / math.sqrt((-inertial / useful).max()))
        remedy = f"To fix this, set load.rpm = {rpm:g} or less, or lighten what is driven."
        return replace(check, remedy=remedy, change={"load.rpm": rpm})

    @cached_property
    def _contacts(self) -> list[_Contacts]:
        found = []
        for side in (-1, 1):
            rolled, *wheels = single_contacts(self.toothing.cut, side)
            phi = self.pair.inputs_at(rolled)
            per_torque = -side * abs(self._force(phi, np.ones(len(phi)), side))
            useful, per_inertia = self._torques(phi)
            found.append(_Contacts(phi, useful * per_torque, per_inertia * per_torque, (wheels[0], wheels[1])))
        return found

    def _materials(self, variant: Variant) -> list[Material | None]:
        return [other or part.material for other, part in zip(variant.materials, self.parts, strict=True)]

    def _judged(self, variant: Variant) -> list[Stress]:
        """Those of the wheels whose material is named."""
        named = self._materials(variant)
        return [stress for sort in self._stresses(variant) for stress, made in zip(sort, named, strict=True) if made]

    def _stresses(self, variant: Variant) -> tuple[list[Stress], list[Stress]]:
        """The worst root and the worst flank of each wheel. One whose material is not named is taken as steel."""
        made = [material or materials()["steel"] for material in self._materials(variant)]
        driven, other = self.parts[1], variant.materials[1]
        heavier = max(variant.thickness / driven.thickness, 1) * (other.density / driven.density if other else 1)
        inertia = self.load.inertia + self._own_inertia * heavier * variant.size**4
        width = max(min(part.thickness for part in self.parts), variant.thickness)
        # The load on a unit of thickness; the arm of the force and the teeth both grow with the size.
        loads = [
            np.maximum(each.useful + each.per_inertia * inertia, 0) / width / variant.size**2 for each in self._contacts
        ]
        bends = [each.wheels[0].bend + each.wheels[1].bend for each in self._contacts]
        hertz = [
            np.sqrt(load * abs(bend) * contact_modulus(*made) / math.pi)
            for load, bend in zip(loads, bends, strict=True)
        ]
        roots, flanks = [], []
        for wheel, material in enumerate(made):
            bending = [load * each.wheels[wheel].bending for load, each in zip(loads, self._contacts, strict=True)]
            roots.append(max(self._peaks(bending, wheel, material, at_root=True), key=lambda stress: stress.value))
            flanks.append(max(self._peaks(hertz, wheel, material, at_root=False), key=lambda stress: stress.value))
        return roots, flanks

    def _peaks(self, stresses: Sequence[Array], wheel: int, material: Material, *, at_root: bool) -> Iterator[Stress]:
        name = self.parts[wheel].name
        for found, contacts in zip(stresses, self._contacts, strict=True):
            worst, teeth = int(found.argmax()), contacts.wheels[wheel]
            yield Stress(
                f"the {'root' if at_root else 'flank'} of tooth {teeth.tooth[worst] + 1} of {name}",
                float(found[worst]),
                material.root_limit if at_root else material.flank_limit,
                name,
                complex((teeth.root if at_root else teeth.place)[worst]),
                math.degrees(contacts.inputs[worst]),
                material.estimated,
            )


def _greatest(curve: str) -> str:
    """The figure's name for a curve's peak."""
    unit = "_n_m" if curve.endswith("_n_m") else "_n"
    return f"{curve.removesuffix(unit)}_max{unit}"
