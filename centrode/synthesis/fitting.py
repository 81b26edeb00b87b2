"""Fits linkages of one topology to a task, within the limits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from centrode.geometry.jet import Array
from centrode.synthesis.descent import descend
from centrode.synthesis.least_squares import LeastSquares, Residuals, in_order
from centrode.synthesis.limits import Limits
from centrode.synthesis.tasks import Guidance, Task
from centrode.synthesis.topologies import Linkages, Topology

_NUDGE = 1e-7
_ALONG = np.linspace(0, 1, 721)


@dataclass(frozen=True, eq=False)
class LinkageFit:
    topology: Topology
    task: Task
    limits: Limits
    samples: int
    """The number of inputs at which the limits are looked at."""
    preference: float = 0.0
    """How hard a linkage is drawn toward short links and square transmission angles, beside its errors."""

    def measure(self, rows: Array) -> tuple[Array, dict[str, Array]]:
        """The weighted errors, whose squares add up to their mean, and the slacks by the name of their limit.

        With a third axis, the first runs over rows that differ only by a nudge. These share their critical inputs.
        """
        linkages, count = Linkages(self.topology, rows), len(self.task.wanted)
        inputs = self.limits.inputs(linkages, self.samples)
        if rows.ndim == 3 and len(rows) > 1 and inputs.shape[-1] >= self.samples:
            critical = self.limits.critical(Linkages(self.topology, rows[-1]), self.samples)
            inputs = np.take_along_axis(inputs, critical[None], axis=-1)
        inputs = np.concatenate([linkages.inputs, inputs], axis=-1)
        places, cosines = linkages.place(inputs)
        errors = self.task.errors(linkages, {name: place[..., :count] for name, place in places.items()})
        moving = {name: place[..., count:] for name, place in places.items() if name not in self.topology.pivots}
        slacks = self.limits.slacks(linkages, places | moving, [cosine[..., count:] for cosine in cosines])
        if self.preference:
            steepest = np.stack([abs(cosine).max(axis=-1) for cosine in cosines], axis=-1)
            lengths = linkages.lengths
            slacks["preference"] = -self.preference * np.concatenate([steepest, 0.1 * lengths, 0.04 / lengths], axis=-1)
        return errors * self._weights, slacks

    def residuals(self, rows: Array) -> Residuals:
        errors, slacks = self.measure(rows)
        return Residuals(errors, np.concatenate(list(slacks.values()), axis=-1))

    @cached_property
    def _weights(self) -> Array:
        return self.task.weights / np.linalg.norm(self.task.weights)

    @property
    def solver(self) -> LeastSquares:
        return LeastSquares(self.residuals, np.array(self.task.free(self.topology)), self.task.untimed)

    def widened(self, rows: Array, task: Task) -> tuple[LinkageFit, Array]:
        """The same linkages, for a task that has more points between those of this one."""
        width, fit = self.topology.width, replace(self, task=task)
        between = [np.interp(task.shares, self.task.shares, row[width:]) for row in rows]
        shares = np.where(task.untimed, np.reshape(between, (len(rows), len(task.shares))), task.shares)
        return fit, fit.retimed(np.hstack([rows[:, :width], in_order(shares, task.untimed)]), steps=8)

    def reassigned(self, rows: Array) -> Array:
        """The untimed points are dealt out afresh along the path, in order and with the least sum of squares.

        Beside a small loop or a cusp a point may cling to the wrong side, from which no small step frees it.
        """
        linkages, task = Linkages(self.topology, rows), self.task
        if not isinstance(task, Guidance) or task.turns is not None or not task.untimed[1:-1].all():
            return rows
        path = linkages.place(linkages.setting("span") * _ALONG)[0]["D"]
        totals = [np.zeros(path.shape)]
        for point, weight in zip(task.wanted[1:-1], task.weights[1:-1], strict=True):
            totals.append(np.minimum.accumulate(totals[-1], axis=1) + abs(weight * (path - point)) ** 2)
        rows, latest = rows.copy(), np.ones((len(rows), 1))
        for number in range(len(totals) - 1, 0, -1):
            latest = _ALONG[np.where(latest >= _ALONG, totals[number], np.inf).argmin(axis=1), None]
            rows[:, [self.topology.width + number]] = latest
        return rows

    def retimed(self, rows: Array, *, steps: int) -> Array:
        """Each untimed point is moved toward the input at which it is missed least."""
        width, untimed = self.topology.width, self.task.untimed

        def errors(rows: Array) -> Array:
            linkages = Linkages(self.topology, rows)
            return self.task.errors(linkages, linkages.place(linkages.inputs)[0])

        nudge = np.append(np.zeros(width), _NUDGE * untimed)
        for step in range(steps if untimed.any() else 0):
            here, ahead = errors(np.array([rows, rows + nudge]))
            tangent, trial = (ahead - here) / _NUDGE, rows.copy()
            move = (tangent * here).sum(axis=-2) / ((tangent**2).sum(axis=-2) + 1e-12)
            # Beside a cusp the move is far too long, so each step tries a shorter one where the last has failed.
            trial[:, width:] -= np.clip(move, -0.03 / 2**step, 0.03 / 2**step) * untimed
            nearer = (errors(trial) ** 2).sum(axis=-2) < (here**2).sum(axis=-2)
            trial[:, width:] = in_order(np.where(nearer, trial[:, width:], rows[:, width:]), untimed)
            rows = trial
        return rows

    def minimax(self, row: Array) -> Array:
        """The nearby linkage whose greatest error is least, as far as the descent leads."""
        free = self.task.free(self.topology)

        def moved(steps: Array) -> Array:
            rows = np.tile(row, (len(steps), 1))
            rows[:, free] += steps
            return self.retimed(rows, steps=2)

        errors = self.residuals(moved(1e-6 * np.eye(len(free) + 1, len(free), k=-1))).errors
        greatest = np.linalg.norm(errors[0], axis=0).max()
        if not np.isfinite(errors).all() or greatest < 1e-9:
            return row
        # The errors change a million times faster one way than another. In these axes they change alike every way.
        _, rates, axes = np.linalg.svd((errors[1:] - errors[0]).reshape(len(free), -1).T / 1e-6)
        spread = np.linalg.norm(errors[0])
        axes *= spread / (np.pad(rates, (0, len(free) - len(rates)))[:, None] + 3 * spread)

        def slacks(trials: Array) -> Array:
            errors, slacks = (each[:, 0] for each in self.residuals(moved(trials[:, :-1] @ axes)[:, None]))
            sizes = np.hstack([errors[:, 0], -errors[:, 0]]) if errors.shape[1] == 1 else np.linalg.norm(errors, axis=1)
            return np.nan_to_num(np.hstack([trials[:, -1:] - sizes / greatest, 10 * slacks]), nan=-1)

        last = np.eye(len(free) + 1)[-1]
        found = descend(slacks, last, last, [(-1e3, 1e3)] * len(last), steps=40)
        return moved(found[None, :-1] @ axes)[0]
