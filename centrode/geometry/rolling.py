"""Two bodies that roll on each other, one turning about the origin and one about a pivot or along a line.

The driver turns clockwise through phi and touches its mate on the x axis at `radius(phi)`. The mate
turns counter-clockwise about (distance, 0), or clockwise about (-distance, 0) if it is a ring, or
slides down the y axis if it is a rack.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, Curve, Jet, Law, derivative, values, where
from centrode.geometry.motion import Motion, sliding, turning
from centrode.geometry.roots import solve
from centrode.geometry.spline import Spline, integral, integral_table, quadrature

Meshing: TypeAlias = Literal["external", "internal", "rack"]


def ratio_of(radius: Jet, distance: float, mesh: Meshing) -> Jet:
    """The mate's speed over the driver's. A rack's is in length per radian."""
    if mesh == "rack":
        return radius
    return radius / (distance - radius if mesh == "external" else distance + radius)


def radius_of(ratio: Jet, distance: float, mesh: Meshing) -> Jet:
    if mesh == "rack":
        return ratio
    return distance * ratio / (1 + ratio if mesh == "external" else 1 - ratio)


def closing_distance(radius: Law, start: float, end: float, mean_ratio: float, mesh: Meshing) -> float:
    """The centre distance at which the ratio has the given mean over the range."""
    at, weights = quadrature(start, end)
    radii = Jet([values(radius, at)])
    largest = radii.value.max()

    def excess(distance: Array) -> Array:
        """In the inverse of the ratio, which is all but linear in the distance."""
        return weights.sum() / (ratio_of(radii, float(distance), mesh).value @ weights) - 1 / mean_ratio

    nearest = largest * (1 + 1e-9) if mesh == "external" else 0.0
    return float(solve(excess, nearest, nearest + largest / mean_ratio * 1.001))


def continued(radius: Law, start: float, end: float, ceiling: float) -> Law:
    """The law within the range, and beyond it a smooth run-out that stays between zero and `ceiling`."""
    ends = radius(Jet.variable(np.array([start, end]), 1))
    room = 0.4 * np.minimum(ends.value, ceiling - ends.value)
    width = np.minimum(0.5, room / np.maximum(abs(ends.d(1)), 1e-300))

    def extended(phi: Jet) -> Jet:
        inside = np.clip(phi.value, start, end)
        side = (phi.value > end).astype(int)
        run_out: Jet = np.tanh((phi - inside) / width[side]) * (ends.d(1) * width)[side] + ends.value[side]
        return where(inside == phi.value, radius(Jet.variable(inside, phi.order)).after(phi), run_out)

    return extended


@dataclass(frozen=True, eq=False)
class RollingPair:
    """`radius` holds from `start` to `end`: one turn if it is `periodic`. The mate's travel is 0 at `origin`."""

    radius: Law
    distance: float
    mesh: Meshing
    start: float
    end: float
    origin: float
    periodic: bool

    def ratio(self, phi: Jet) -> Jet:
        return ratio_of(self.radius(phi), self.distance, self.mesh)

    @cached_property
    def travel(self) -> Law:
        """The angle that the mate has turned, or the length that a rack has moved."""
        total = integral(self.ratio, self.start, self.end, periodic=self.periodic)
        first = values(total, self.origin)
        return lambda phi: total(phi) - first

    @cached_property
    def driver(self) -> Motion:
        return turning(lambda phi: -phi)

    @cached_property
    def driven(self) -> Motion:
        if self.mesh == "rack":
            first = values(self.radius, self.origin)
            return sliding(lambda phi: self.travel(phi) * -1j + first)
        if self.mesh == "internal":
            return turning(lambda phi: -self.travel(phi), self.pivot)
        return turning(self.travel, self.pivot)

    @property
    def pivot(self) -> complex:
        """Of the mate. A rack has none, and gives 0."""
        return complex(self.distance if self.mesh == "external" else -self.distance)

    @cached_property
    def driver_curve(self) -> Curve:
        """The driver's centrode, with its material on the left."""
        return polar(self.radius)

    @cached_property
    def driven_curve(self) -> Curve:
        """The mate's centrode in its own axes, with its material on the right."""
        return lambda phi: self.driven(phi).locate(self.radius(phi))

    def obliquity(self, phi: Array) -> Array:
        """The angle from the common normal to the line of centres; positive while the driver's radius grows."""
        radius = self.radius(Jet.variable(phi, 1))
        return np.arctan2(radius.d(1), radius.value)

    @cached_property
    def rolled(self) -> Spline:
        """The length rolled since `start`."""
        return arc_length(self.driver_curve, self.start, self.end)

    @cached_property
    def by_length(self) -> tuple[Spline, Spline]:
        """Both centrodes by arc length, each with its material on the left. The mate's runs by minus the length."""
        lap = float(values(self.travel, self.end) - values(self.travel, self.start))
        turn = {"external": np.exp(1j * lap), "internal": np.exp(-1j * lap), "rack": 1}[self.mesh]
        turn = 1 if abs(turn - 1) < 1e-10 else turn
        advance = -1j * lap if self.mesh == "rack" else 0j
        driver, driven = by_length(self.driver_curve, self.rolled), by_length(self.driven_curve, self.rolled, back=True)
        return (
            Spline(driver.knots, driver.coefficients, self.periodic),
            Spline(driven.knots, driven.coefficients, self.periodic, advance, turn),
        )

    @cached_property
    def length(self) -> float:
        return float(values(self.rolled, self.end))

    def lengths_at(self, inputs: Array) -> Array:
        """The length rolled, over any number of turns."""
        laps = np.floor(inputs / math.tau) if self.periodic else 0
        return np.asarray(values(self.rolled, inputs - laps * math.tau) + laps * self.length)

    def inputs_at(self, lengths: Array) -> Array:
        """The driver's angle when it has rolled so far."""
        laps, knots = np.floor(lengths / self.length) if self.periodic else 0, self.rolled.knots
        return np.asarray(np.interp(lengths - laps * self.length, values(self.rolled, knots), knots) + laps * math.tau)

    def input_at(self, length: float) -> float:
        return float(self.inputs_at(np.asarray(length)))


def arc_length(curve: Curve, start: float, end: float) -> Spline:
    velocity = derivative(curve)
    return integral_table(lambda t: abs(velocity(t)), start, end)


def by_length(curve: Curve, length: Spline, *, back: bool = False) -> Spline:
    """The curve with its arc length as the parameter; with `back`, run the other way, by minus that length."""
    point, way = curve(Jet.variable(length.knots, 2)), -1 if back else 1
    along = point.d(1) / abs(point.d(1))
    bend = 1j * along * (point.d(2) / along).imag / abs(point.d(1)) ** 2
    jet = Jet([point.value, way * along, bend / 2])
    return Spline.hermite(way * values(length, length.knots)[::way], jet[::way])
