"""The nominal stresses in pins and shafts, and in the holes, keys and flats that they bear on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from centrode.geometry.contour import Line
from centrode.geometry.jet import Array
from centrode.model import FRAME, Hardware, Part
from centrode.settings import Material
from centrode.settings.stock import materials
from centrode.verify.strength_forces import Axle, LoadedSeat, Structure

# The limit in shear as a share of that in bending, by von Mises.
_SHEAR = 1 / math.sqrt(3)
# A coarse thread's core, as a share of its diameter.
_CORE = 0.8
# In MPa, the proof stress of class A2-70: the weakest that socket screws are commonly sold in.
_SCREW_LIMIT = 450


class Demand(NamedTuple):
    """A stress through the cycle, before its peak is found."""

    where: str
    stress: Array
    limit: float
    material: Material
    part: Part
    place: complex
    eased_by: Literal["thickness"] | Hardware
    """The plate's thickness, or the diameter of that item."""
    power: int = 1
    """The stress, over its limit, falls with that size to this power."""


class _Section(NamedTuple):
    area: float
    bending: float
    torsion: float


def joint_demands(structure: Structure, *, wooden_shafts: bool) -> Iterator[Demand]:
    for axle in structure.axles:
        is_wood = wooden_shafts and axle.item.role == "shaft"
        driven = [seat for seat in axle.seats if axle.item.role == "shaft" and not seat.hole.circle]
        fast = [seat for seat in axle.seats if seat.part.name in axle.item.fastened_to and axle.item.role == "shaft"]
        torques = [structure.torque(seat) for seat in (*driven, *fast)]
        holder = _holder(axle)
        couple = -sum(seat.force * (seat.middle - holder.middle) for seat in axle.seats)
        yield from _axle(axle, holder, torques, materials()["plywood" if is_wood else "steel"], square=is_wood)
        for seat in axle.seats:
            # A screw's nut clamps it square between washers. Any other axle is held square by its hole.
            yield from _bearing(axle.item, seat, couple if seat is holder and axle.item.role != "screw" else 0)
        for seat, torque in zip(driven, torques, strict=False):
            yield from _drive(structure, axle.item, seat, torque)


def _holder(axle: Axle) -> LoadedSeat:
    """The plate in which an overhung axle is built in: the frame's if there is one, or else the one that carries it."""
    return min(axle.seats, key=lambda seat: (seat.part.link != FRAME, seat.part.name != axle.item.on))


def _section(item: Hardware, *, square: bool) -> _Section:
    if square:
        side = item.diameter / math.sqrt(2)
        return _Section(side**2, side**3 / (6 * math.sqrt(2)), 0.208 * side**3)
    diameter = item.diameter * (_CORE if item.role == "screw" else 1)
    return _Section(math.pi / 4 * diameter**2, math.pi / 32 * diameter**3, math.pi / 16 * diameter**3)


def _axle(
    axle: Axle, holder: LoadedSeat, torques: list[Array], material: Material, *, square: bool
) -> Iterator[Demand]:
    """A beam with each plate's force at the middle of its thickness, summed from each free end toward the holder."""
    item, seats, section = axle.item, axle.seats, _section(axle.item, square=square)
    shear = np.max(abs(np.cumsum([seat.force for seat in seats], axis=0)), axis=0) / section.area
    moments = []
    for side in (-1, 1):
        beyond = [seat for seat in seats if side * (seat.middle - holder.middle) > 0]
        for z in (holder.middle + side * holder.part.thickness / 2, *(seat.middle for seat in beyond)):
            moments.append(abs(sum((s.force * max(side * (s.middle - z), 0) for s in beyond), 0 * holder.force)))
    twist = np.max(np.abs(torques), axis=0) / section.torsion if torques else 0.0
    bending = np.hypot(np.max(moments, axis=0) / section.bending, math.sqrt(3) * twist)
    how = "in bending and torsion" if torques else "in bending"
    common = material, holder.part, holder.at, item
    limit = _SCREW_LIMIT if item.role == "screw" else material.root_limit
    yield Demand(f"{item.name}, in shear", shear, _SHEAR * limit, *common, 2)
    yield Demand(f"{item.name}, {how}", bending, limit, *common, 3)


def _bearing(item: Hardware, seat: LoadedSeat, couple: Array | float) -> Iterator[Demand]:
    part = seat.part
    if part.material:
        length = part.thickness + (part.hub.length if part.hub and not seat.at else 0)
        pressure = (abs(seat.force) + 6 * np.abs(couple) / length) / (seat.diameter * length)
        where = f"the hole of {part.name} for {item.name}, in bearing"
        yield Demand(where, pressure, part.material.root_limit, part.material, part, seat.at, "thickness")


def _drive(structure: Structure, shaft: Hardware, seat: LoadedSeat, torque: Array) -> Iterator[Demand]:
    part = seat.part
    length = part.thickness + (part.hub.length if part.hub and not seat.at else 0)
    if part.material and (modulus := _drive_modulus(seat)):
        where, pressure = f"the edge of {part.name} that {shaft.name} drives", abs(torque) / (modulus * length)
        yield Demand(where, pressure, part.material.root_limit, part.material, part, seat.at, shaft, 2)
    steel = materials()["steel"]
    for key in (item for item in structure.mechanism.hardware if item.role == "key" and part.name in item.keyed_to):
        shear = 2 * abs(torque) / (seat.diameter * key.diameter * key.length)
        yield Demand(f"{key.name}, in shear", shear, _SHEAR * steel.root_limit, steel, part, key.at, shaft, 2)


def _drive_modulus(seat: LoadedSeat) -> float:
    """The torque that a hole's straight edges take at a unit of greatest pressure, per unit of thickness.

    A slight turn of the shaft presses each point of an edge in proportion to its lever, which is its distance along the
    edge from the foot of the axis. That covers a keyway, a flat and a square alike. The weaker sense counts.
    """
    edges = [(piece.start - seat.at, piece.end - piece.start) for piece in seat.hole.pieces if isinstance(piece, Line)]
    if not edges:
        return 0.0
    levers = np.array([[(end * abs(way) / way).real for end in (start, start + way)] for start, way in edges])
    pressed = (np.maximum(sense * levers, 0) for sense in (1, -1))
    return min(float(abs(np.diff(lever**3)).sum() / 3 / max(lever.max(), 1e-12)) for lever in pressed)
