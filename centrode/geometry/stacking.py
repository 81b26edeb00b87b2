"""Gives plates their levels, so that none collide and as few as possible sweep across a pin.

The plates are put into the stack one at a time, each onto every level and into every gap, and the
best partial stacks are kept. A plate that is added never mends a fault, so the search is exact for
as long as nothing has to be dropped, which is up to six plates over the base.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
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
    # A row is a plate and a column a stack. The narrowest integers are several times as quick.
    stacks = np.zeros((1, 1), dtype=np.int8 if len(clashes) < 127 else np.int16)
    for plate in range(1, len(clashes)):
        grown, allowed = _with_one_more(stacks, clashes[plate, :plate])
        best = _cheapest(_costs(grown, posts), allowed, _STACKS_KEPT if thorough else _STACKS_SCREENED)
        stacks = grown.take(best, axis=1)
    return Stack(stacks[:, 0].tolist(), cost_of(stacks[:, 0].tolist(), posts))


def cost_of(levels: Sequence[int], posts: Sequence[Post]) -> tuple[int, int, int]:
    crossed, height, length = (int(cost[0]) for cost in _costs(np.array(levels)[:, None], posts))
    return crossed, height, length


def in_the_way(levels: Sequence[int], post: Post) -> list[int]:
    """The plates that sweep across a pin."""
    ends = [levels[plate] for plate in post.joins]
    return [plate for plate in post.swept_by if min(ends) < levels[plate] < max(ends)]


def _with_one_more(stacks: Array, clashes: Array) -> tuple[Array, Array]:
    """Each stack with a plate added on each level and in the gap under it, and which of those are allowed."""
    top = stacks.max(axis=0)
    levels = np.arange(1, top.max() + 2, dtype=stacks.dtype)[:, None]
    grown = np.empty((len(stacks) + 1, len(levels), 2, len(top)), dtype=stacks.dtype)
    grown[:-1] = stacks[:, None, None]
    grown[:-1, :, 1] += (stacks[:, None] >= levels).view(np.int8)
    grown[-1] = levels[:, None]
    free = ~(stacks[clashes, None] == levels).any(axis=0)
    return grown.reshape(len(grown), -1), np.stack([free & (levels <= top), levels <= top + 1], axis=1).ravel()


def _costs(stacks: Array, posts: Sequence[Post]) -> tuple[Array, Array, Array]:
    crossed, length = np.zeros((2, stacks.shape[1]), dtype=np.int16)
    for post in posts:
        ends, others = ([stacks[plate] for plate in plates if plate < len(stacks)] for plates in post[:2])
        if len(ends) > 1:
            low, high = reduce(np.minimum, ends), reduce(np.maximum, ends)
            length += np.int16(post.weight) * (high - low)
            if others:
                crossed += reduce(np.add, (((low < other) & (other < high)).view(np.uint8) for other in others))
    return crossed, stacks.max(axis=0), length


def _cheapest(costs: tuple[Array, Array, Array], allowed: Array, count: int) -> Array:
    """The numbers of the best stacks, the best first. Of equal ones, the earlier comes first."""
    (numbers,) = np.nonzero(allowed)
    crossed, height, length = (cost[numbers].astype(np.int64) for cost in costs)
    ranks = ((crossed * (height.max() + 1) + height) * (length.max() + 1) + length) * len(allowed) + numbers
    return np.sort(np.partition(ranks, count)[:count] if len(ranks) > count else ranks) % len(allowed)
