"""Burmester's dyads and Roberts's cognates, against four-bars that are known."""

import numpy as np
import pytest

from centrode import FourBar
from centrode.synthesis.burmester import dyads
from centrode.synthesis.four_bars import cognates
from centrode.synthesis.limits import depth
from centrode.synthesis.topologies import Linkages, topologies

KNOWN = FourBar(frame=1, crank=0.35, coupler=0.9, rocker=0.7, point=(0.5, 0.4))


def found_dyads(inputs):
    joints = KNOWN.positions(inputs)
    turns = np.angle(joints["B"] - joints["A"])
    moving, fixed = dyads(joints["D"], turns, 50, np.random.default_rng(0))
    return fixed, abs(joints["D"] + moving[:, None] * np.exp(1j * turns) - fixed[:, None])


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_every_dyad_keeps_its_length_through_the_positions(count):
    _, lengths = found_dyads([10, 80, 150, 220, 290][:count])
    assert len(lengths) >= (2 if count == 5 else 20)
    assert (np.ptp(lengths, axis=1) < 1e-6).all()


def test_five_positions_give_back_the_pivots_of_their_four_bar():
    fixed, _ = found_dyads([10, 80, 150, 220, 290])
    assert len(fixed) in (2, 4)
    assert max(abs(fixed - pivot).min() for pivot in (0, 1)) < 1e-8


def test_a_cognate_with_other_pivots_passes_the_same_points():
    joints, shares = KNOWN.positions(np.linspace(0, 300, 13)), np.linspace(0, 1, 13)[None]
    (topology,) = topologies("four-bar", traces=True)
    known = Linkages.of(topology, {name: at[:1] for name, at in joints.items()}, shares, span=np.radians(300))
    with np.errstate(all="ignore"):
        (other,) = (Linkages(topology, row) for row in cognates(known))
    assert other.place(other.inputs)[0]["D"] == pytest.approx(joints["D"], abs=1e-7)
    assert (other.first["O"][0], other.first["C"][0]) == pytest.approx(((0.5 + 0.4j) / 0.9, 1))


def test_depth_is_the_distance_from_the_edge_and_negative_outside():
    bent = np.array([0, 4, 4 + 2j, 2 + 2j, 2 + 4j, 4j])
    assert depth(np.array([1 + 0.5j, 3 + 3j, -3 - 4j]), bent) == pytest.approx([0.5, -1, -5])
