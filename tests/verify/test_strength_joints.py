"""Stresses in pins, keys and links, against the handbook's formulas for the parts as they were built."""

from functools import cache

import numpy as np
import pytest

from centrode.advice import deferred
from centrode.design import from_data
from tests.firing import fires

STOCK = {"thickness": 4, "material": "aluminium"}
SLIDER_CRANK = {"kind": "slider-crank", "crank": 30, "rod": 150, "stock": STOCK, "load": {"force": 40}}
SEGMENTS = [{"rise": 10, "over": 120}, {"fall": 10, "over": 240}]


def stress(mechanism, *words):
    (found,) = (each for each in mechanism.stresses if all(word in each.where for word in words))
    return found


def item(mechanism, name):
    return next(each for each in mechanism.hardware if each.name == name)


def middle(part):
    return part.z + part.thickness / 2


@cache
def slider_crank():
    return from_data(SLIDER_CRANK | {"plates": {"pin": 6, "width": 15}}).build()


# The rod leans most at a crank angle of 90°.
ROD_FORCE = 40 / np.sqrt(1 - (30 / 150) ** 2)


def test_an_overhung_pin_is_a_cantilever_in_single_shear():
    mechanism = slider_crank()
    lever = abs(middle(mechanism.part("coupler")) - middle(mechanism.part("crank"))) - 2
    assert stress(mechanism, "pin-A, in shear").value == pytest.approx(ROD_FORCE / (np.pi * 9))
    assert stress(mechanism, "pin-A, in bending").value == pytest.approx(ROD_FORCE * lever / (np.pi * 6**3 / 32))
    # The plate that holds it is pressed by the force and by its moment; the other by the force alone.
    held, free = sorted((stress(mechanism, name, "for pin-A").value for name in ("crank", "coupler")), reverse=True)
    assert (held, free) == pytest.approx(ROD_FORCE / 24 * np.array([1 + 6 * (lever + 2) / 4, 1]), rel=0.025)


def test_a_rod_is_weakest_through_its_hole_and_buckles_as_eulers_strut():
    mechanism = slider_crank()
    assert stress(mechanism, "section of coupler").value == pytest.approx(ROD_FORCE / (4 * (15 - 6.1)), rel=0.02)
    buckling, euler = stress(mechanism, "coupler, in buckling"), np.pi**2 * 70000 * (15 * 4**3 / 12) / 150**2
    assert buckling.limit / buckling.value == pytest.approx(euler / 3 / ROD_FORCE, rel=1e-3)


def test_a_crank_bends_under_the_torque():
    mechanism = slider_crank()
    hole = mechanism.part("crank").bore
    bending = 1000 * mechanism.figures["torque_max_n_m"] / (4 * (15**3 - hole**3) / (6 * 15))
    assert stress(mechanism, "section of crank").value == pytest.approx(bending, rel=0.02)


@pytest.mark.parametrize(
    ("drive", "modulus"),
    [
        ({"keyway": {"width": 4, "depth": 1.8}}, 6.7 * 2.1),  # The side of the keyway, at its mean lever.
        ({"flat": 1}, (6**2 - 5**2) / 3),
        ({"square": True}, 12**2 / 3),
    ],
)
def test_a_key_a_flat_or_a_square_takes_the_cams_torque(drive, modulus):
    design = {"kind": "cam", "segments": SEGMENTS, "base_radius": 30, "stock": {"material": "steel"}}
    mechanism = from_data(design | {"load": {"rpm": 1, "force": 50}, "parts": {"cam": {"bore": 12, **drive}}}).build()
    pressure = 1000 * mechanism.figures["torque_max_n_m"] / (5 * modulus)
    assert stress(mechanism, "edge of cam").value == pytest.approx(pressure, rel=0.12 if "keyway" in drive else 1e-3)
    force = mechanism.figures["normal_force_max_n"]
    diameter = item(mechanism, "roller-pin").diameter
    assert stress(mechanism, "roller-pin, in shear").value == pytest.approx(force / (np.pi / 4 * diameter**2), rel=1e-3)


def test_a_kits_shaft_lies_on_two_supports():
    design = from_data(SLIDER_CRANK | {"kit": {"drive": "shaft"}})
    mechanism = design.measured(design.constructed(design.assemble()))
    near, far, crank = (mechanism.part(name) for name in ("frame", "bearing-plate", "crank"))
    share = abs(middle(crank) - middle(near)) / abs(middle(near) - middle(far))
    hole = stress(mechanism, "hole of bearing-plate")
    assert hole.value == pytest.approx(share * ROD_FORCE / (4 * item(mechanism, "shaft-O").diameter), rel=0.04)


def test_an_overloaded_linkage_fails_with_a_change_that_holds():
    design = from_data(SLIDER_CRANK | {"load": {"force": 600}})
    change = fires(design.build(force=True), "strength", "fail").change
    assert design.with_changes(change).build().figures["safety_factor"] >= 1


def test_a_design_that_names_no_material_is_not_judged():
    with deferred():
        mechanism = from_data(SLIDER_CRANK | {"stock": {}, "load": {"force": 1e6}}).build()
    assert (mechanism.stresses, "safety_factor" in mechanism.figures) == ((), False)
