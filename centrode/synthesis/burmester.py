"""Burmester's theory: the points of a body that stay on a circle through several of its positions.

A body has the positions (dⱼ, θⱼ). Its point m keeps its distance from the fixed point g if

    |dⱼ|²/2 + Re(d̄ⱼ·uⱼ·m) − Re(d̄ⱼ·g) − Re(uⱼ·m·ḡ),   with uⱼ = exp(iθⱼ),

is the same for every j. That is linear in m, g and their product p = m·ḡ: six numbers. Five positions leave a plane
of them, in which p = m·ḡ is two conics, and those meet in the four Burmester points, of which 0, 2 or 4 are real. Four
positions leave the circle-point curve, and fewer leave more; random planes are then added to make up five.
"""

from __future__ import annotations

import numpy as np

from centrode.geometry.jet import Array

EXACT_POSITIONS = 5


def dyads(places: Array, turns: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Moving pivots, in the body's axes, and their fixed pivots. The places are in units of the task's size.

    Of more than five positions, each dyad meets four exactly, or five.
    """
    middle = places.mean()
    places, heading = places - middle, np.exp(1j * turns)
    terms = [places.conj() * heading, -places.conj(), -heading]
    table = np.column_stack([*(part for term in terms for part in (term.real, -term.imag)), abs(places) ** 2 / 2])
    chosen = random.random((count, len(places))).argsort(axis=1)[:, :EXACT_POSITIONS]
    equations = random.normal(size=(count, EXACT_POSITIONS - 1, 7)) * np.array([1, 1, 1, 1, 0, 0, 1.5])
    spare = equations[::2, -1].copy()
    equations[:, : chosen.shape[1] - 1] = table[chosen[:, 1:]] - table[chosen[:, :1]]
    if len(places) > EXACT_POSITIONS:
        equations[::2, -1] = spare
    with np.errstate(all="ignore"):
        moving, fixed = _solutions(equations)
    kept = np.unique(np.round(moving, 6), return_index=True)[1]
    return moving[kept], fixed[kept] + middle


def _solutions(equations: Array) -> tuple[Array, Array]:
    """The real m and g of each set of four equations, whose last column is the constant."""
    matrix = equations[..., :6]
    plane = np.linalg.svd(matrix)[2][:, 4:]
    origin = -(np.linalg.pinv(matrix) @ equations[..., 6:]).mT
    # Each unknown is an affine function of (a, b) in that plane: three coefficients, for 1, a and b.
    m, g, p = np.moveaxis(np.concatenate([origin, plane], axis=1).view(complex), -1, 0)
    conic = m[:, :, None] * g[:, None].conj()
    conic[:, 0] -= p
    conic = conic + conic.mT

    def eliminants(a: Array) -> tuple[Array, Array, Array]:
        """The two conics are quadratics in b. These are the 2 × 2 minors of their coefficients."""
        (a1, b1, c1), (a2, b2, c2) = (
            (k[2, 2] / 2, k[0, 2] + k[1, 2] * a, k[0, 0] / 2 + k[0, 1] * a + k[1, 1] / 2 * a**2)
            for k in (np.moveaxis(part, 0, -1)[..., None] for part in (conic.real, conic.imag))
        )
        return a1 * c2 - a2 * c1, a1 * b2 - a2 * b1, b1 * c2 - b2 * c1

    outer, leading, trailing = eliminants(np.exp(2j * np.pi * np.arange(5) / 5))
    quartic = np.fft.fft(outer**2 - leading * trailing).real
    companion = np.tile(np.eye(4, k=-1), (len(quartic), 1, 1))
    companion[:, :, -1] = np.nan_to_num(-quartic[:, :4] / quartic[:, 4:], posinf=0, neginf=0)
    roots = np.linalg.eigvals(companion)
    outer, leading, _ = eliminants(roots.real)
    at = np.stack([np.ones(roots.shape), roots.real, -outer / leading], axis=1)
    moving, fixed, product = ((each[..., None] * at).sum(axis=1) for each in (m, g, p))
    real = abs(moving * fixed.conj() - product) < 1e-6
    return moving[real], fixed[real]
