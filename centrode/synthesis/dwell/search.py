"""Finds the best six links: many short descents from special points, then fine ones from the best of those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from centrode.geometry.jet import Array
from centrode.progress import tracked
from centrode.synthesis.descent import descend
from centrode.synthesis.dwell.problem import Grid, Problem, Unknowns
from centrode.synthesis.search import Round, search

# Under the usual limits about a quarter of the starts end at the best linkage known.
STARTS = 48
_FINALISTS = 4
_COARSE, _FINE = Grid.of(33, 72), Grid.of(201, 360)
# A descent that was cut short may end this far outside its limits and still be worth finishing.
_NEARLY = 2e-3
# Two four-bars whose lengths differ by less, in frames, lead to the same end.
_ALIKE = 0.05
# The share of the search that the short descents take, for the progress bar.
_ROUGH_SHARE = 0.8


def best_linkages(problem: Problem, starts: Sequence[Unknowns]) -> list[Unknowns]:
    """A few different ones, the best first. They may miss the limits if no start led inside them."""

    def improved(rows: Array, descent: Callable[[Unknowns], Unknowns], stage: tuple[float, float]) -> Array:
        found = [descent(Unknowns(*row)) for row in tracked(list(rows), *stage)]
        return np.array(sorted(found, key=lambda each: _rank(problem, each)))

    rough = partial(_descended, problem, grid=_COARSE, steps=60)
    rounds = [
        Round(len(starts), partial(improved, descent=rough, stage=(0, _ROUGH_SHARE)), _ALIKE),
        Round(_FINALISTS, partial(improved, descent=partial(refined, problem), stage=(_ROUGH_SHARE, 1)), _ALIKE),
    ]
    return [Unknowns(*row) for row in search(np.array(starts), rounds, lambda rows: rows[:, :5])] if starts else []


def refined(problem: Problem, found: Unknowns) -> Unknowns:
    return _descended(problem, found._replace(**dict(problem.held)), _FINE, 150)


def _descended(problem: Problem, start: Unknowns, grid: Grid, steps: int) -> Unknowns:
    names = problem.free

    def slacks(rows: Array) -> Array:
        table = np.tile(start, (len(rows), 1))
        table[:, [Unknowns._fields.index(name) for name in names]] = rows
        return problem.slacks(Unknowns(*table.T[:, :, None]), grid)

    cost = np.array([{"half": -0.1, "log_accuracy": 0.02}.get(name, 0.0) for name in names])
    row = np.array([getattr(start, name) for name in names])
    found = descend(slacks, cost, row, [problem.bounds(name) for name in names], steps=steps)
    return start._replace(**dict(zip(names, found, strict=True)))


def _rank(problem: Problem, found: Unknowns) -> tuple[float, float]:
    miss = -problem.slacks(Unknowns(*np.reshape(found, (-1, 1, 1))), _COARSE).min()
    return max(miss, _NEARLY), round(found.log_accuracy - found.half, 6)
