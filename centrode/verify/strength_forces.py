"""Shares the forces on each body out among the plates that it is built of.

Forces are in N and in the assembly's axes, moments in N·mm, and places in the axes of their plate. Each has one value
for each of the mechanism's inputs, and is NaN where it is not known, as beside a dead point.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from centrode.geometry.contour import Contour
from centrode.geometry.jet import Array
from centrode.geometry.linkage.forces import Effort
from centrode.model import FRAME, Hardware, Mechanism, Part, Pivot, Scheme

Efforts: TypeAlias = Mapping[str, Sequence[Effort]]
"""What acts on the bodies: under a pivot's name, what that pivot exerts; under any other, what a plate or a body
bears directly. Inertia counts as a force."""

_AXLES = ("pin", "shaft", "screw")


class PlateForce(NamedTuple):
    at: Array | complex
    force: Array
    torque: Array | float = 0.0

    def moment_about(self, point: Array | complex, turn: Array) -> Array:
        return np.asarray((np.conjugate((self.at - point) * turn) * self.force).imag + self.torque)


class LoadedSeat(NamedTuple):
    """A plate on an axle."""

    part: Part
    at: complex
    hole: Contour
    diameter: float
    force: Array
    """Of the axle on the plate."""

    @property
    def middle(self) -> float:
        return self.part.z + self.part.thickness / 2


class Axle(NamedTuple):
    item: Hardware
    seats: list[LoadedSeat]


def pushed(mechanism: Mechanism, part: str, place: Array, force: Array) -> Effort:
    """A force on a part, at a place in the assembly."""
    position, angle = mechanism.poses[part]
    return Effort(part, (place - position) * np.exp(-1j * angle), force)


class Structure:
    """The `axles` with the plates on them, and all the forces `on` each moving plate."""

    def __init__(self, mechanism: Mechanism, scheme: Scheme, efforts: Efforts) -> None:
        self.mechanism, self.scheme = mechanism, scheme
        self.on: dict[str, list[PlateForce]] = {part.name: [] for part in mechanism.assembled}
        self.axles: list[Axle] = []
        pivots = {pivot.name: pivot for pivot in scheme.pivots if not pivot.latch}
        for effort in (effort for name, each in efforts.items() if name not in pivots for effort in each):
            if plate := self._plate(effort.link):
                self.on[plate.name].append(PlateForce(effort.at, self._series(effort.force), effort.torque))
        given = [pivot for name, pivot in pivots.items() if name in efforts]
        # A body that is split on a shaft passes on what its other pivots have put on each plate.
        for pivot in sorted(given, key=lambda pivot: FRAME in pivot.at):
            acting = efforts[pivot.name]
            self._join(pivot, {body: self._series(sum(e.force for e in acting if e.link == body)) for body in pivot.at})
        self._hold_the_rest([pivot for pivot in pivots.values() if pivot not in given])

    def turn(self, part: Part) -> Array:
        return np.exp(1j * self.mechanism.poses[part.name][1])

    def carried_by(self, part: Part) -> list[PlateForce]:
        """The forces on a plate. The largest that a body has on an axle also carries its plates that are on none."""
        seated, plates = {seat.part.name for axle in self.axles for seat in axle.seats}, self._plates(part.link)
        is_largest = next(plate for plate in plates if plate.name in seated) is part
        carried = [part, *(plate for plate in plates if is_largest and plate.name not in seated)]
        return [force for plate in carried for force in self.on[plate.name]]

    def torque(self, seat: LoadedSeat) -> Array:
        """What a plate passes to its shaft."""
        forces = (force._replace(torque=0.0) for force in self.carried_by(seat.part))
        return sum((force.moment_about(seat.at, self.turn(seat.part)) for force in forces), self._series(0).real)

    def _series(self, force: Array | complex) -> Array:
        return np.zeros(len(self.mechanism.inputs), dtype=complex) + force

    def _plates(self, body: str | None) -> list[Part]:
        """The largest first."""
        return sorted((p for p in self.mechanism.assembled if p.link == body), key=lambda part: -part.polygon().area)

    def _plate(self, name: str) -> Part | None:
        return next((part for part in self.mechanism.assembled if part.name == name), None) or next(
            iter(self._plates(name)), None
        )

    def _net(self, plates: Sequence[Part]) -> Array:
        return sum((each.force for plate in plates for each in self.on[plate.name]), self._series(0))

    def _hold_the_rest(self, pivots: list[Pivot]) -> None:
        """A wheel, a roller or a rocker hangs on one pivot, which takes whatever else acts on it."""
        sliding = {body for slide in self.scheme.slides for body in (slide.runner, slide.guide)} | {FRAME}
        while hanging := [
            (pivot, body)
            for pivot in pivots
            for body in pivot.at
            if len(pivot.at) == 2 and body not in sliding and sum(body in other.at for other in pivots) == 1
        ]:
            pivot, body = hanging[0]
            force = self._net(self._plates(body))
            self._join(pivot, {other: -force if other == body else force for other in pivot.at})
            pivots.remove(pivot)

    def _join(self, pivot: Pivot, forces: Mapping[str, Array]) -> None:
        seats: list[LoadedSeat] = []
        for body in sorted(pivot.at, key=lambda body: body == FRAME):
            found = [seat for plate in self._plates(body) if (seat := _seat(plate, pivot.at[body], forces[body]))]
            if len(found) > 1:
                found = _supports(found, seats) if body == FRAME else self._split(found, forces[body])
            seats += found
        for seat in seats:
            self.on[seat.part.name].append(PlateForce(seat.at, seat.force))
        items = (item for item in self.mechanism.hardware if item.joint == pivot.name and item.role in _AXLES)
        if len(seats) > 1 and (item := max(items, key=lambda item: item.length, default=None)):
            self.axles.append(Axle(item, sorted(seats, key=lambda seat: seat.middle)))

    def _split(self, seats: Sequence[LoadedSeat], total: Array) -> list[LoadedSeat]:
        """Each plate of a moving body is held against its own forces, and the largest takes what is left."""
        first, *others = seats
        others = [seat._replace(force=-self._net([seat.part])) for seat in others]
        return [first._replace(force=total - sum(seat.force for seat in others)), *others]


def _supports(walls: Sequence[LoadedSeat], carried: Sequence[LoadedSeat]) -> list[LoadedSeat]:
    """The outermost plates of the frame carry the axle as a beam on two supports."""
    low, *_, high = sorted(walls, key=lambda seat: seat.middle)
    moment = sum(seat.force * (seat.middle - low.middle) for seat in carried)
    upper = -moment / max(high.middle - low.middle, 1e-9) + 0 * low.force
    return [low._replace(force=low.force - upper), high._replace(force=upper)]


def _seat(part: Part, at: complex, force: Array) -> LoadedSeat | None:
    point = shapely.Point(at.real, at.imag)
    for hole, ring in zip(part.region.holes, part.polygon().interiors, strict=True):
        inside = shapely.Polygon(ring)
        # A window may lie over the axis too, but is far from round about it.
        if inside.contains(point) and inside.area < math.pi * (2.5 * ring.distance(point)) ** 2:
            return LoadedSeat(part, at, hole, (part.bore if not at else None) or 2 * ring.distance(point), force)
    return None
