"""The search for the best stack against trying every one."""

from itertools import product

import numpy as np
import pytest

from centrode.geometry.stacking import Post, best_stack, in_the_way


def cost(levels, posts):
    spans = [(min(levels[p] for p in post.joins), max(levels[p] for p in post.joins)) for post in posts]
    crossed = sum(low < levels[p] < high for post, (low, high) in zip(posts, spans, strict=True) for p in post.swept_by)
    return crossed, max(levels), sum(high - low for low, high in spans)


@pytest.mark.parametrize("seed", range(8))
def test_no_stack_is_better(seed):
    rng, count = np.random.default_rng(seed), 6
    clashes, posts = np.tril(rng.random((count, count)) < 0.6, -1), []
    for _ in range(7):
        plates = rng.permutation(count).tolist()
        posts.append(Post(sorted(plates[:2]), [plate for plate in plates[2:] if plate and rng.random() < 0.6]))

    def allowed(levels):
        return all(levels[i] != levels[j] for i, j in zip(*np.nonzero(clashes), strict=True))

    every = ((0, *levels) for levels in product(range(1, count), repeat=count - 1))
    found = best_stack(clashes, posts)
    assert allowed(found.levels)
    assert found.cost == cost(found.levels, posts) == min(cost(levels, posts) for levels in every if allowed(levels))
    assert sum(len(in_the_way(found.levels, post)) for post in posts) == found.cost[0]
