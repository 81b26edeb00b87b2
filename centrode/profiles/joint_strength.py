"""Adds the stresses in a machine's pins, shafts and links to a kind's own, with cures that were tried."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from centrode.advice import Change, deferred, first_that_works, trials_allowed
from centrode.design import Design
from centrode.errors import CentrodeError
from centrode.fields import MM_PER_INCH
from centrode.machine.catalogue import screws, shafts
from centrode.model import FRAME, Hardware, Mechanism, Stress
from centrode.verify.strength import material_cures, merged
from centrode.verify.strength_forces import Efforts, Structure
from centrode.verify.strength_joints import Demand, joint_demands
from centrode.verify.strength_links import link_demands
from centrode.wording import rounded_up

# A larger part brings longer pins and more mass with it, so a cure takes a few rounds, each aiming a little beyond.
_ROUNDS, _RESERVE = 5, 1.03
_MATERIAL_TRIES = 2


def with_joint_stresses(design: Design, mechanism: Mechanism, efforts: Efforts) -> Mechanism:
    """For `Design.measured`. A design that names no material is not judged."""
    if mechanism.scheme is None or not any(part.material for part in mechanism.parts):
        return mechanism
    structure = Structure(mechanism, mechanism.scheme, efforts)
    wooden = design.kit is not None and design.kit.shaft == "square"
    demands = [*joint_demands(structure, wooden_shafts=wooden), *link_demands(structure)]
    own = [_peak(design, mechanism, demand) for demand in demands if np.isfinite(demand.stress).any()]
    stresses = [*mechanism.stresses, *own]
    if _overloaded(own) and trials_allowed():
        cures = [cure for cure in (_larger(design, stresses), _stronger(design, own)) if cure]
        stresses = [replace(stress, cures=cures) for stress in stresses]
    return replace(mechanism, stresses=stresses)


def _overloaded(stresses: Sequence[Stress]) -> list[Stress]:
    """The worst last."""
    return sorted((s for s in stresses if s.value > s.limit), key=lambda stress: stress.value / stress.limit)


def _peak(design: Design, mechanism: Mechanism, demand: Demand) -> Stress:
    row = int(np.nanargmax(demand.stress))
    value, name = float(demand.stress[row]), demand.part.name
    factor = (_RESERVE * value / demand.limit) ** (1 / demand.power)
    cure: Change | None = None
    if value > demand.limit and isinstance(demand.eased_by, Hardware):
        cure = _stouter(design, mechanism, demand.eased_by, factor)
    elif value > demand.limit:
        key = f"parts.{name}.thickness" if getattr(design.parts.get(name), "thickness", None) else "stock.thickness"
        # Half of the way, since thicker stock also gets larger pins.
        cure = {key: rounded_up(demand.part.thickness * min(factor, 1 + factor / 2) / design.unit, 2)}
    at, estimated = math.degrees(mechanism.inputs[row]), demand.material.estimated
    return Stress(demand.where, value, demand.limit, name, demand.place, at, estimated, [cure] if cure else [])


def _stouter(design: Design, mechanism: Mechanism, item: Hardware, factor: float) -> Change | None:
    inch = design.units == "in"
    if item.role == "screw":
        name = next((screw.name for screw in screws(inch=inch) if screw.thread >= item.diameter * factor), None)
        return {"kit.screw": name} if name else None
    pivots = mechanism.scheme.pivots if mechanism.scheme else []
    places = next(pivot.at for pivot in pivots if pivot.name == item.joint)
    bored = [
        part for part in mechanism.assembled if part.bore and part.link != FRAME and places.get(part.link or "") == 0
    ]
    bored = [part for part in bored if not part.blank_of]
    present = min([item.diameter, *(part.bore for part in bored if part.bore and item.role == "shaft")])
    step = MM_PER_INCH / 16 if inch else 1.0
    stock = (
        [shaft.diameter for shaft in shafts(inch=inch)] if design.kit else [step * math.ceil(present * factor / step)]
    )
    size = next((size / design.unit for size in stock if size >= present * factor), None)
    if (
        size
        and "plates" in type(design).model_fields
        and not design.kit
        and not any(design.bore(part.name, 0) for part in bored)
    ):
        return {"plates.pin": round(size, 6)}
    return {f"parts.{bored[0].name}.bore": round(size, 6)} if size and bored else None


def _larger(design: Design, stresses: Sequence[Stress]) -> Change | None:
    """Enlarges whatever is overloaded, and builds again, until the machine holds."""
    change: Change = {}
    for _ in range(_ROUNDS):
        overloaded = _overloaded(stresses)
        if not all(stress.cures for stress in overloaded):
            return None
        change = {**change, **merged([stress.cures[0] for stress in overloaded])}
        try:
            with deferred():
                trial = design.with_changes(change).build(force=True)
        except CentrodeError:
            return None
        stresses = trial.stresses
        if not _overloaded(stresses):
            return None if trial.failures else change
    return None


def _stronger(design: Design, stresses: Sequence[Stress]) -> Change | None:
    """Another stock, unless it is a bought pin that is overloaded."""
    present = design.stock.material
    if present is None:
        return None
    needed = present.root_limit * max(stress.value / stress.limit for stress in stresses)
    candidates = material_cures("stock.material", lambda material: material.root_limit >= needed)
    return first_that_works(
        candidates, lambda change: not design.with_changes(change).build(force=True).failures, tries=_MATERIAL_TRIES
    )
