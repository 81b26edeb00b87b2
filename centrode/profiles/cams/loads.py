"""`[load]`: real speeds, forces, torque and contact stress at a steady speed of the cam."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from centrode.fields import Number, Table
from centrode.geometry.jet import Array, Jet, cis
from centrode.model import Analysis, Check, Figure, Series
from centrode.profiles.cams.followers import Roller
from centrode.profiles.cams.layout import Layout, Reading
from centrode.wording import rounded_down, rounded_up

Positive = Annotated[Number, Field(gt=0)]
PositiveOrZero = Annotated[Number, Field(ge=0)]

# Toward a dead point a torque yields any force at all; the curve stops at this share of the peak velocity.
_DEAD_SHARE = 0.05


class Load(Table):
    """The running conditions, in these units whatever `units` says. On a rocker they act at the end of the arm."""

    rpm: Annotated[Number, Field(gt=0, le=1e6)]
    """Turns a minute. A linear cam runs its length in the time of one turn."""
    mass: PositiveOrZero = 0
    """Of everything that moves with the follower, in kg."""
    force: Number = 0
    """The working force and the spring's preload, which press the follower toward the cam, in N."""
    spring_rate: PositiveOrZero = 0
    """How fast that force grows with the lift, in N/mm."""
    efficiency: Annotated[Number, Field(ge=0.01, le=1)] = 1
    """The torque is divided by this."""
    torque: Positive | None = None
    """A torque at the shaft, in N·m, for which to report the force that the follower yields."""
    modulus: Positive = 210000
    """Young's modulus of cam and follower, in MPa."""
    poisson: Annotated[Number, Field(ge=0, le=0.5)] = 0.3
    """Their Poisson's ratio."""
    max_stress: Positive | None = None
    """The contact stress that the surfaces can bear, in MPa."""


@dataclass(frozen=True, eq=False)
class Loading:
    load: Load
    layout: Layout
    widths: Sequence[float]
    """The length of the line of contact on each track."""
    whirling: bool = False
    """The cam is held and the follower is carried round it, so that its mass is flung outward too."""

    def analysis(self) -> Analysis:
        stations = self.layout.stations
        found = self._quantities(stations.input, stations.lift, self.layout.readings)
        effort, unit = ("drive_force", "n") if self.layout.length else ("torque", "n_m")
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
        checks = [self._lift_off(found["inertia_force_n"])] if len(self.layout.tracks) == 1 else []
        if self.load.max_stress:
            checks.append(self._stress(found["contact_stress_mpa"], self.load.max_stress))
        return Analysis(figures, checks)

    def curves(self, t: Jet, lift: Jet, readings: Sequence[Reading]) -> list[Series]:
        limits = {"normal_force_n": (0.0,)} if len(readings) == 1 else {}
        limits |= {"contact_stress_mpa": (self.load.max_stress,)} if self.load.max_stress else {}
        return [
            Series(name, found, limits.get(name, ())) for name, found in self._quantities(t, lift, readings).items()
        ]

    def _quantities(self, t: Jet, lift: Jet, readings: Sequence[Reading]) -> dict[str, Array]:
        load, spin = self.load, self.load.rpm * math.tau / 60
        along, work = self._inertia(t, lift)
        inertia, pressing = load.mass * spin**2 * along / 1000, load.force + load.spring_rate * lift.value
        flywheel = load.mass * spin**2 * work / 1e6
        torque = (pressing * lift.d(1) / 1000 + flywheel) / load.efficiency
        normal, stress = self._contact(pressing + inertia, readings)
        found = {
            "speed_m_s": lift.d(1) * spin / 1000,
            "acceleration_m_s2": lift.d(2) * spin**2 / 1000,
            "inertia_force_n": inertia,
            "normal_force_n": normal,
            "contact_stress_mpa": stress,
        }
        length = self.layout.length
        found |= {"drive_force_n": torque * 1000 * math.tau / length} if length else {"torque_n_m": torque}
        if load.torque:
            rising = lift.d(1) > _DEAD_SHARE * self.layout.stations.lift.d(1).max()
            lever = np.where(rising, lift.d(1), np.nan) / 1000
            found["yielded_force_n"] = (load.torque * load.efficiency - flywheel) / lever
        return found

    def _inertia(self, t: Jet, lift: Jet) -> tuple[Array, Array]:
        """The mass's acceleration along the lift, and that times its velocity, by the input angle."""
        tip = self.layout.tracks[0].tip
        if not (self.whirling and isinstance(tip, Roller)):
            return lift.d(2), lift.d(1) * lift.d(2)
        mass = self.layout.seen(t, lift).place(tip.center)
        turn = cis(self.layout.cam(t).angle).value
        outward = self.layout.guide.drive(mass.value * turn) / turn
        return (mass.d(2) * outward.conjugate()).real, (mass.d(2) * mass.d(1).conjugate()).real

    def _contact(self, force: Array, readings: Sequence[Reading]) -> tuple[Array, Array]:
        """The normal force, negative where a second track takes it, and Hertz's stress along a line."""
        stiffness = self.load.modulus / (2 * (1 - self.load.poisson**2))
        normal, stress = force / readings[0].leverage, np.zeros_like(force)
        if len(readings) > 1:
            normal = np.where(force < 0, force / readings[1].leverage, normal)
        for reading, width in zip(readings, self.widths, strict=True):
            borne = np.maximum(reading.track.push * normal, 0)
            crowding = reading.touch.crowding
            if radius := readings[0].track.tip.radius:
                # A groove's outer wall is laid out for a roller that is larger by the clearance.
                crowding = crowding + 1 / radius - 1 / reading.track.tip.radius
            stress += np.sqrt(borne * stiffness * np.maximum(crowding, 0) / (math.pi * width))
        return normal, stress

    def _lift_off(self, inertia: Array) -> Check:
        load, stations = self.load, self.layout.stations
        pressing = load.force + load.spring_rate * stations.lift.value
        at, least = stations.lowest(pressing + inertia)
        if least >= -1e-9:
            return Check("lift-off", "pass", f"At least {max(least, 0):.4g} N holds the follower down.", least, 0)
        message = f"The follower would lift off at {self.layout.where(at)}: {-least:.4g} N is lacking to hold it down."
        remedy = f"Set load.force = {rounded_up(load.force - least):g} or more"
        if pressing.min() > 0:
            rpm = load.rpm / math.sqrt(stations.highest(-inertia / pressing).value)
            remedy += f", or load.rpm = {rounded_down(rpm):g} or less"
        return Check("lift-off", "warn", message, least, 0, f"{remedy}.", math.degrees(at))

    def _stress(self, stress: Array, limit: float) -> Check:
        at, peak = self.layout.stations.highest(stress)
        message = f"The contact stress reaches {peak:.4g} MPa at {self.layout.where(at)}; the limit is {limit:g}."
        width = rounded_up(max(self.widths) * (peak / limit) ** 2)
        remedy = f"Widen the contact to {width:g} mm with thicker stock, or use a larger cam and roller."
        return Check(
            "contact-stress", "pass" if peak <= limit else "fail", message, peak, limit, remedy, math.degrees(at)
        )
