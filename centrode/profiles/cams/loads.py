"""`[load]`: real speeds, forces, torque and contact stress at a steady speed of the cam."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from centrode.advice import advised
from centrode.fields import Number, Table
from centrode.geometry.jet import Array, Jet, cis, values
from centrode.geometry.linkage.forces import Effort
from centrode.geometry.roots import Extreme
from centrode.model import Analysis, Check, Figure, Mechanism, Series, Status
from centrode.profiles.cams.cam_pair import CamPair, Reading
from centrode.profiles.cams.followers import Rocker, Roller
from centrode.profiles.cams.springs import ReturnSpring, chosen_spring
from centrode.settings import Material
from centrode.verify.strength import modulus_check
from centrode.verify.strength_forces import pushed
from centrode.wording import rounded_down, rounded_up

Positive = Annotated[Number, Field(gt=0)]
PositiveOrZero = Annotated[Number, Field(ge=0)]

# Toward a dead point a torque yields any force at all; the curve stops at this share of the peak velocity.
_DEAD_SHARE = 0.05
# In mm. A knife hops off a sharp crest at any speed; less than this is lost in the roughness of the cut.
_LEAST_HOP = 0.01


class Load(Table):
    """The running conditions, in these units whatever `units` says. On a rocker they act at the end of the arm."""

    rpm: Annotated[Number, Field(gt=0, le=1e6)]
    """Turns a minute. A linear cam runs its length in the time of one turn."""
    mass: PositiveOrZero = 0
    """Of everything that moves with the follower, in kg. It is never taken as less than the follower as built."""
    force: Number = 0
    """The working force and the spring's preload, which press the follower toward the cam, in N."""
    spring_rate: PositiveOrZero = 0
    """How fast that force grows with the lift, in N/mm."""
    spring_margin: Annotated[Number, Field(ge=1, le=100)] | None = None
    """Has a spring chosen, besides `force`, that holds down this many times the force of inertia, such as 1.3."""
    spring_mass: PositiveOrZero = 0
    """In kg. A third of it moves with the follower."""
    efficiency: Annotated[Number, Field(ge=0.01, le=1)] = 1
    """The torque is divided by this."""
    torque: Positive | None = None
    """A torque at the shaft, in N·m, for which to report the force that the follower yields."""
    modulus: Positive = 210000
    """Young's modulus of cam and follower, in MPa. Without it, that of their materials, or else of steel."""
    poisson: Annotated[Number, Field(ge=0, le=0.5)] = 0.3
    """Their Poisson's ratio."""
    max_stress: Positive | None = None
    """The contact stress that the surfaces can bear, in MPa."""


class ContactLine(NamedTuple):
    """Where a working surface and its tip are pressed together."""

    cam: str
    tip: str
    width: float
    materials: tuple[Material | None, Material | None]


@dataclass(frozen=True, eq=False)
class Loading:
    load: Load
    pair: CamPair
    lines: Sequence[ContactLine]
    """One for each track."""
    own_mass: float = 0.0
    """Of the follower as built, in kg."""
    own_spring: ReturnSpring | None = None
    """That of a kit."""
    whirling: bool = False
    """The cam is held and the follower is carried round it, so that its mass is flung outward too."""

    @property
    def mass(self) -> float:
        return max(self.load.mass, self.own_mass) + self.load.spring_mass / 3

    @property
    def speed(self) -> float:
        return self.load.rpm * math.tau / 60

    @cached_property
    def spring(self) -> ReturnSpring:
        """The kit's spring, or the one chosen for the margin, or else all of the design's own force and rate."""
        load, stations = self.load, self.pair.stations
        if self.own_spring or load.spring_margin is None:
            return self.own_spring or ReturnSpring(max(load.force, 0.0), load.spring_rate)
        needed = load.spring_margin * np.maximum(-self._inertia_force, 0) - load.force
        return chosen_spring(needed, stations.lift.value, self.pair.lift.stroke, rate=load.spring_rate or None)

    @cached_property
    def peak_stresses(self) -> list[Extreme]:
        """The greatest contact stress on each track."""
        force = self._pressing(self.pair.stations.lift.value) + self._inertia_force
        return list(map(self.pair.stations.highest, self._contact(force, self.pair.readings)[1]))

    def analysis(self) -> Analysis:
        stations = self.pair.stations
        found = self._quantities(stations.input, stations.lift, self.pair.readings)
        effort, unit = ("drive_force", "n") if self.pair.length else ("torque", "n_m")
        figures: dict[str, Figure] = {
            f"{effort}_max_{unit}": stations.highest(found[f"{effort}_{unit}"]).value,
            f"{effort}_min_{unit}": stations.lowest(found[f"{effort}_{unit}"]).value + 0.0,
            "normal_force_max_n": stations.highest(abs(found["normal_force_n"])).value,
            "normal_force_min_n": stations.lowest(found["normal_force_n"]).value,
            "contact_stress_max_mpa": stations.highest(found["contact_stress_mpa"]).value,
            "speed_max_m_s": stations.highest(abs(found["speed_m_s"])).value,
            "acceleration_max_m_s2": stations.highest(abs(found["acceleration_m_s2"])).value,
            "inertia_force_max_n": stations.highest(abs(found["inertia_force_n"])).value,
        }
        if self.load.torque:
            yielded = np.nan_to_num(found["yielded_force_n"], nan=np.inf)
            figures["yielded_force_min_n"] = stations.lowest(yielded).value
        checks = list(modulus_check(self.load.modulus, "load.modulus"))
        if len(self.pair.tracks) == 1:
            figures |= self._spring_figures()
            checks.append(self._lift_off())
        if self.load.max_stress:
            checks.append(self._stress(found["contact_stress_mpa"], self.load.max_stress))
        if self.own_mass:
            figures["follower_mass_kg"] = self.own_mass
        return Analysis(figures, [*checks, *self._mass_checks()])

    def curves(self, t: Jet, lift: Jet, readings: Sequence[Reading]) -> list[Series]:
        limits = {"normal_force_n": (0.0,)} if len(readings) == 1 else {}
        limits |= {"contact_stress_mpa": (self.load.max_stress,)} if self.load.max_stress else {}
        return [
            Series(name, found, limits.get(name, ())) for name, found in self._quantities(t, lift, readings).items()
        ]

    def efforts(self, mechanism: Mechanism) -> Iterator[Effort]:
        """What acts on the cams, on the tips and at the end of a rocker's arm."""
        t = Jet.variable(mechanism.inputs, 2)
        lift = self.pair.lift(t)
        readings = self.pair.read(t, lift)
        found = self._quantities(t, lift, readings)
        for reading, line in zip(readings, self.lines, strict=True):
            position, angle = mechanism.poses[line.cam]
            borne, turn = np.maximum(reading.track.push * found["normal_force_n"], 0), np.exp(1j * angle)
            place, force = position + reading.touch.point * turn, borne * reading.touch.normal * turn
            yield from (pushed(mechanism, line.tip, place, force), pushed(mechanism, line.cam, place, -force))
        if isinstance(guide := self.pair.guide, Rocker):
            resisting = self._pressing(lift.value) + found["inertia_force_n"]
            yield Effort("follower", complex(guide.arm), 1j * resisting * np.exp(1j * mechanism.poses["follower"][1]))

    def _quantities(self, t: Jet, lift: Jet, readings: Sequence[Reading]) -> dict[str, Array]:
        load, spin = self.load, self.speed
        along, work = self._inertia(t, lift)
        inertia, pressing = self.mass * spin**2 * along / 1000, self._pressing(lift.value)
        flywheel = self.mass * spin**2 * work / 1e6
        torque = (pressing * lift.d(1) / 1000 + flywheel) / load.efficiency
        normal, stresses = self._contact(pressing + inertia, readings)
        found = {
            "speed_m_s": lift.d(1) * spin / 1000,
            "acceleration_m_s2": lift.d(2) * spin**2 / 1000,
            "inertia_force_n": inertia,
            "normal_force_n": normal,
            "contact_stress_mpa": np.sum(stresses, axis=0),
        }
        length = self.pair.length
        found |= {"drive_force_n": torque * 1000 * math.tau / length} if length else {"torque_n_m": torque}
        if load.torque:
            rising = lift.d(1) > _DEAD_SHARE * self.pair.stations.lift.d(1).max()
            lever = np.where(rising, lift.d(1), np.nan) / 1000
            found["yielded_force_n"] = (load.torque * load.efficiency - flywheel) / lever
        descending = self.pair.lift.descends(t.value)
        return {name: np.where(descending, np.nan, curve) for name, curve in found.items()}

    def _pressing(self, lift: Array) -> Array:
        """The force that holds the follower to the cam."""
        working = self.load.force if self.load.spring_margin else min(self.load.force, 0.0)
        return working + self.spring.preload + self.spring.rate * lift

    @cached_property
    def _inertia_force(self) -> Array:
        """At the stations."""
        return self.mass * self.speed**2 * self._inertia(self.pair.stations.input, self.pair.stations.lift)[0] / 1000

    def _inertia(self, t: Jet, lift: Jet) -> tuple[Array, Array]:
        """The mass's acceleration along the lift, and that times its velocity, by the input angle."""
        tip = self.pair.tracks[0].tip
        if not (self.whirling and isinstance(tip, Roller)):
            return lift.d(2), lift.d(1) * lift.d(2)
        mass = self.pair.seen(t, lift).place(tip.center)
        turn = cis(self.pair.cam(t).angle).value
        outward = self.pair.guide.drive(mass.value * turn) / turn
        return (mass.d(2) * outward.conjugate()).real, (mass.d(2) * mass.d(1).conjugate()).real

    def _contact(self, force: Array, readings: Sequence[Reading]) -> tuple[Array, list[Array]]:
        """The normal force, negative where a second track takes it, and Hertz's stress along each track's line."""
        normal, stresses = force / readings[0].leverage, []
        if len(readings) > 1:
            normal = np.where(force < 0, force / readings[1].leverage, normal)
        for reading, line in zip(readings, self.lines, strict=True):
            borne = np.maximum(reading.track.push * normal, 0)
            # The first tip is the real one: a groove's outer wall is laid out for one that is larger by the clearance.
            curvatures = np.maximum(reading.touch.curvature + readings[0].track.tip.curvature, 0)
            stresses.append(np.sqrt(borne * self._stiffness(line) * curvatures / (math.pi * line.width)))
        return normal, stresses

    def _stiffness(self, line: ContactLine) -> float:
        """Hertz's E*. What `[load]` states goes before a material's own values."""

        def value(material: Material | None, key: str) -> float:
            return float(getattr(self.load if key in self.load.model_fields_set else material or self.load, key))

        return 1 / sum((1 - value(side, "poisson") ** 2) / value(side, "modulus") for side in line.materials)

    @cached_property
    def _jump_speed(self) -> float | None:
        """The rpm at which the follower first leaves the cam. None if it never slows down on its way out."""
        stations, pressing = self.pair.stations, self._pressing(self.pair.stations.lift.value)
        if pressing.min() < 0 or (self._inertia_force[pressing == 0] < -1e-9).any():
            return 0.0
        share = stations.highest(-self._inertia_force / np.maximum(pressing, 1e-9)).value
        share = max(share, self._hop.value / _LEAST_HOP)
        return self.load.rpm / math.sqrt(share) if share > 1e-12 else None

    @cached_property
    def _hop(self) -> Extreme:
        """The highest that the follower flies off a crest where its velocity jumps, in mm."""
        lift, hops = self.pair.lift, [Extreme(0.0, 0.0)]
        for at, size, _ in () if lift.blends else lift.jumps(1):
            pressing = max(float(self._pressing(values(lift, at))), 1e-9)
            hops.append(Extreme(at, self.mass * (min(size, 0) * self.speed) ** 2 / (2000 * pressing)))
        return max(hops, key=lambda hop: hop.value)

    def _spring_figures(self) -> dict[str, Figure]:
        stations, (preload, rate) = self.pair.stations, self.spring
        needed = stations.highest(-self._inertia_force - rate * stations.lift.value).value
        figures: dict[str, Figure] = {"preload_needed_n": max(needed, 0.0), "jump_speed_rpm": self._jump_speed}
        if self.load.spring_margin or self.own_spring:
            most = preload + rate * self.pair.lift.stroke
            figures |= {"spring_preload_n": preload, "spring_rate_n_mm": rate, "spring_force_max_n": most}
        return figures

    def _lift_off(self) -> Check:
        stations = self.pair.stations
        at, least = stations.lowest(self._pressing(stations.lift.value) + self._inertia_force)
        slower = {"load.rpm": rounded_down(self._jump_speed)} if self._jump_speed else None
        if least < -1e-9:
            message = (
                f"The follower, of {self.mass:.3g} kg, would lift off at {self.pair.where(at)}: "
                f"{-least:.4g} N is lacking to hold it down."
            )
            check = Check("lift-off", "warn", message, least, 0, input_deg=math.degrees(at), unit="N")
            held = self.load.force if self.load.spring_margin else float(self._pressing(np.zeros(())))
            return advised(check, {"load.force": rounded_up(held - least)}, slower)
        at, hop = self._hop
        if hop > _LEAST_HOP:
            message = f"The follower would lift off the crest at {self.pair.where(at)}, and hop by {hop:.2g} mm."
            remedy = "Give load.force, to press it on to the cam."
            return advised(
                Check("lift-off", "warn", message, hop, _LEAST_HOP, remedy, math.degrees(at), unit="mm"), slower
            )
        return Check("lift-off", "pass", f"At least {max(least, 0):.4g} N holds the follower down.", least, 0, unit="N")

    def _mass_checks(self) -> Iterator[Check]:
        if 0 < self.load.mass < self.own_mass:
            message = (
                f"load.mass = {self.load.mass:g} kg is to hold all that moves, but the follower alone comes to "
                f"{self.own_mass:.3g} kg. The loads are worked out with that."
            )
            check = Check("follower-mass", "warn", message, self.load.mass, self.own_mass, unit="kg")
            yield advised(check, {"load.mass": rounded_up(self.load.mass + self.own_mass)})

    def _stress(self, stress: Array, limit: float) -> Check:
        at, peak = self.pair.stations.highest(stress)
        message = f"The contact stress reaches {peak:.4g} MPa at {self.pair.where(at)}; the limit is {limit:g} MPa."
        width = rounded_up(max(line.width for line in self.lines) * (peak / limit) ** 2)
        remedy = f"Widen the contact to {width:g} mm with thicker stock, or use a larger cam and roller."
        status: Status = "pass" if peak <= limit else "fail"
        return Check("contact-stress", status, message, peak, limit, remedy, math.degrees(at), unit="MPa")
