"""Levenberg and Marquardt's method for hundreds of small problems at once, with limits.

SciPy solves one problem a call, and would spend nearly all its time in Python. Here a step of all the problems is a
few operations on arrays. Three things suit the method to linkages:

- The input at which an untimed point is met moves only that point's error. These *shares* of the span are therefore
  eliminated from the normal equations, whose size does not grow with the number of points.
- Good linkages lie in long, curved valleys. Each step is followed by a second with the same slopes, which brings it
  back to the valley's floor, so that far longer steps succeed.
- A limit is a penalty whose threshold is moved until the limit is just kept: the augmented Lagrangian.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array

_NUDGE = 1e-7
# In the squares of the errors' unit. Far less lets the first steps of a poor start leap to another branch.
_FIRST_DAMPING = 1e-3
# A row has settled when a step changes its cost by less than this share.
_SETTLED = 1e-7


class Residuals(NamedTuple):
    errors: Array
    """To be made small. The last axis runs over the points, and the one before over the components of each."""
    slacks: Array
    """To be kept from falling below zero."""


@dataclass(frozen=True, eq=False)
class LeastSquares:
    evaluate: Callable[[Array], Residuals]
    free: Array
    """The columns of a row that may change, apart from the shares."""
    untimed: Array
    """Whether each share may change. The shares end the row, and rise from 0 to 1."""

    def solve(self, rows: Array, *, steps: int, stiffness: float, passes: int = 1) -> Array:
        """The improved rows. With more than one pass, the limits are kept ever more exactly."""
        rows, found = rows.copy(), self.evaluate(rows)
        thresholds, weights = np.zeros(found.slacks.shape), np.full((len(rows), 1), stiffness)
        damping, missed = np.full(len(rows), _FIRST_DAMPING), np.full(len(rows), np.inf)
        for _ in range(passes):
            going = np.arange(len(rows))
            for _ in range(steps):
                rows[going], gain = self._step(rows[going], damping[going], thresholds[going], weights[going])
                damping[going] = np.clip(damping[going] * np.where(gain > 0, 0.2, 6), 1e-15, 1e3)
                if not (going := going[abs(gain) > _SETTLED]).size:
                    break
            found, before = self.evaluate(rows), missed
            missed = np.maximum(-found.slacks.min(axis=1), 0)
            stiffer = np.where((missed > 1e-7) & (missed > before / 4), 3.0, 1.0)[:, None]
            thresholds, weights = np.maximum(thresholds - found.slacks, 0) / stiffer**2, weights * stiffer
            damping = np.minimum(damping, _FIRST_DAMPING)
        return rows

    def _step(self, rows: Array, damping: Array, thresholds: Array, weights: Array) -> tuple[Array, Array]:
        """The rows after a step that is taken only where it pays, and the share of the cost that it gains."""

        def penalised(rows: Array) -> Residuals:
            errors, slacks = self.evaluate(rows)
            return Residuals(errors, (slacks - thresholds) * weights)

        here, slopes, tangents = self._slopes(penalised, rows)
        trial, there = rows, here
        best, before = rows, (least := cost(here, 1))
        for _ in range(2):
            trial = self._moved(trial, there, slopes, tangents, damping)
            there = penalised(trial)
            after = cost(there, 1)
            best, least = np.where((after < least)[:, None], trial, best), np.minimum(after, least)
        gain = (before - np.where(least < before, least, after)) / (before + 1e-20)
        return best, np.where(np.isfinite(before), gain, 0)

    def _slopes(self, evaluate: Callable[[Array], Residuals], rows: Array) -> tuple[Residuals, Residuals, Array]:
        """The residuals, their slopes by each free column, and those of each point's errors by its own share."""
        count = len(self.free)
        nudges = np.zeros((count + 2, 1, rows.shape[1]))
        nudges[np.arange(count), 0, self.free] = _NUDGE
        nudges[count, 0, -len(self.untimed) :] = _NUDGE * self.untimed
        errors, slacks = evaluate(rows + nudges)
        by_errors, by_slacks = (np.nan_to_num((each[:-1] - each[-1]) / _NUDGE) for each in (errors, slacks))
        slopes = Residuals(by_errors[:count].swapaxes(0, 1).copy(), by_slacks[:count].swapaxes(0, 1))
        return Residuals(errors[-1], slacks[-1]), slopes, by_errors[count]

    def _moved(self, rows: Array, here: Residuals, slopes: Residuals, tangents: Array, damping: Array) -> Array:
        flat = slopes.errors.reshape(len(rows), len(self.free), here.errors[0].size)
        active = slopes.slacks * (here.slacks < 0)[:, None]
        coupling = (slopes.errors * tangents[:, None]).sum(axis=2)
        stiffness = (tangents**2).sum(axis=1) + damping[:, None]
        alone = (tangents * here.errors).sum(axis=1) / stiffness
        normal = flat @ flat.mT + active @ active.mT - (coupling / stiffness[:, None]) @ coupling.mT
        gradient = flat @ here.errors.reshape(len(rows), -1, 1) + active @ here.slacks[..., None]
        # The trace keeps the matrix regular where a damping is lost in its rounding.
        normal += (damping + 1e-14 * abs(normal).sum(axis=(1, 2)))[:, None, None] * np.eye(len(self.free))
        normal[~np.isfinite(normal).all(axis=(1, 2))] = np.eye(len(self.free))
        step = -np.linalg.solve(normal, gradient - coupling @ alone[..., None])
        moved = rows.copy()
        moved[:, self.free] += step[..., 0]
        if self.untimed.any():
            shares = moved[:, -len(self.untimed) :]
            shares[:] = in_order(shares - alone - (step.mT @ coupling)[:, 0] / stiffness, self.untimed)
        return moved


def cost(found: Residuals, stiffness: float) -> Array:
    total = (found.errors**2).sum(axis=(-2, -1)) + stiffness**2 * (np.minimum(found.slacks, 0) ** 2).sum(axis=-1)
    return np.where(np.isfinite(total), total, np.inf)


def in_order(shares: Array, untimed: Array) -> Array:
    """The shares in rising order, with the timed ones where they were."""
    low = np.maximum.accumulate(np.where(untimed, 0, shares), axis=-1)
    high = np.minimum.accumulate(np.where(untimed, 1, shares)[..., ::-1], axis=-1)[..., ::-1]
    return np.sort(np.clip(shares, low, high), axis=-1)
