"""The tree of boxes misses no pair of edges that trying every pair finds."""

import numpy as np
import pytest

from centrode.geometry.boxes import near_boxes
from centrode.geometry.proximity import Boundary, Placing, edge_distance

STEPS, REACH = 70, 0.3


def star(rng, corners):
    """Smooth but for a few spikes."""
    phi = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return Boundary([(10 + np.cos(3 * phi) + 2 * (rng.random(corners) < 0.1)) * np.exp(1j * phi)], 0.0)


def placing(at):
    return Placing(19 * np.exp(0.02j * at) + np.sin(0.2 * at), np.exp(0.07j * at + 0.3j * np.sin(0.1 * at)))


def near_by_trying_all(first, second, poses, reach):
    found = set()
    for step in range(STEPS):
        for shift, turn in zip(poses.shift[:, step], poses.turn[:, step], strict=True):
            ends = first.start[:, None], first.end[:, None], second.start * turn + shift, second.end * turn + shift
            found |= {(step, i, j) for i, j in np.argwhere(edge_distance(*ends) <= reach).tolist()}
    return found


def near_by_boxes(first, second, seen, **options):
    blocks = near_boxes(first.boxes, second.boxes, seen, REACH, **options)
    return {tuple(row) for block in blocks for row in np.transpose(block).tolist()}


@pytest.mark.parametrize("how", ["at poses", "between poses", "along a slide"])
def test_no_near_edges_are_missed_and_few_others_are_given(how):
    rng = np.random.default_rng(1)
    first, second, steps = star(rng, 53), star(rng, 38), np.arange(STEPS)
    seen = tried = placing(steps[None])
    options, reach = {}, REACH
    if how == "between poses":
        seen, tried = (placing(steps + np.linspace(0, 1, rows)[:, None]) for rows in (4, 6))
    elif how == "along a slide":
        options, reach = {"slide": np.exp(0.3j * steps)}, 0
        shifts = seen.shift + np.linspace(-REACH, REACH, 5)[:, None] * options["slide"]
        tried = Placing(shifts, np.broadcast_to(seen.turn, shifts.shape))
    truth, found = near_by_trying_all(first, second, tried, reach), near_by_boxes(first, second, seen, **options)
    assert truth <= found
    assert len(found) < 2 * len(truth)


def test_a_pose_that_is_undefined_hides_none_of_its_neighbours():
    rng = np.random.default_rng(2)
    first, second, seen = star(rng, 53), star(rng, 38), placing(np.arange(STEPS)[None])
    whole = near_by_boxes(first, second, seen)
    seen.shift[0, 20] = np.nan
    assert near_by_boxes(first, second, seen) == {pair for pair in whole if pair[0] != 20}
