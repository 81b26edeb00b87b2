"""The five two-link groups against closed forms, and against their own constraints where the guides move."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from centrode.geometry.jet import values
from centrode.geometry.linkage import AHEAD, BEHIND, FRAME, LEFT, RIGHT, Guide, solve, unscanned
from tests.geometry.linkage.chains import TURN, cranked, differenced, four_bar, rocker_angle


@pytest.mark.parametrize("side", [LEFT, RIGHT])
@pytest.mark.parametrize("lengths", [(100, 35, 90, 70), (25, 70, 65, 75)])
def test_rrr_follows_the_cosine_rule(lengths, side):
    frame, crank, _, rocker = lengths
    movement, psi = solve(four_bar(*lengths, side)), rocker_angle(*lengths, TURN, side)
    b = frame + rocker * np.exp(1j * psi)
    theta = np.angle(b - crank * np.exp(1j * TURN))
    ratio = crank * np.sin(TURN - theta) / (rocker * np.sin(psi - theta))
    assert_allclose(values(movement.path("B"), TURN), b, atol=1e-11)
    assert_allclose(values(movement.angle("rocker"), TURN, 1), ratio, atol=1e-12)
    assert_allclose(np.sin(movement.transmission_angle(TURN)), abs(np.sin(psi - theta)), atol=1e-12)


@pytest.mark.parametrize("side", [AHEAD, BEHIND])
def test_rrp_is_the_offset_slider_crank(side):
    chain = cranked(30)
    chain.slider("B", "A", 100, guide=Guide(FRAME, 20j), links=("rod", "slider"), side=side)
    height, rise = 30 * np.sin(TURN) - 20, 30 * np.cos(TURN)
    reach, slide = side * np.sqrt(100**2 - height**2), solve(chain).slide("slider")
    assert_allclose(values(slide, TURN), 30 * np.cos(TURN) + reach, atol=1e-11)
    assert_allclose(values(slide, TURN, 1), -30 * np.sin(TURN) - height * rise / reach, atol=1e-11)


@pytest.mark.parametrize("side", [AHEAD, BEHIND])
def test_rpr_is_the_offset_slotted_lever(side):
    chain = cranked(30, P=-90)
    chain.slot("P", through="A", links=("lever", "block"), offset=20, side=side)
    movement, pin = solve(chain), 90 + 30 * np.exp(1j * TURN)
    slide = side * np.sqrt(abs(pin) ** 2 - 400)
    assert_allclose(values(movement.slide("block"), TURN), slide, atol=1e-11)
    assert_allclose(movement.state(TURN).turn("lever").value, pin / (slide + 20j), atol=1e-13)


def test_prp_is_the_tangent_mechanism():
    chain = cranked(30)
    chain.crossing("X", (Guide(FRAME, 60j), Guide("crank")), links=("ram", "block"))
    movement, phi = solve(chain), np.radians(np.arange(6, 175))
    assert np.degrees([movement.start, movement.end]) == pytest.approx([5, 175])
    truths = [60 / np.tan(phi), -60 / np.sin(phi) ** 2, 120 * np.cos(phi) / np.sin(phi) ** 3]
    for order, truth in enumerate(truths):
        assert_allclose(values(movement.slide("ram"), phi, order), truth, rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("slot_deg", [90, 60, -110])
def test_rpp_is_harmonic_to_the_fifth_derivative(slot_deg):
    chain, slot = cranked(30), np.radians(slot_deg)
    chain.yoke("Y", through="A", guide=Guide(FRAME), links=("yoke", "block"), slot=np.exp(1j * slot))
    for order in range(6):
        truth = 30 * np.sin(slot - TURN - order * np.pi / 2) / np.sin(slot)
        assert_allclose(values(solve(chain).slide("yoke"), TURN, order), truth, atol=1e-11)


@pytest.fixture(scope="module")
def all_five():
    """Every group hangs on moving links, where Coriolis terms count."""
    chain = four_bar(100, 25, 90, 70)
    chain.slider("S", "A", 160, guide=Guide("rocker", 10j), links=("rod", "slider"))
    chain.slot("B", through="O", links=("lever", "block"), offset=15)
    chain.yoke("Y", through="S", guide=Guide("coupler", 5j, np.exp(0.3j)), links=("yoke", "die"), slot=np.exp(1.2j))
    chain.crossing(
        "X", (Guide("yoke", 20, np.exp(0.4j)), Guide("coupler", 30, np.exp(1.5j))), links=("first", "second")
    )
    return solve(chain)


def test_every_pin_and_guide_of_a_long_chain_holds(all_five):
    chain, state = all_five.chain, all_five.state(TURN)
    assert all_five.closed
    for link, points in chain.links.items():
        assert_allclose(abs(state.turn(link).value), 1, atol=1e-13)
        for joint, at in points.items():
            place = state.origin(link).value + state.turn(link).value * at
            assert_allclose(place, state.joint(joint).value, atol=1e-10)
    for link, (carrier, through, direction) in chain.guides.items():
        along = state.turn(carrier).value * direction
        start = state.origin(carrier).value + state.turn(carrier).value * through
        assert_allclose(state.turn(link).value, along, atol=1e-13)
        assert_allclose(((state.origin(link).value - start) / along).imag, 0, atol=1e-10)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_each_derivative_is_the_slope_of_the_one_before(all_five, order):
    for law in (*map(all_five.path, "BSYX"), all_five.angle("lever"), all_five.slide("second")):
        exact = values(law, TURN, order)
        slope = differenced(lambda t, law=law: values(law, t, order - 1), TURN)
        assert_allclose(exact, slope, atol=1e-7 * abs(exact).max())


def test_columns_of_lengths_solve_many_designs_at_once():
    cranks = np.array([[20.0], [35.0], [75.0]])
    found = unscanned(four_bar(100, cranks, 90, 70)).state(TURN).joint("B").value
    with np.errstate(invalid="ignore"):
        truth = 100 + 70 * np.exp(1j * rocker_angle(100, cranks, 90, 70, TURN))
    assert np.isnan(truth[2]).any()
    assert_allclose(found, truth, atol=1e-10)
