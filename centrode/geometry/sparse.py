"""Many linear systems at once that share one sparse pattern, such as those of a mechanism at each of its poses.

SciPy's sparse solvers take one system at a time, and a dense solution takes time with the cube of the unknowns.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from centrode.geometry.jet import Array

Row: TypeAlias = Mapping[int, Array]
"""The coefficients of one equation by the number of their unknown, each with one value a system."""


class NormalEquations:
    """The systems (AᵀA + damping·I)·x = b, for the `rows` of A. They are reduced once, and solved for any b."""

    def __init__(self, rows: Sequence[Row], *, unknowns: int, systems: int, damping: float) -> None:
        left = {i: {i: np.full(systems, damping)} for i in range(unknowns)}
        for row in rows:
            for i, j in product(row, repeat=2):
                left[i][j] = left[i].get(j, 0) + row[i] * row[j]
        self._steps: list[tuple[int, Array, dict[int, Array]]] = []
        while left:
            # The unknown with the fewest neighbours goes first, which keeps the rest sparse.
            pivot = min(left, key=lambda i: len(left[i]))
            others = left.pop(pivot)
            diagonal = others.pop(pivot)
            shares = {i: value / diagonal for i, value in others.items()}
            for i, share in shares.items():
                del left[i][pivot]
                for j in (j for j in others if j >= i):
                    left[i][j] = left[j][i] = left[i].get(j, 0) - share * others[j]
            self._steps.append((pivot, diagonal, shares))

    def solve(self, sides: Array) -> Array:
        """The first axis of `sides` is the unknown, and the last is the system."""
        found = np.array(sides, dtype=float)
        for pivot, _, shares in self._steps:
            for i, share in shares.items():
                found[i] -= share * found[pivot]
        for pivot, diagonal, shares in reversed(self._steps):
            found[pivot] /= diagonal
            for i, share in shares.items():
                found[pivot] -= share * found[i]
        return found
