"""The points of a moving body whose paths are straightest, or roundest, at one instant.

The body's own angle is the parameter, and the origin is the body's point that lies at the pole. That point has no
velocity; call its higher derivatives a2 to a5. Any other point, at w from the pole, has the derivatives

    z' = iw,   z'' = a2 - w,   z''' = a3 - iw,   z(4) = a4 + w,   z(5) = a5 + iw.

So z' x z'' = 0 is the inflection circle, whose diameter is a2, and each further condition is a line through the pole.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from centrode.geometry.jet import Array, Jet
from centrode.geometry.motion import Motion
from centrode.geometry.roots import roots

# If the body turns slower than this share of the input's speed, its pole is too far off to keep any digits.
LEAST_SPIN = 1e-4
# A derivative this small, beside the second, is rounding.
_VANISHING = 1e-9


@dataclass(frozen=True, eq=False)
class Instant:
    """A motion at one input, or at an array of them. Points that it returns are in the body's own axes."""

    pole: Array
    heading: Array
    """The body's x axis, as a unit vector of the world."""
    spin: Array
    """The body's angular speed over the input's. No point exists where it is zero."""
    derivatives: dict[int, Array]
    """Those of the point at the pole, by order, in the body's axes."""

    @staticmethod
    def of(motion: Motion, at: ArrayLike, *, order: int = 5) -> Instant:
        position, angle = motion(Jet.variable(at, order))
        heading, spin = np.exp(1j * angle.value), angle.derivative()
        slowness, found = 1 / spin, {}
        for k in range(1, order + 1):
            position = position.derivative() * slowness
            found[k] = position.value / heading
        pole = 1j * found.pop(1)
        return Instant(pole, heading, spin.value, {k: value + 1j**k * pole for k, value in found.items()})

    def straightening_point(self, order: int) -> Array:
        """The inflection point whose derivative of this order, 3 to 5, also lies along its path. Ball's is order 3.

        NaN where every inflection point is one, so that rounding would choose among them.
        """
        along, diameter = 1j * self._normal(order), self.derivatives[2]
        squared = np.where(abs(along) > _VANISHING * abs(diameter), abs(along) ** 2, np.nan)
        return self.pole + along * (_dot(along, diameter) / squared)

    def _normal(self, order: int) -> Array:
        """Square to the line through the pole on which the straightening point lies."""
        return self.derivatives[4] + self.derivatives[2] if order == 4 else self.derivatives[order]

    def chebyshev_miss(self) -> Array:
        """A pure number that is zero where Ball's point is also of order 4."""
        a2, a3, a4 = (abs(self.derivatives[k]) for k in (2, 3, 4))
        return _dot(1j * self._normal(3), self._normal(4)) / ((a2 + a3) * (a2 + a4))

    def chebyshev_point(self) -> Array:
        """Where `chebyshev_miss` is zero. In a symmetric position one line is undefined, and the other serves."""
        clearer = abs(self._normal(3)) >= abs(self._normal(4))
        return np.where(clearer, self.straightening_point(3), self.straightening_point(4))

    def burmester_points(self, known: tuple[ArrayLike, ArrayLike]) -> Array:
        """The other two points whose paths follow a circle to the fourth order; NaN where they are not real.

        There are four, on four lines through the pole. A four-bar's pins are two of them, and `known` gives their
        lines as directions in the world: those of the crank and the rocker. Dividing them out leaves a quadratic.
        """
        rays = np.exp(1j * np.linspace(0, math.pi, 8, endpoint=False)).reshape(-1, *[1] * np.ndim(self.pole))
        first, second = (_dot(1j * np.asarray(line) / self.heading, rays) for line in known)
        # What is left is mean + Re(wave·u²) along the ray u, and the quartic's harmonics give both.
        quartic, divisor = self._burmester_quartic(rays), first * second
        q1, q2, d0, d1 = (
            (f / rays**k).mean(axis=0) for f, k in ((quartic, 2), (quartic, 4), (divisor, 0), (divisor, 2))
        )
        wave = 2 * q2 / d1
        mean = ((q1 - d0 * wave / 2) / d1).real
        spread = np.arccos(-mean / abs(wave))
        lines = np.exp(0.5j * (np.array([spread, -spread]) - np.angle(wave)))
        p, q, m = self._projections(lines)
        return self.pole + lines * p * q / (m + q)

    def _projections(self, ray: Array) -> tuple[Array, Array, Array]:
        a2, a3 = self.derivatives[2], self.derivatives[3]
        return _dot(ray, a2), _dot(ray, -3j * a2), _dot(ray, a3)

    def _burmester_quartic(self, ray: Array) -> Array:
        """Zero where a point's distance from some centre is steady to the fourth order.

        The first three orders put the point at pq/(m + q) along the ray and the centre at pq/m. This is the fourth.
        """
        a2, a3, a4 = (self.derivatives[k] for k in (2, 3, 4))
        p, q, m = self._projections(ray)
        mixed = m * _dot(ray, a4 - 4j * a3 - 6 * a2) - (m + q) * _dot(ray, a4)
        return 3 * abs(a2) ** 2 * m * (m + q) + p * q * mixed - (p * q) ** 2


def chebyshev_positions(motion: Motion) -> Array:
    """The inputs of a full turn at which Ball's point is also the straightening point of order 4."""

    def miss(at: Array) -> Array:
        return Instant.of(motion, at, order=4).chebyshev_miss()

    def slope(at: Array) -> Array:
        ahead, behind = miss(at + np.array([[1e-4], [-1e-4]]))
        return ahead - behind

    # A symmetric linkage has double roots, with no change of sign, at 0 and a half turn: hence the slope and the range.
    found = np.concatenate([roots(function, -0.01, math.tau - 0.01) for function in (miss, slope)])
    there = Instant.of(motion, found, order=4)
    # The sign also changes where the pole passes through infinity.
    true = (abs(there.chebyshev_miss()) < 1e-10) & (abs(there.spin) > 100 * LEAST_SPIN)
    found = np.sort(np.round(found[true], 12) % math.tau)
    return found[np.diff(found, prepend=-1) > 1e-5]


def _dot(a: Array, b: Array) -> Array:
    return (np.conjugate(a) * b).real
