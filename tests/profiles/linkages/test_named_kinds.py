"""The named linkages against their closed forms."""

import numpy as np
import pytest

from centrode import FourBar, InputError, MechanismError, SliderCrank, SlottedLink, VariableStructure
from centrode.profiles.linkages import loads
from tests.firing import fires
from tests.reading import check_of

CRANK_ROCKER = {"frame": 100, "crank": 35, "coupler": 90, "rocker": 70}


def curves_of(mechanism):
    return {curve.name: curve.values for curve in mechanism.curves}


def angle_between(a, b, opposite):
    return np.degrees(np.arccos((a**2 + b**2 - opposite**2) / (2 * a * b)))


def test_a_crank_rocker_has_the_figures_of_its_triangles():
    figures = FourBar(**CRANK_ROCKER).analyse().figures
    lead = angle_between(100, 55, 70) - angle_between(100, 125, 70)
    assert (figures["grashof_class"], figures["grashof_margin_mm"]) == ("crank-rocker", pytest.approx(25))
    assert figures["swing_deg"] == pytest.approx(angle_between(100, 70, 125) - angle_between(100, 70, 55))
    assert figures["time_ratio"] == pytest.approx((180 + lead) / (180 - lead))
    assert figures["transmission_angle_min_deg"] == pytest.approx(angle_between(90, 70, 65))


def test_chebyshevs_linkage_runs_as_straight_as_published():
    path = FourBar(frame=2, crank=1, coupler=2.5, rocker=2.5, point=[5, 0]).positions(np.linspace(90, 270, 18001))["D"]
    assert np.ptp(path.imag) == pytest.approx(0.0097537, abs=5e-8)
    assert abs(path[-1] - path[0]) == pytest.approx(4)


def test_the_cranks_of_an_antiparallelogram_turn_like_elliptical_wheels():
    mechanism = FourBar(frame=30, crank=100, coupler=30, rocker=100, branch="crossed").build()
    ratio = curves_of(mechanism)["ratio"]
    assert (ratio.min(), ratio.max()) == pytest.approx((0.7 / 1.3, 1.3 / 0.7))
    assert mechanism.figures["change_points"] == 2


def test_a_crank_that_cannot_turn_rocks_and_says_so():
    analysis = FourBar(frame=100, crank=60, coupler=70, rocker=50).analyse()
    assert analysis.figures["input_max_deg"] == pytest.approx(angle_between(100, 60, 120))
    assert check_of(analysis, "input-range").status == "warn"


def test_links_that_cannot_close_name_the_joint():
    with pytest.raises(MechanismError, match="B"):
        FourBar(frame=300, crank=20, coupler=70, rocker=50).build()


def test_a_slider_crank_has_its_stroke_and_does_the_work_of_its_load():
    mechanism = SliderCrank(crank=30, rod=100, offset=20, load={"rpm": 240, "force": 200, "mass": 1.5}).build()
    stroke = np.sqrt(130**2 - 20**2) - np.sqrt(70**2 - 20**2)
    assert mechanism.figures["stroke_mm"] == pytest.approx(stroke)
    assert curves_of(mechanism)["travel_mm"] == pytest.approx((mechanism.joints["B"] - mechanism.joints["B"][0]).real)
    assert mechanism.figures["torque_mean_n_m"] == pytest.approx(200 * 2 * stroke / 1000 / (2 * np.pi), rel=1e-4)
    assert check_of(mechanism, "power-balance").status == "pass"


def test_a_driving_slot_gives_the_ratio_slide_and_real_acceleration():
    mechanism = SlottedLink(frame=20, crank=60, driver="slot", load={"rpm": 90, "acceleration": 7}).build()
    curves, phi = curves_of(mechanism), mechanism.inputs
    lag = np.arcsin(20 * np.sin(phi) / 60)
    ratio = 1 + 20 * np.cos(phi) / (60 * np.cos(lag))
    assert curves["ratio"] == pytest.approx(ratio)
    assert curves["slide_mm"] == pytest.approx(20 * np.cos(phi) + 60 * np.cos(lag))
    assert curves["slide_velocity_mm_rad"] == pytest.approx(
        -20 * np.sin(phi) + 60 * (1 - ratio) * np.sin(lag), abs=1e-9
    )
    real = np.gradient(ratio, phi) * (3 * np.pi) ** 2 + 7 * ratio
    assert curves["angular_acceleration_rad_s2"][1:-1] == pytest.approx(real[1:-1], abs=5e-3)


def test_a_crank_as_long_as_the_frame_rests_for_half_a_turn():
    mechanism = SlottedLink(frame=40, crank=40, driver="slot").build()
    ratio, cosine = curves_of(mechanism)["ratio"], np.cos(mechanism.inputs)
    assert ratio[cosine > 1e-3] == pytest.approx(2)
    assert ratio[cosine < -1e-3] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("special", ["rebound", "pass"])
def test_a_hammer_meets_its_special_position_at_the_two_ratios(special):
    mechanism = VariableStructure(crank=30, coupler=80, rocker=120, special_position=special).build()
    slow, fast = sorted(abs(30 / (30 - 70) * (1 + sign * np.sqrt(70 * 80 / (30 * 120)))) for sign in (1, -1))
    figures, speeds = mechanism.figures, abs(np.diff(mechanism.poses["rocker"][1]) / np.diff(mechanism.inputs))
    assert (figures["special_ratio_slow"], figures["special_ratio_fast"]) == pytest.approx((slow, fast))
    assert speeds[[0, 719, -1]] == pytest.approx([slow, fast, fast if special == "rebound" else slow], rel=0.01)
    assert np.degrees(mechanism.inputs[-1]) == pytest.approx(360 if special == "rebound" else 720)


def test_the_switch_to_idling_moves_no_joint_and_latches_the_rocker():
    mechanism = VariableStructure(crank=30, coupler=80, mu=1.2, pivot_shift=28).build()
    joints, idle = mechanism.joints, np.degrees(mechanism.inputs) >= mechanism.figures["switch_deg"]
    assert mechanism.figures["rocker_mm"] == pytest.approx(30 * (80 / 30 - 2) / (1 - 1 / 1.2))
    assert abs(np.diff(joints["B"])).max() < 5
    assert abs(joints["C"][~idle] - 70).max() < 1e-6
    assert abs(joints["B"] - joints["E"])[idle] == pytest.approx(120 - 28)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"coupler": 80, "mu": 1.5}, "above 1 and at most 1.33"),
        ({"coupler": 45, "mu": 1.1}, "at least 0.75 and below 1"),
        ({"coupler": 60, "mu": 1}, "does not fix"),
        ({"coupler": 80, "a": 2}, "2.66"),
        ({"coupler": 80, "a": 4, "pivot_shift": 70}, "below the frame, 70"),
    ],
)
def test_values_outside_the_family_are_refused_with_its_range(keys, words):
    with pytest.raises(MechanismError, match=words):
        VariableStructure(crank=30, **keys).build()


def test_positions_keep_the_shape_of_their_input_and_refuse_what_is_out_of_reach():
    assert FourBar(**CRANK_ROCKER).positions([[0, 90]])["A"] == pytest.approx(np.array([[35, 35j]]))
    with pytest.raises(InputError, match="goes only from"):
        FourBar(frame=100, crank=60, coupler=70, rocker=50).positions(180)


def test_a_hammer_whose_frame_is_as_long_as_its_crank_cannot_rebound():
    fires(VariableStructure(crank=20, coupler=50, rocker=50).analyse(), "rebound", "warn")


def test_forces_are_left_out_at_a_dead_point():
    parallelogram = FourBar(frame=100, crank=40, coupler=100, rocker=40, load={"torque": 1})
    assert fires(parallelogram.analyse(), "dead-point", "warn").input_deg % 180 == pytest.approx(0, abs=1e-6)


def test_a_torque_that_the_power_does_not_bear_out_fails(monkeypatch):
    by_power = loads.torque_by_power
    monkeypatch.setattr(loads, "torque_by_power", lambda *arguments: 1.01 * by_power(*arguments))
    fires(SliderCrank(crank=30, rod=120, load={"force": 100}).analyse(), "power-balance", "fail")
