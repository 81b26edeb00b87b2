"""What every plane curve has: a tangent, a curvature, parallels and perhaps corners."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, Curve, Jet, Law, cis, derivative, values
from centrode.geometry.roots import SCAN_POINTS

# A smaller turn of the tangent is no corner to any cutter.
LEAST_CORNER = 1e-4


def polar(radius: Law) -> Curve:
    return lambda phi: radius(phi) * cis(phi)


def tangent(curve: Curve) -> Curve:
    """The unit tangent, toward the rising parameter."""
    velocity = derivative(curve)

    def unit(t: Jet) -> Jet:
        along = velocity(t)
        return along / abs(along)

    return unit


def curvature(curve: Curve, at: ArrayLike) -> Array:
    """Positive where the curve bends to the left."""
    point = curve(Jet.variable(at, 2))
    speed = abs(point.d(1))
    return np.asarray((point.d(1).conjugate() * point.d(2)).imag / (speed * speed * speed))


def parallel(curve: Curve, distance: float) -> Curve:
    """The curve at `distance` to the right, which is outside for one that runs counter-clockwise."""

    def shifted(t: Jet) -> Jet:
        point = curve(Jet.variable(t.value, t.order + 1))
        along = point.derivative()
        return (point - 1j * distance * along / abs(along)).after(t)

    return shifted if distance else curve


def foot(curve: Curve, point: Array, guess: Array, *, within: float) -> tuple[Array, Array]:
    """On a curve by arc length: the length of the place nearest to each point, and how far to its left the point is."""
    for _ in range(8):
        near = curve(Jet.variable(guess, 2))
        back = near.d(1).conjugate()
        local = (point - near.value) * back
        if abs(local.real).max(initial=0) < within:
            break
        guess = guess + local.real / np.maximum(1 - (near.d(2) * back).imag * local.imag, 0.2)
    return guess, local.imag


def find_corners(curve: Curve, start: float, end: float) -> Array:
    """The parameters inside the range at which the tangent jumps."""
    edges = np.linspace(start, end, SCAN_POINTS)
    edges[1:-1] += 0.0137 * (edges[1] - edges[0])  # Off the round angles, where corners like to sit.
    edges[[0, -1]] += np.array([1, -1]) * 1e-9 * (end - start)
    along = values(curve, edges, 1)
    low, high, before, after = edges[:-1], edges[1:], along[:-1], along[1:]
    # Halving a smooth cell halves its turn; a corner keeps all of it in one half.
    for _ in range(34):
        turning = abs(np.angle(after * before.conjugate())) > LEAST_CORNER
        low, high, before, after = low[turning], high[turning], before[turning], after[turning]
        if not low.size:
            break
        middle = (low + high) / 2
        between = values(curve, middle, 1)
        early = abs(np.angle(between * before.conjugate())) > abs(np.angle(after * between.conjugate()))
        low, before = np.where(early, low, middle), np.where(early, before, between)
        high, after = np.where(early, middle, high), np.where(early, between, after)
    return np.asarray((low + high) / 2)
