"""SciPy's SLSQP, for problems whose slacks are evaluated a whole batch of rows at a time."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence

import numpy as np

from centrode.geometry.jet import Array

_NUDGE = 1e-7


def descend(
    slacks: Callable[[Array], Array], cost: Array, start: Array, bounds: Sequence[tuple[float, float]], *, steps: int
) -> Array:
    """The row near `start` with the least `cost @ row` whose slacks are not below zero, as far as `steps` lead."""
    from scipy.optimize import minimize

    def slopes(row: Array) -> Array:
        found = slacks(row + _NUDGE * np.eye(len(row) + 1, len(row), k=-1))
        return (found[1:] - found[0]).T / _NUDGE

    low, high = np.transpose(bounds)
    kept = {"type": "ineq", "fun": lambda row: slacks(row[None])[0], "jac": slopes}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            lambda row: cost @ row,
            np.clip(start, low, high),
            jac=lambda _: cost.copy(),
            method="SLSQP",
            bounds=bounds,
            constraints=kept,
            options={"maxiter": steps, "ftol": 1e-8},
        )
    return np.clip(result.x, low, high)
