"""Finds the linkages that do a task best: thousands are drawn, hundreds fitted roughly, and a few finished."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array
from centrode.progress import tracked
from centrode.synthesis.fitting import LinkageFit
from centrode.synthesis.four_bars import cognates
from centrode.synthesis.least_squares import cost, in_order
from centrode.synthesis.limits import Limits
from centrode.synthesis.memory import remembered
from centrode.synthesis.search import Round, search, unlike
from centrode.synthesis.tasks import Guidance, Task
from centrode.synthesis.topologies import Linkages, Topology

# At full effort: the linkages that are drawn, and of each rough round the entrants, the steps and what is alike.
_DRAWN = 12_000
_ROUGH = ((400, 6, 0.1), (200, 10, 0.2), (80, 20, 0.3))
_FINALISTS, _MINIMAX_FINALISTS = 24, 6
# The points that stand for a task in the rough rounds and in the last, and the inputs at which limits are looked at.
_FEW_POINTS, _MANY_POINTS = 26, 121
_FEW_SAMPLES, _MANY_SAMPLES = 24, 241
# What a missed limit weighs beside the RMS error. Far more, and a linkage cannot slide along a limit.
_STIFFNESS = 0.1
# Where many linkages are exact, one search is drawn to good proportions. Lest that lead it astray, another is hardly.
_PREFERENCES = (0.03, 1e-5)
# Linkages are alike if their lengths differ by less than this share, and their pivots by less than this of the size.
_SAME, _DIFFERENT = 0.02, 0.6
# In sizes. Any smaller error is rounding, and the better proportions win.
EXACT = 1e-7
# With untimed points the least greatest error takes long to find. It is not sought at this many times the best RMS.
_HOPELESS = 2
# The best few are also tried from this many places nearby, this many sizes away.
_SHAKEN, _SHAKES, _SHAKE = 3, 12, 0.04
_ROUNDING = 1e-9
# Of the progress bar. The rest is for the builds.
SEARCH_SHARE = 0.7


class Candidate(NamedTuple):
    fit: LinkageFit
    row: Array
    """For the points of that fit."""
    linkage: Linkages
    """The same row, with a share for every point of the task."""
    rms: float
    greatest: float
    """Of its weighted errors."""
    missed: dict[str, float]
    """By key, the limits that it does not keep, and by how much."""
    merit: float


@dataclass(frozen=True, eq=False)
class LinkageSearch:
    task: Task
    limits: Limits
    """In the task's sizes."""
    seed: int = 0
    effort: float = 1.0

    def best(self, topologies: Sequence[Topology], *, within: float = math.inf) -> list[Candidate]:
        """Different linkages, the best first, and those that miss a limit last.

        They have the least RMS error. Unless the best one's weighted errors are all `within` that, it is their
        greatest error that is made least. Both are remembered, so that another accuracy takes no new search.
        """
        found = remembered(partial(self._least_squares, topologies), self, topologies)
        if _suffices(found, within):
            return found
        return remembered(partial(self._minimax, found), self, topologies, "minimax")

    def _least_squares(self, topologies: Sequence[Topology]) -> list[Candidate]:
        preferences = _PREFERENCES if self.task.conditions < len(self.task.free(topologies[0])) else (0.0,)
        stages = tracked(range(len(topologies) * (len(preferences) * (len(_ROUGH) + 1) + 1)), 0, SEARCH_SHARE)
        finalists = []
        with np.errstate(all="ignore"):
            for topology in topologies:
                fit = self._rough_fit(topology)
                rows = [self._finalists(replace(fit, preference=each), stages) for each in preferences]
                next(stages, None)
                finalists += self._finished(fit, self._within_limits(fit, np.concatenate(rows)))
            found = _different(finalists, "rms")
        next(stages, None)
        return found

    def refitted(self, candidates: Sequence[Candidate], *, within: float = math.inf) -> list[Candidate]:
        """The like of `best`, from the candidates of a search whose limits were a little different."""
        found = []
        with np.errstate(all="ignore"):
            for fit, row, *_ in candidates[:_MINIMAX_FINALISTS]:
                found += self._finished(replace(fit, limits=self._rough_fit(fit.topology).limits), row[None])
            found = _different(found, "rms")
        return found if _suffices(found, within) else self._minimax(found)

    def _rough_fit(self, topology: Topology) -> LinkageFit:
        few = self.task.at(self.task.thinned(_FEW_POINTS))
        return LinkageFit(topology, few, self.limits.tightened(len(topology.groups)), _FEW_SAMPLES)

    def _minimax(self, found: Sequence[Candidate]) -> list[Candidate]:
        hopeful = [each for each in found if each.rms <= _HOPELESS * found[0].rms or not self.task.untimed.any()]
        evened = list(found)
        with np.errstate(all="ignore"):
            for fit, row, *_ in hopeful[: math.ceil(min(self.effort, 1) * _MINIMAX_FINALISTS)]:
                evened += self._candidates(fit, fit.minimax(row)[None])
            return _different(evened, "greatest")

    def _finalists(self, fit: LinkageFit, stages: Iterator[int]) -> Array:
        topology, task = fit.topology, fit.task
        has_cognates = topology.name == "four-bar" and isinstance(task, Guidance) and task.turns is None

        def improve(rows: Array, steps: int) -> Array:
            next(stages, None)
            rows = fit.solver.solve(rows, steps=steps, stiffness=_STIFFNESS)
            return _by_cost(fit, np.concatenate([rows, _cognates(fit, rows)]) if has_cognates else rows)

        next(stages, None)
        random, drawn = np.random.default_rng(self.seed), max(round(self.effort * _DRAWN), 500)
        starts = _by_cost(fit, task.starts(topology, self.limits, drawn, random))
        rounds = [
            Round(max(round(self.effort * entrants), 12), partial(improve, steps=steps), alike)
            for entrants, steps, alike in _ROUGH
        ]
        rows = search(starts, rounds, partial(_traits, topology)) if len(starts) else starts
        return rows[: max(round(min(self.effort, 1) * _FINALISTS), 4)]

    def _within_limits(self, fit: LinkageFit, rows: Array) -> Array:
        if not len(rows):
            return rows
        shaken, free = np.repeat(rows[:_SHAKEN], math.ceil(self.effort * _SHAKES), axis=0), fit.solver.free
        shaken[:, free] += np.random.default_rng(self.seed).normal(0, _SHAKE, (len(shaken), len(free)))
        rows = fit.solver.solve(fit.reassigned(np.concatenate([rows, shaken])), steps=12, stiffness=_STIFFNESS)
        rows = _by_cost(fit, rows)
        rows = rows[unlike(_traits(fit.topology, rows), _SAME)][: 2 * _FINALISTS]
        rows = _by_cost(fit, fit.solver.solve(fit.reassigned(rows), steps=15, stiffness=_STIFFNESS, passes=4))
        return rows[unlike(_traits(fit.topology, rows), _SAME)][: _FINALISTS // 2]

    def _finished(self, fit: LinkageFit, rows: Array) -> list[Candidate]:
        if not len(rows):
            return []
        many = self.task.at(np.union1d(self.task.thinned(_MANY_POINTS), self.task.thinned(_FEW_POINTS)))
        fit, rows = replace(fit, samples=_MANY_SAMPLES).widened(rows, many)
        return self._candidates(fit, fit.solver.solve(rows, steps=10, stiffness=3 * _STIFFNESS, passes=8))

    def _candidates(self, fit: LinkageFit, rows: Array) -> list[Candidate]:
        """They are judged on every point, against the limits as the user gave them."""
        whole, wide = replace(fit, limits=self.limits, samples=4 * _MANY_SAMPLES).widened(rows, self.task)
        errors, slacks = whole.measure(wide)
        sizes = np.nan_to_num(np.linalg.norm(errors, axis=1), nan=np.inf) * np.linalg.norm(self.task.weights)
        excess = {key: np.nan_to_num(-slack.min(axis=1), nan=np.inf) for key, slack in slacks.items()}
        found = []
        for number, row in enumerate(rows):
            linkage, size = Linkages(fit.topology, wide[number]), sizes[number]
            missed = {key: float(by[number]) for key, by in excess.items() if by[number] > _ROUNDING}
            rms, greatest = float(np.sqrt(np.mean(size**2))), float(size.max())
            found.append(Candidate(fit, row, linkage, rms, greatest, missed, _merit(linkage, self.limits)))
        return found


def _suffices(found: Sequence[Candidate], within: float) -> bool:
    return not found or found[0].greatest <= max(within, EXACT)


def _merit(linkage: Linkages, limits: Limits) -> float:
    """A square transmission angle comes first, but is not worth links of any length."""
    steepest = np.max(np.square(linkage.place(limits.inputs(linkage, _MANY_SAMPLES))[1]))
    return float(np.nan_to_num(np.sqrt(1 - steepest) * (linkage.lengths.min() / linkage.lengths.max() ** 2) ** 0.05))


def _cognates(fit: LinkageFit, rows: Array) -> Array:
    """One whose crank keeps other time than the task asks is given the task's, and so ranks as poorly as it should."""
    task, found = fit.task, Linkages(fit.topology, cognates(Linkages(fit.topology, rows)))
    found.shares[:] = in_order(np.where(task.untimed, found.shares, task.shares), task.untimed)
    if task.span:
        found.setting("span")[:] = np.copysign(task.span, found.setting("span"))
    return found.rows


def _by_cost(fit: LinkageFit, rows: Array) -> Array:
    # Block by block, which keeps the work in the processor's cache.
    blocks = np.array_split(rows, len(rows) // 1000 + 1) if len(rows) else []
    costs = np.concatenate([[], *(cost(fit.residuals(block), _STIFFNESS) for block in blocks)])
    return rows[np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]]


def _traits(topology: Topology, rows: Array) -> Array:
    return np.hstack([np.log(Linkages(topology, rows).lengths), rows[:, : 2 * len(topology.pivots)]])


def _different(found: list[Candidate], error: str) -> list[Candidate]:
    def rank(each: Candidate) -> tuple[float, float, float]:
        return sum(each.missed.values()), round(math.log(max(getattr(each, error), EXACT)), 3), -each.merit

    kept = []
    for topology in dict.fromkeys(each.fit.topology for each in found):
        ranked = sorted((each for each in found if each.fit.topology == topology), key=rank)
        traits = _traits(topology, np.array([each.linkage.rows for each in ranked]))
        kept += [ranked[number] for number in unlike(traits, _DIFFERENT)]
    return sorted(kept, key=rank)
