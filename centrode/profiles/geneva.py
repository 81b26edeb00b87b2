"""An external Geneva drive: a crank's pin indexes a slotted wheel, which a locking arc then holds."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from centrode.advice import Change
from centrode.design import Design
from centrode.errors import MechanismError
from centrode.fields import Count, Length, Number, usual
from centrode.geometry.contour import Arc, Contour, Line, Piece, Region
from centrode.geometry.jet import Jet, arg, cis, values, where
from centrode.geometry.motion import turning
from centrode.geometry.roots import maximum
from centrode.geometry.shapes import circle
from centrode.machine.features import usual_bore
from centrode.model import FRAME, Analysis, Body, Figure, Mechanism, Part, Pivot, Scheme, Series, cycle
from centrode.remedies.proposals import Fault
from centrode.settings import Plates
from centrode.wording import rounded_down, rounded_up

# In radii of the pin: the width of a horn at its tip, and the least material between the slots and the wheel's axis.
_HORN, _HUB = 0.5, 1.0
# In mm. With less room than this inside its relief, the lock is screwed to the crank and the shaft ends under it.
_ROOM_FOR_A_SHAFT = 7.0
# In mm: a driving pin with room for the smallest screw of a kit.
_KIT_PIN = 6.0


class Geneva(Design):
    """An external Geneva drive, which turns its wheel by one slot for each turn of the input."""

    kind: Literal["geneva"] = "geneva"
    slots: Annotated[Count, Field(ge=3, le=18)]
    """How many steps make one turn of the wheel."""
    center_distance: Length
    """Between the two shafts."""
    pin: Length | None = None
    """The diameter of the driving pin. Without it, one that suits the slots."""
    clearance: Length | None = None
    """On each side of the pin in its slot, and between the locking arcs. Without it, 0.1 mm, or half a kit's fit."""
    rpm: Annotated[Number, Field(gt=0, le=1e6)] | None = None
    """The input's speed, for the times of an index and of a dwell."""
    plates: Plates = usual(Plates)

    @model_validator(mode="after")
    def _needs_no_bridge(self) -> Self:
        if self.plates.bridge is not None:
            raise ValueError("has plates.bridge, but a Geneva drive never needs a second wall: leave it out")
        return self

    @property
    def _clearance(self) -> float:
        return self.clearance or (self._order().fit / 2 if self.kit else 0.1)

    @property
    def _half_step(self) -> float:
        return math.pi / self.slots

    @property
    def _crank(self) -> float:
        """The radius at which the pin enters a slot along that slot, and so without a blow."""
        return self.center_distance * math.sin(self._half_step)

    @property
    def _pin_radius(self) -> float:
        room = min(self._crank, self.center_distance - self._crank)
        return (self.pin or rounded_down(min(0.6 * room, 0.14 * self.center_distance), 2)) / 2

    @property
    def _lock_radius(self) -> float:
        return self._crank - (1 + _HORN) * self._pin_radius - 2 * self._clearance

    def wheel_angle(self, phi: Jet) -> Jet:
        turns = np.round(phi.value / math.tau)
        within = phi.value - math.tau * turns
        indexing = arg(self.center_distance - self._crank * cis(phi))
        locked = phi.constant(-np.sign(within) * self._half_step)
        return where(abs(within) < math.pi / 2 - self._half_step, indexing, locked) - 2 * self._half_step * turns

    def analyse(self) -> Analysis:
        self._require_room()
        index = math.pi - 2 * self._half_step
        # The arcs hold the wheel by their ends, and the pin holds it worst where it is nearest to its axis.
        levers = self.center_distance * math.sin(self._socket().sweep / 2), self.center_distance - self._crank
        figures: dict[str, Figure] = {
            "step_deg": 360 / self.slots,
            "index_deg": math.degrees(index),
            "dwell_deg": 360 - math.degrees(index),
            "crank_radius_mm": self._crank,
            "ratio_max": self._crank / (self.center_distance - self._crank),
            "acceleration_max": maximum(lambda t: abs(values(self.wheel_angle, t, 2)), 0, index / 2 - 1e-12).value,
            "locked_play_deg": math.degrees(self._clearance / abs(levers[0])),
            "index_play_deg": math.degrees(self._clearance / levers[1]),
        }
        if self.rpm:
            share = index / math.tau
            figures |= {"index_time_s": 60 / self.rpm * share, "dwell_time_s": 60 / self.rpm * (1 - share)}
        return Analysis(figures)

    def assemble(self) -> Mechanism:
        figures, inputs, apart = self.analyse().figures, cycle(), self.center_distance
        crank, wheel = turning(lambda phi: phi), turning(self.wheel_angle, apart)
        lock, room = self._lock()
        hub = apart - self._crank - self._pin_radius - self._clearance
        shaft = usual_bore(min(room, apart / 7))
        parts = [
            Part("lock", lock, crank, self.thickness("lock"), bore=shaft if room > _ROOM_FOR_A_SHAFT else None),
            Part("pin", Region(circle(self._pin_radius, self._crank)), crank, self.thickness("pin")),
            Part("driven", self._wheel(), wheel, self.thickness("driven"), bore=usual_bore(min(hub, apart / 7))),
        ]
        scheme = Scheme(
            bodies=[Body("driver", crank, parts[:2]), Body("driven", wheel, parts[2:])],
            joints=[Pivot("driver", {FRAME: 0j, "driver": 0j}), Pivot("driven", {FRAME: apart + 0j, "driven": 0j})],
            input="driver",
            output="driven",
            level=[[part.name for part in parts]],
            supply="linkage",
        )
        rest = (90 - 180 / self.slots, 270 + 180 / self.slots)
        curves = [
            Series("travel_deg", -np.degrees(values(self.wheel_angle, inputs)), spans_deg=(rest,), span_label="dwell"),
            Series("ratio", -values(self.wheel_angle, inputs, 1)),
            Series("acceleration", -values(self.wheel_angle, inputs, 2)),
        ]
        design = {"pin": 2 * self._pin_radius / self.unit}
        return Mechanism(parts=parts, inputs=inputs, scheme=scheme, figures=figures, curves=curves, design=design)

    def _remedies(self, fault: Fault) -> Iterator[Change]:
        if self.kit and fault.moves and 2 * self.in_mm()._pin_radius < _KIT_PIN:
            yield {"pin": rounded_up(_KIT_PIN / self.unit, 2)}
        yield from super()._remedies(fault)

    def _require_room(self) -> None:
        """The lock must be wider than the pin, and the slots must leave the wheel a hub."""
        hub = self.center_distance - self._crank
        most = 2 * min((self._crank - 2 * self._clearance) / (2 + _HORN), (hub - self._clearance) / (1 + _HUB))
        if self._clearance > self._pin_radius / 4:
            fit = rounded_down(self._pin_radius / 4, 2)
            message = f"A clearance of {self._clearance:g} mm is too much for a pin of {2 * self._pin_radius:g} mm."
            raise MechanismError(
                f"{message} Set clearance to {fit:g} mm or less.", change={"clearance": fit / self.unit}
            )
        if 2 * self._pin_radius > most:
            pin = rounded_down(most)
            message = f"A pin of {2 * self._pin_radius:g} mm leaves no room for the lock or for the wheel's hub."
            raise MechanismError(f"{message} Set pin to {pin:g} mm or less.", change={"pin": pin / self.unit})

    @property
    def _mouth(self) -> complex:
        """Where the left wall of a slot along x ends."""
        return complex(self.center_distance * math.cos(self._half_step), self._pin_radius + self._clearance)

    def _socket(self) -> Arc:
        """The hollow that the lock turns in, half a step on from the slot along x."""
        apart, radius = self.center_distance, self._lock_radius + self._clearance
        half = math.acos((apart**2 + radius**2 - abs(self._mouth) ** 2) / (2 * apart * radius))
        return Arc(cmath.rect(apart, self._half_step), radius, self._half_step + math.pi + half, -2 * half)

    def _wheel(self) -> Region:
        mouth, socket, step = self._mouth, self._socket(), 2 * self._half_step
        bottom = complex(self.center_distance - self._crank, mouth.imag)
        horn = cmath.phase(socket.center + cmath.rect(socket.radius, socket.angle)) - cmath.phase(mouth)
        sector: list[Piece] = [
            Line(mouth.conjugate(), bottom.conjugate()),
            Arc(bottom.real, mouth.imag, -math.pi / 2, -math.pi),
            Line(bottom, mouth),
            Arc(0j, abs(mouth), cmath.phase(mouth), horn),
            socket,
            Arc(0j, abs(mouth), step - cmath.phase(mouth) - horn, horn),
        ]
        sectors = (Contour(sector).moved(turn=-cmath.rect(1, k * step)) for k in range(self.slots))
        return Region(Contour(piece for each in sectors for piece in each.pieces))

    def _lock(self) -> tuple[Region, float]:
        """A disc whose arc takes the wheel over just as the pin lets go, and the room between its axis and relief."""
        half, radius = math.pi / 2 - self._half_step, self._lock_radius
        corner = cmath.rect(radius, half)
        center = self._relief_center(corner)
        turn = math.pi - cmath.phase(corner - center)
        relief = Arc(center + 0j, abs(corner - center), math.pi + turn, -2 * turn)
        return Region(Contour([Arc(0j, radius, half, math.tau - 2 * half), relief])), center - relief.radius

    def _relief_center(self, corner: complex) -> float:
        """That of the shallowest arc between the lock's corners that clears the tips of the horns as they pass."""
        socket, phi = self._socket(), np.linspace(-1, 1, 721)[:, None] * cmath.phase(corner)
        horn = -np.linspace(self._mouth, socket.center + cmath.rect(socket.radius, socket.angle), 5)
        tips = (self.center_distance + horn * np.exp(1j * values(self.wheel_angle, phi))) * np.exp(-1j * phi)
        inside, centers = tips[abs(tips) < abs(corner)], np.geomspace(self.center_distance, corner.real, 400)
        margins = abs(corner - centers) - abs(inside[:, None] - centers).max(axis=0)
        return float(centers[(margins >= min(self._clearance, margins.max())).argmax()])
