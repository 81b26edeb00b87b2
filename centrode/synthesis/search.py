"""The one search of this package: many starts are improved a little, and ever fewer of them ever more.

Each round ranks what it has improved. Of those that are alike only the best goes on, so that the finalists are
different designs and not one design found many times.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array


class Round(NamedTuple):
    entrants: int
    improve: Callable[[Array], Array]
    """From rows of unknowns to better ones, the best first."""
    alike: float
    """Of two rows whose traits are nearer than this, only the better goes on."""


def search(starts: Array, rounds: Sequence[Round], traits: Callable[[Array], Array]) -> Array:
    """The finalists, the best first. The `starts` are ranked too."""
    rows = starts
    for entrants, improve, alike in rounds:
        rows = improve(rows[:entrants])
        rows = rows[unlike(traits(rows), alike)]
    return rows


def unlike(traits: Array, alike: float) -> list[int]:
    """The rows that are like no earlier one."""
    kept, left = [], np.arange(len(traits))
    while left.size:
        kept.append(int(left[0]))
        left = left[1:][np.linalg.norm(traits[left[1:]] - traits[left[0]], axis=1) > alike]
    return kept
