"""Piecewise polynomials as laws: for integrals that have no closed form, and for measured data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from centrode.geometry.jet import Array, Jet, Law, values

_GAUSS_AT = (1 + np.array([-0.9061798459386640, -0.5384693101056831, 0, 0.5384693101056831, 0.9061798459386640])) / 2
_GAUSS_WEIGHT = (
    np.array([0.2369268850561891, 0.4786286704993665, 128 / 225, 0.4786286704993665, 0.2369268850561891]) / 2
)

# Refinement ends here at the latest, as it must where a law has a kink or noise.
_MOST_KNOTS = 40_000
_MOST_HALVINGS = 16


@dataclass(frozen=True, eq=False)
class Spline:
    """`coefficients[k, i]` multiplies (t - knots[i])^k between knots i and i + 1.

    A periodic spline repeats beyond its knots, each time multiplied by `turn` and raised by `advance`.
    Any other continues its end polynomials.
    """

    knots: Array
    coefficients: Array
    periodic: bool = False
    advance: complex = 0.0
    turn: complex = 1.0

    @cached_property
    def _rows(self) -> Array:
        return np.ascontiguousarray(self.coefficients, dtype=np.result_type(self.coefficients, float))

    @staticmethod
    def hermite(knots: Array, jet: Jet) -> Spline:
        """The quintic that has the jet's value and first two derivatives at each knot."""
        h, value, slope, bend = np.diff(knots), jet.value, jet.d(1), jet.d(2) / 2
        a = (np.diff(value) - h * (slope[:-1] + h * bend[:-1])) / h**3
        b = (np.diff(slope) - 2 * h * bend[:-1]) / h**2
        c = np.diff(bend) / h
        high = [10 * a - 4 * b + c, (-15 * a + 7 * b - 2 * c) / h, (6 * a - 3 * b + c) / h**2]
        return Spline(knots, np.array([value[:-1], slope[:-1], bend[:-1], *high]))

    def __call__(self, t: Jet) -> Jet:
        at, first = t.value, self.knots[0]
        if self.periodic:
            laps = np.floor((at - first) / (self.knots[-1] - first))
            at = at - laps * (self.knots[-1] - first)
        index = self.knots[1:-1].searchsorted(at, side="right")
        terms, degree = self._rows.take(index, axis=1, mode="clip"), len(self._rows) - 1
        # Cast once, where each product with a complex term would cast it anew.
        step = np.asarray(at - self.knots[index], dtype=terms.dtype)
        # Horner's scheme for the value and every derivative at once.
        for low in reversed(range(degree)):
            high = min(low + t.order + 1, degree)
            terms[low:high] += step * terms[low + 1 : high + 1]
        result = Jet([*terms[: t.order + 1], *[0.0] * (t.order - degree)])
        if self.periodic and self.turn != 1:
            result = result * np.exp(1j * np.angle(self.turn) * laps)
        if self.periodic and self.advance:
            result = result + self.advance * laps
        return result.after(t)


def _cell_integrals(law: Law, low: Array, high: Array) -> Array:
    width = high - low
    return np.asarray(values(law, low[:, None] + width[:, None] * _GAUSS_AT) @ _GAUSS_WEIGHT * width)


def _tabulate(law: Law, knots: Array) -> Spline:
    totals = np.concatenate([[0], np.cumsum(_cell_integrals(law, knots[:-1], knots[1:]))])
    return Spline.hermite(knots, law(Jet.variable(knots, 1)).integral(totals))


def integral_table(law: Law, start: float, end: float) -> Spline:
    """The integral of a law from `start`, on knots close enough for about eleven digits."""
    knots = np.linspace(start, end, 361)
    table = _tabulate(law, knots)
    for _ in range(_MOST_HALVINGS):
        low, width = knots[:-1], np.diff(knots)
        probe = low + 0.4 * width
        miss = abs(values(table, probe) - table.coefficients[0] - _cell_integrals(law, low, probe))
        coarse = miss > 1e-12 * (abs(table.coefficients[1]) @ width)
        if not coarse.any() or len(knots) > _MOST_KNOTS:
            break
        knots = np.sort(np.concatenate([knots, (low + width / 2)[coarse]]))
        table = _tabulate(law, knots)
    return table


def integral(law: Law, start: float, end: float, *, periodic: bool = False) -> Law:
    """The integral of a law from `start`. Its derivatives are the law's own, so they stay exact."""
    table = integral_table(law, start, end)
    if periodic:
        table = Spline(table.knots, table.coefficients, periodic=True, advance=values(table, end).item())

    def integrated(t: Jet) -> Jet:
        total = values(table, t.value)
        if t.order == 0:
            return Jet([total])
        return law(Jet.variable(t.value, t.order - 1)).integral(total).after(t)

    return integrated


def quadrature(start: float, end: float, cells: int = 720) -> tuple[Array, Array]:
    """Gauss points and weights, for an integral that is taken many times over one range."""
    width = (end - start) / cells
    at = start + width * (np.arange(cells)[:, None] + _GAUSS_AT)
    return at.ravel(), np.tile(_GAUSS_WEIGHT * math.fabs(width), cells)
