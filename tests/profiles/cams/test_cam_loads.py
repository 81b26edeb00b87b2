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


def test_a_modulus_in_gigapascals_warns_and_gives_what_was_meant():
    check = fires(loaded(mass=1, modulus=210).analyse(), "modulus", "warn")
    assert "GPa" in check.message
    assert check.change == {"load.modulus": 210000}


def test_the_contact_is_judged_by_its_materials_and_the_cure_holds():
    design = {"kind": "cam", "segments": SEGMENTS, "base_radius": 30, "stock": {"material": "pom"}}
    design |= {"load": {"rpm": 10, "force": 200}, "parts": {"roller": {"material": "steel"}}}
    mechanism = from_data(design).build(force=True)
    stiffness = 1 / ((1 - 0.4**2) / 2800 + (1 - 0.3**2) / 206000)
    stress = next(curve.values for curve in mechanism.curves if curve.name == "contact_stress_mpa")
    assert stress[-20] == pytest.approx(np.sqrt(200 * stiffness * (1 / 8 + 1 / 30) / (np.pi * 5)))
    check = fires(mechanism, "strength", "fail")
    assert (check.value, check.limit) == pytest.approx((stress.max(), 45), rel=1e-3)
    assert 1 <= from_data(changed(design, check.change)).build().figures["safety_factor"] < 1.05
