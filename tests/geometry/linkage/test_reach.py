"""The range of an input that cannot turn fully, and the refusal of a chain that cannot close."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from centrode.errors import MechanismError
from centrode.geometry.jet import values
from centrode.geometry.linkage import FRAME, Guide, solve
from centrode.geometry.linkage.grashof import grashof, slider_grashof
from tests.geometry.linkage.chains import cranked, four_bar, rocker_angle


def crank_angle_at(frame, crank, diagonal):
    return np.arccos((frame**2 + crank**2 - diagonal**2) / (2 * frame * crank))


@pytest.mark.parametrize(
    ("lengths", "start", "end"),
    [
        ((100, 70, 60, 50), -crank_angle_at(100, 70, 110), crank_angle_at(100, 70, 110)),
        ((50, 60, 40, 100), crank_angle_at(50, 60, 60), 2 * np.pi - crank_angle_at(50, 60, 60)),
        ((100, 80, 30, 90), crank_angle_at(100, 80, 60), crank_angle_at(100, 80, 120)),
    ],
)
def test_a_rocking_input_reaches_from_dead_point_to_dead_point(lengths, start, end):
    movement = solve(four_bar(*lengths))
    assert not movement.closed
    assert [movement.start, movement.end] == pytest.approx([start, end], abs=1e-10)
    assert np.isfinite(values(movement.path("B"), [movement.start, movement.end])).all()
    at = np.linspace(start, end, 50)[1:-1]
    assert_allclose(movement.state(at).turn("rocker").value, np.exp(1j * rocker_angle(*lengths, at)), atol=1e-11)


def test_a_later_group_narrows_the_range_and_is_named():
    chain = four_bar(100, 70, 60, 50)
    chain.slider("S", "A", 35, guide=Guide(FRAME, 35j), links=("rod", "slider"))
    movement = solve(chain)
    assert [limit.joint for limit in movement.limits] == ["S", "B"]
    assert [movement.start, movement.end] == pytest.approx([0, crank_angle_at(100, 70, 110)], abs=1e-10)


def test_a_span_picks_the_other_range():
    movement = solve(four_bar(100, 80, 30, 90), span=(-1.3, -0.8))
    truth = np.exp(1j * rocker_angle(100, 80, 30, 90, -1.0))
    assert movement.state(-1.0).turn("rocker").value == pytest.approx(truth)


def test_a_span_out_of_reach_names_the_joint_the_angle_and_spans_that_work():
    with pytest.raises(MechanismError, match=r"Joint B cannot be assembled beyond input 82\.8°") as refusal:
        solve(four_bar(100, 80, 30, 90), span=(1.0, 2.0))
    offered = re.findall(r"\[(\S+), (\S+)\]", str(refusal.value))
    assert len(offered) == 2
    for span in offered:
        assert not solve(four_bar(100, 80, 30, 90), span=tuple(np.radians(np.array(span, dtype=float)))).limits


def test_a_chain_that_never_closes_names_the_joint_the_angle_and_lengths_that_work():
    with pytest.raises(MechanismError, match=r"Joint B .* at 0°, where A and C are 180 mm apart.* only 110") as refusal:
        solve(four_bar(200, 20, 50, 60))
    for coupler in re.search(r"Make coupler between (\S+) and (\S+) mm", str(refusal.value)).groups():
        assert solve(four_bar(200, 20, float(coupler), 60)).closed


def test_a_short_rod_and_a_far_slot_are_told_what_works():
    def rod(length):
        chain = cranked(30)
        chain.slider("B", "A", length, guide=Guide(FRAME, 80j), links=("rod", "slider"))
        return chain

    def slot(offset):
        chain = cranked(30, P=90)
        chain.slot("P", through="A", links=("lever", "block"), offset=offset)
        return chain

    for chain, bad, advice in ((rod, 20, r"at least (\S+) mm"), (slot, 130, r"within (\S+) mm")):
        with pytest.raises(MechanismError, match="cannot be assembled at any input") as refusal:
            solve(chain(bad))
        assert solve(chain(float(re.search(advice, str(refusal.value))[1]))).closed


def test_grashofs_class_says_which_links_turn():
    turning = {"drag link": (True, True), "crank-rocker": (True, False), "rocker-crank": (False, True)}
    seen = set()
    for frame, crank, coupler, rocker in np.random.default_rng(3).uniform(40, 100, (40, 4)):
        name = grashof(frame, crank, coupler, rocker).name
        turns = tuple(
            solve(four_bar(frame, one, coupler, other)).closed for one, other in ((crank, rocker), (rocker, crank))
        )
        assert turns == turning.get(name, (False, False))
        seen.add(name)
    assert len(seen) == 5


def test_grashofs_margins():
    assert grashof(100, 35, 90, 70) == ("crank-rocker", 25)
    assert grashof(0.1 + 0.2, 0.1, 0.3, 0.1) == ("change point", 0)
    assert slider_grashof(30, 100, -20) == ("crank-slider", 50)
    assert slider_grashof(30, 40, 20) == ("rocker-slider", -10)
    assert slider_grashof(30, 50, 20) == ("change point", 0)
