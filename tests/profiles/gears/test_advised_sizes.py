"""Advice that must hold when it is typed in."""

import math
import re

import pytest

from centrode import GearPair
from centrode.inputs.outline_file import read_outline
from centrode.profiles.gears.silhouette import least_changed
from tests.firing import fires
from tests.profiles.gears.test_silhouettes import SLOTTED, SQUARE


def test_no_count_is_advised_for_a_curve_that_follows_from_the_count():
    found = GearPair(pitch={"outline": 40 * SQUARE, "smooth": "auto"}, teeth={"count": 32}).analyse()
    undercut = fires(found, "undercut")
    assert not undercut.change
    assert "Round the corners" in undercut.remedy


def test_a_faulted_shape_is_rounded_before_it_is_flattened():
    outline = read_outline(tuple((p.real, p.imag) for p in SLOTTED[:-1].tolist()), key="outline", unit=1)
    errors = []

    def builds(source):
        errors.append(source.fit(None)[1])
        return len(errors) == 2

    least_changed(outline, None, lambda _: True, builds, slant=math.radians(55), may_scale=False)
    assert errors[1] < 1.025 * errors[0]


@pytest.mark.parametrize("teeth", [{"count": 24}, {"module": 2.9}])
def test_an_advised_centre_distance_is_round_and_holds(teeth):
    load = {"stock": {"material": "steel"}, "load": {"torque": 5}}
    design = GearPair(pitch={"ratio": "1 + 0.1*cos(phi)"}, center_distance=70, teeth=teeth, **load)
    mechanism = design.build(force=True)
    remedy, cure = fires(mechanism, "strength", "fail").remedy, mechanism.stresses[0].cures[1]
    assert not re.search(r"\.\d{4}", remedy)
    figures = design.with_changes(cure).build().figures
    assert figures["safety_factor"] >= 1
    assert f"{figures['module_mm']:.4g}" in remedy
