"""Joint forces and input torque against hand calculations, energy and momentum."""

import numpy as np
from numpy.testing import assert_allclose

from centrode.geometry.linkage import FRAME, Guide, solve
from centrode.geometry.linkage.forces import Drive, Effort, Mass, reactions, torque_by_power
from tests.geometry.linkage.chains import TURN, cranked, differenced, four_bar, rocker_angle


def test_a_piston_force_at_rest():
    chain = cranked(30)
    chain.slider("B", "A", 100, guide=Guide(FRAME), links=("rod", "slider"))
    torque, joints, slides, _ = reactions(solve(chain).state(TURN, 2), Drive(0), [], [Effort("slider", 0j, -200)])
    slant = np.arcsin(0.3 * np.sin(TURN))
    assert_allclose(torque, -200 * 30 * np.sin(TURN + slant) / np.cos(slant), atol=1e-9)
    assert_allclose(slides["slider"], abs(200 * np.tan(slant)), atol=1e-10)
    for joint in "OAB":
        assert_allclose(joints[joint], 200 / np.cos(slant))


def test_a_torque_on_the_rocker_loads_the_coupler_along_its_length():
    movement, psi = solve(four_bar(100, 35, 90, 70)), rocker_angle(100, 35, 90, 70, TURN)
    _, joints, *_ = reactions(movement.state(TURN, 2), Drive(0), [], [Effort("rocker", 0j, torque=5000)])
    theta = np.angle(100 + 70 * np.exp(1j * psi) - 35 * np.exp(1j * TURN))
    assert_allclose(joints["B"], 5000 / (70 * abs(np.sin(psi - theta))))


def test_a_mass_on_a_yoke_and_a_mass_on_its_crank():
    chain = cranked(50)
    chain.yoke("Y", through="A", guide=Guide(FRAME), links=("yoke", "block"))
    state = solve(chain).state(TURN, 2)
    torque, joints, *_ = reactions(state, Drive(10), [Mass("yoke", 0j, 2)], [])
    assert_allclose(joints["A"], 2 * 0.05 * 100 * abs(np.cos(TURN)), atol=1e-12)
    assert_allclose(torque / 1000, 2 * 0.05**2 * 100 * np.sin(TURN) * np.cos(TURN), atol=1e-12)
    torque, joints, *_ = reactions(state, Drive(10, 7), [Mass("crank", 50, 2, 3000)], [])
    assert_allclose(torque / 1000, (2 * 0.05**2 + 3000e-6) * 7)
    assert_allclose(joints["O"], 2 * 0.05 * np.hypot(100, 7))


def test_the_torque_feeds_the_kinetic_energy_of_all_five_groups():
    chain = four_bar(100, 25, 90, 70)
    chain.slider("S", "A", 160, guide=Guide("rocker", 10j), links=("rod", "slider"))
    chain.slot("B", through="O", links=("lever", "block"), offset=15)
    chain.yoke("Y", through="S", guide=Guide(FRAME, 5j, np.exp(0.3j)), links=("yoke", "die"))
    chain.crossing("X", (Guide("yoke", 20), Guide("rocker", 30)), links=("first", "second"))
    movement, drive = solve(chain), Drive(12)
    masses = [Mass(link, 10 + 4j * n, 0.2 * n, 300 * n) for n, link in enumerate(chain.links) if n]

    def energy(at):
        """In N·mm, from positions alone."""

        def speed(link, point):
            return abs(differenced(lambda t: movement.state(t).on_link(link, point).value, at)) * drive.speed

        def spin(link):
            return abs(differenced(lambda t: movement.state(t).turn(link).value, at)) * drive.speed

        return sum(m * speed(link, center) ** 2 + j * spin(link) ** 2 for link, center, m, j in masses) / 2000

    at = TURN[::9]
    state, truth = movement.state(at, 2), differenced(energy, at)
    assert movement.closed
    assert_allclose(reactions(state, drive, masses, []).torque, truth, atol=1e-6 * abs(truth).max())
    assert_allclose(torque_by_power(state, drive, masses, []), truth, atol=1e-6 * abs(truth).max())
