"""The follower's mass, its spring and the strength of the contact."""

import numpy as np
import pytest

from centrode import Cam
from centrode.design import from_data
from centrode.inputs.design_file import changed
from tests.firing import fires

SEGMENTS = [{"rise": 10, "over": 120}, {"dwell": 60}, {"fall": 10, "over": 120}, {"dwell": 60}]
X = np.linspace(0, 1, 20001)
LIFT = 10 * (X - np.sin(2 * np.pi * X) / (2 * np.pi))
# In m/s² at 1,000 rpm, when the rise takes 0.02 s.
ACCELERATION = 0.01 * 2 * np.pi * np.sin(2 * np.pi * X) / 0.02**2


def loaded(**load):
    return Cam(segments=SEGMENTS, base_radius=30, load={"rpm": 1000, **load})


def test_the_preload_is_the_published_one_and_the_follower_jumps_just_beyond_it():
    figures = loaded(mass=1.7, spring_mass=0.3, spring_rate=15, force=147.5).analyse().figures
    assert figures["preload_needed_n"] == pytest.approx(147.5, abs=0.05)
    assert figures["jump_speed_rpm"] == pytest.approx(1000, abs=0.2)


@pytest.mark.parametrize("given", [{}, {"spring_rate": 15}, {"force": 60}])
def test_a_chosen_spring_keeps_its_margin_and_no_more(given):
    figures = loaded(mass=1.8, spring_margin=1.3, **given).analyse().figures
    holding = given.get("force", 0) + figures["spring_preload_n"] + figures["spring_rate_n_mm"] * LIFT
    assert 1 / (-1.8 * ACCELERATION / holding).max() == pytest.approx(1.305, abs=0.005)
    assert figures["jump_speed_rpm"] == pytest.approx(1000 * np.sqrt(1.305), rel=0.003)
    assert figures["spring_rate_n_mm"] == given.get("spring_rate", figures["spring_rate_n_mm"])


def test_the_follower_counts_with_its_roller_and_pin():
    design = loaded(force=1)
    mechanism = design.build()
    (pin,) = (item for item in mechanism.hardware if item.name == "roller-pin")
    volume = sum(mechanism.part(name).polygon().area * 5 for name in ("follower", "roller"))
    mass = 7850e-9 * (volume + np.pi / 4 * pin.diameter**2 * pin.length)
    assert mechanism.figures["follower_mass_kg"] == pytest.approx(mass, rel=1e-3)
    assert fires(mechanism, "lift-off", "warn").value == pytest.approx(1 - mass * ACCELERATION.max(), rel=1e-3)
    assert design.analyse().figures["preload_needed_n"] == pytest.approx(mechanism.figures["preload_needed_n"])
    assert fires(loaded(mass=0.001).build(), "follower-mass", "warn").limit == pytest.approx(mass, rel=1e-3)


def test_a_rocker_counts_with_about_a_third_of_its_arm():
    follower = {"type": "rocker", "arm": 200, "pivot_distance": 205}
    mechanism = Cam(segments=SEGMENTS, base_radius=60, follower=follower, load={"rpm": 1, "force": 1}).build()
    arm, roller = (7850e-9 * 5 * mechanism.part(name).polygon().area for name in ("follower", "roller"))
    assert mechanism.figures["follower_mass_kg"] == pytest.approx(arm / 3 + roller, rel=0.12)


def test_a_knife_flies_off_the_crest_of_a_heart_cam():
    heart = [{key: 10, "over": 180, "law": "constant-velocity"} for key in ("rise", "fall")]
    design = Cam(segments=heart, follower={"type": "knife"}, load={"rpm": 300, "mass": 0.5, "force": 20})
    # It rises at 0.1 m/s as the cam falls away at as much, and the force slows it by 40 m/s².
    assert fires(design.analyse(), "lift-off").value == pytest.approx(1000 * 0.2**2 / (2 * 40))


def test_a_modulus_in_gigapascals_warns_and_gives_what_was_meant():
    check = fires(loaded(mass=1, modulus=210).analyse(), "modulus", "warn")
    assert "GPa" in check.message
    assert check.change == {"load.modulus": 210000}


def test_the_contact_is_judged_by_its_materials_and_the_cure_holds():
    design = {"kind": "cam", "segments": SEGMENTS, "base_radius": 30, "stock": {"material": "steel"}}
    design |= {"load": {"rpm": 10, "force": 100}, "parts": {"cam": {"material": "pom"}}}
    mechanism = from_data(design).build(force=True)
    stiffness = 1 / ((1 - 0.4**2) / 2800 + (1 - 0.3**2) / 206000)
    stress = next(curve.values for curve in mechanism.curves if curve.name == "contact_stress_mpa")
    assert stress[-20] == pytest.approx(np.sqrt(100 * stiffness * (1 / 8 + 1 / 30) / (np.pi * 5)))
    check = fires(mechanism, "strength", "fail")
    assert (check.value, check.limit) == pytest.approx((stress.max(), 45), rel=1e-3)
    assert 1 <= from_data(changed(design, check.change)).build().figures["safety_factor"] < 1.05


def test_a_kit_gets_a_spring_for_its_own_heavier_follower():
    design = loaded(spring_margin=1.5).with_changes({"kit": {}})
    mechanism = design.build()
    (spring,), mass = mechanism.springs, mechanism.figures["follower_mass_kg"]
    ends = [mechanism.poses[anchor.part][0][0] + anchor.at for anchor in spring.anchors]
    holding = spring.rate * (abs(ends[1] - ends[0]) + LIFT - spring.free_length)
    assert 1 / (-mass * ACCELERATION / holding).max() == pytest.approx(1.53, abs=0.04)
    assert mechanism.figures["spring_force_max_n"] == pytest.approx(holding.max(), rel=1e-3)


def test_a_cam_that_sweeps_over_the_rockers_pivot_warns():
    follower = {"type": "rocker", "arm": 35, "pivot_distance": 41}
    assert fires(Cam(segments=SEGMENTS, base_radius=35, follower=follower).assemble(), "pivot", "warn").value < 0


def test_a_thin_ring_bears_the_roller_on_its_own_depth():
    def stress(**parts):
        load = {"rpm": 1, "mass": 1, "force": -100}
        cam = Cam(form="groove", lift="5 - 5*cos(phi)", base_radius=30, stock={"thickness": 10}, load=load, parts=parts)
        return cam.analyse().figures["contact_stress_max_mpa"]

    # The roller stands 1 mm clear of the floor, and Hertz's stress goes with the root of the load per length.
    assert stress(ring={"thickness": 5}) / stress() == pytest.approx(np.sqrt(9 / 4))
