"""Eccentrics against their closed forms."""

import ezdxf
import numpy as np
import pytest

from centrode import Eccentric, MechanismError
from centrode.design import from_data
from tests.firing import fires
from tests.profiles.cams.following import assert_eccentric_follows
from tests.reading import check_of, exported

ROCKER = {"type": "rocker", "arm": 110, "pivot_distance": 125}


def curves_of(mechanism):
    return {curve.name: curve.values for curve in mechanism.curves}


def test_a_stroke_and_a_pressure_angle_size_the_disc_which_is_an_exact_circle(tmp_path):
    files = exported(Eccentric(stroke=24, max_pressure_angle=15, follower={"roller_radius": 6}), tmp_path)
    disc = max(ezdxf.readfile(tmp_path / "dxf" / "eccentric.dxf").modelspace(), key=lambda circle: circle.dxf.radius)
    assert (disc.dxf.center.magnitude, disc.dxf.radius) == pytest.approx((12, 12 / np.sin(np.radians(15)) - 6))
    assert abs(files.columns["pressure_angle_deg"]).max() == pytest.approx(15)


def test_the_invariants_forces_and_torque_follow_the_closed_forms():
    load = {"rpm": 200, "mass": 2, "force": 150, "efficiency": 0.9}
    mechanism = Eccentric(eccentricity=10, radius_ratio=3.5, load=load).build()
    curves, phi = curves_of(mechanism), mechanism.inputs
    q = 3.5**2 - np.sin(phi) ** 2
    lift = (1 - 3.5 - np.cos(phi) + np.sqrt(q)) / 2
    a = np.cos(phi) / 2 - np.cos(2 * phi) / (2 * np.sqrt(q)) - np.sin(2 * phi) ** 2 / (8 * q**1.5)
    assert curves["displacement_invariant"] == pytest.approx(lift, abs=1e-9)
    assert curves["velocity_invariant"] == pytest.approx(np.sin(phi) / 2 - np.sin(2 * phi) / 4 / np.sqrt(q), abs=1e-9)
    assert curves["acceleration_invariant"] == pytest.approx(a, abs=1e-9)
    force, angle = 150 + 2 * np.pi**2 * a * 0.02 / 0.15**2, np.arcsin(np.sin(phi) / 3.5)
    assert curves["normal_force_n"] == pytest.approx(force / np.cos(angle))
    assert curves["torque_n_m"] == pytest.approx(force * (0.025 + 0.02 * lift) * np.tan(angle) / 0.9, abs=1e-8)


def test_the_speed_that_the_warning_of_lift_off_names_is_the_limit():
    def verdict(rpm):
        design = Eccentric(eccentricity=10, radius_ratio=4, load={"rpm": rpm, "mass": 2, "force": 50})
        return check_of(design.analyse(), "lift-off")

    # The follower slows fastest at the top, by r·ω²·(1 + 1/λ).
    limit = np.sqrt(50 / (2 * 0.01 * 1.25)) * 30 / np.pi
    assert (verdict(0.999 * limit).status, verdict(1.001 * limit).status) == ("pass", "warn")
    assert f"load.rpm = {int(limit)}." in verdict(900).remedy


@pytest.mark.parametrize("follower", [{"offset": 7}, ROCKER], ids=["slide", "rocker"])
@pytest.mark.parametrize("held", ["frame", "eccentric", "roller", "follower"])
def test_each_inversion_keeps_the_roller_on_the_disc(held, follower, tmp_path):
    design = {"kind": "eccentric", "stroke": 20, "pitch_radius": 50, "follower": follower, "fixed": held}
    files = exported(from_data(design), tmp_path)
    files.assert_sound(poses=13)
    assert_eccentric_follows(design, files)


def test_a_roller_that_would_reach_the_shaft_is_made_smaller():
    keys = {"eccentricity": 20, "pitch_radius": 45}
    check = fires(Eccentric(follower={"roller_radius": 30}, **keys).analyse(), "shaft", "fail")
    assert not Eccentric(follower={"roller_radius": check.change["follower.roller_radius"]}, **keys).build().failures


def test_a_small_kit_has_room_for_its_hardware():
    figures = Eccentric(stroke=4, max_pressure_angle=30, kit={}).build().figures
    assert (figures["working_radius_mm"], figures["pitch_radius_mm"]) == pytest.approx((11, 16))


def test_a_held_eccentric_is_a_rotating_slotted_link():
    mechanism = Eccentric(eccentricity=12, pitch_radius=40, fixed="eccentric").build()
    slot = mechanism.inputs + np.pi
    lag = np.arcsin(12 * np.sin(slot) / 40)
    assert curves_of(mechanism)["ratio"] == pytest.approx(1 + 12 * np.cos(slot) / (40 * np.cos(lag)))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"eccentricity": 20, "pitch_radius": 18}, "cannot follow.*pitch_radius = 40"),
        ({"eccentricity": 20, "pitch_radius": 45, "follower": {"roller_radius": 30}}, "outside the disc"),
        ({"stroke": 90, "max_pressure_angle": 3, "follower": ROCKER}, "least possible"),
    ],
)
def test_a_disc_that_cannot_work_says_why(keys, words):
    with pytest.raises(MechanismError, match=words):
        Eccentric(**keys).build()
