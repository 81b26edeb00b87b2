"""Gives plates their levels, so that none collide and as few as possible sweep across a pin.

The plates are put into the stack one at a time, each onto every level and into every gap, and the
best partial stacks are kept. A plate that is added never mends a fault, so the search is exact for
as long as nothing has to be dropped, which is up to six plates over the base.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array

# Narrower, and a walking leg misses its best stack; the time grows in proportion.
_STACKS_KEPT = 5000
# Enough to rank the remedies for a stack that does not work.
_STACKS_SCREENED = 250


class Post(NamedTuple):
    """A pin as the stack sees it: it runs from the lowest plate that it joins to the highest."""

    joins: Sequence[int]
    swept_by: Sequence[int]
    weight: int = 1
    """How much its length counts."""


class Stack(NamedTuple):
    levels: list[int]
    cost: tuple[int, int, int]
    """Plates across pins, then levels, then the length of all pins in levels."""


def best_stack(clashes: Array, posts: Sequence[Post], *, thorough: bool = True) -> Stack:
    """Plate 0 is the base, alone on level 0. `clashes[i, j]` says that two plates cannot share a level."""
    stacks = np.zeros((1, 1), dtype=np.int16)
    for plate in range(1, len(clashes)):
        stacks = _with_one_more(stacks, clashes[plate, :plate])
        stacks = stacks[np.lexsort(_costs(stacks, posts)[::-1])[: _STACKS_KEPT if thorough else _STACKS_SCREENED]]
    return Stack(stacks[0].tolist(), cost_of(stacks[0].tolist(), posts))


def cost_of(levels: Sequence[int], posts: Sequence[Post]) -> tuple[int, int, int]:
    crossed, height, length = _costs(np.array([levels]), posts)[:, 0].tolist()
    return crossed, height, length


def fouled(levels: Sequence[int], post: Post) -> list[int]:
    """The plates that sweep across a pin."""
    ends = [levels[plate] for plate in post.joins]
    return [plate for plate in post.swept_by if min(ends) < levels[plate] < max(ends)]


def _with_one_more(stacks: Array, clashes: Array) -> Array:
    top, grown = stacks.max(axis=1), []
    for level in range(1, int(top.max()) + 2):
        shared = stacks[(level <= top) & ~(stacks[:, clashes] == level).any(axis=1)]
        parted = stacks[level <= top + 1]
        both = np.concatenate([shared, parted + (parted >= level)])
        grown.append(np.pad(both, ((0, 0), (0, 1)), constant_values=level))
    return np.concatenate(grown)


def _costs(stacks: Array, posts: Sequence[Post]) -> Array:
    columns = np.ascontiguousarray(stacks.T)
    costs = np.zeros((3, len(stacks)), dtype=int)
    costs[1] = columns.max(axis=0)
    for post in posts:
        ends, others = (columns[[plate for plate in plates if plate < len(columns)]] for plates in post[:2])
        if len(ends) > 1:
            low, high = ends.min(axis=0), ends.max(axis=0)
            costs[0] += ((low < others) & (others < high)).sum(axis=0)
            costs[2] += post.weight * (high - low)
    return costs
