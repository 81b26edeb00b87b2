"""Each check of a gear pair fires on a bad one, and its advice mends it."""

import numpy as np
import pytest
import shapely

from centrode import GearPair, InputError, MechanismError, advice
from tests.firing import fires

ROUND = {"radius": "1"}
ELLIPSE = {"ellipse": {"eccentricity": 0.3}}


def test_a_rack_keeps_its_travel_and_its_module_gives_way():
    design = GearPair(mesh="rack", pitch={"motion": "30*phi + 3*sin(phi)"}, teeth={"count": 24, "module": 2})
    mechanism = design.assemble()
    phi = mechanism.inputs
    assert -mechanism.poses["driven"][0].imag == pytest.approx(30 * phi + 3 * np.sin(phi), abs=1e-8)
    assert mechanism.scheme.asked(phi) == pytest.approx(30 * phi + 3 * np.sin(phi), abs=1e-8)
    assert fires(mechanism, "module", "warn").value == pytest.approx(2.5, abs=0.01)


def test_a_rounded_ratio_is_closed_and_the_scheme_keeps_what_was_typed():
    mechanism = GearPair(pitch={"ratio": "0.333"}, teeth={"count": [18, 54], "module": 2}).assemble()
    assert fires(mechanism, "closure", "warn").value == pytest.approx(1 / 0.999)
    assert mechanism.scheme.asked(np.array([1.0])) == pytest.approx(0.333)


def test_a_radius_that_is_scaled_says_so():
    analysis = GearPair(pitch={"radius": "30"}, teeth={"count": 24, "module": 2}).analyse()
    assert fires(analysis, "scale", "warn").value == pytest.approx(0.8)


def test_a_metric_module_in_an_inch_design_is_offered_as_a_diametral_pitch():
    design = GearPair(units="in", pitch={"ratio": "1"}, teeth={"count": 24, "module": 2})
    change = fires(design.analyse(), "module-unit", "warn").change
    assert change == {"teeth.module": None, "teeth.diametral_pitch": 12.7}
    mended = design.with_changes(change).analyse()
    assert mended.figures["center_distance_mm"] == pytest.approx(48)
    assert all(check.status == "pass" for check in mended.checks)


def test_a_diametral_pitch_is_teeth_per_inch_in_any_design():
    figures = GearPair(pitch=ROUND, teeth={"count": [24, 48], "diametral_pitch": 12}).analyse().figures
    assert figures["center_distance_mm"] == pytest.approx(3 * 25.4)
    with pytest.raises(InputError, match="keep one"):
        GearPair(pitch=ROUND, teeth={"count": 24, "diametral_pitch": 12, "module": 2})


def test_thin_tips_and_an_addendum_that_gives_way_warn():
    analysis = GearPair(
        pitch=ROUND, teeth={"count": [12, 60], "module": 2, "addendum": 1.3, "profile_shift": 0.7}
    ).analyse()
    assert fires(analysis, "tip", "warn").value < 0.4
    assert "lower tip than teeth.addendum" in fires(analysis, "tooth-form", "warn").message


def test_a_steep_ratio_warns_and_points_to_a_train():
    analysis = GearPair(pitch={"ellipse": {"eccentricity": 0.6}}, teeth={"count": 60, "module": 2}).analyse()
    check = fires(analysis, "pressure-angle", "warn")
    assert check.value == pytest.approx(20 + np.degrees(np.arcsin(0.6)))
    assert '"train"' in check.remedy


def test_a_bore_that_leaves_no_room_for_a_timing_mark_warns():
    design = GearPair(pitch=ROUND, teeth={"count": 20, "module": 2}, parts={"driver": {"bore": 34.8}})
    assert fires(design.assemble(), "timing-mark", "warn").part == "driver"


def test_a_timing_mark_leaves_the_least_web_and_is_named_where_it_is_too_small_to_cut():
    shop = {"stock": {"thickness": 5}, "output": {"process": "laser"}}
    design = GearPair(pitch=ROUND, teeth={"count": 24, "module": 2}, **shop)
    mechanism = design.build()
    for part in mechanism.parts:
        mark = shapely.LinearRing(part.polygon().interiors[0])
        assert 2.5 <= mark.distance(part.polygon().exterior) < 3.5
    (change,) = {tuple(check.change.items()) for check in mechanism.checks if "is the timing mark" in check.remedy}
    assert change == (("timing_marks", 2.5),)


def test_a_timing_mark_keeps_clear_of_the_shaft_of_a_kit():
    design = GearPair(pitch=ROUND, teeth={"count": 28, "module": 0.5}, kit={"shaft": "keyed"})
    mark = design.assemble().part("driver").region.holes[0].circle
    # A shaft of 6 mm has a keyway 1 mm deep.
    assert abs(mark.center) - mark.radius > 4.2


@pytest.mark.parametrize(
    "shape", [{"ellipse": {"eccentricity": 0.1, "lobes": 2}}, {"eccentric_circle": {"eccentricity": 0.2}}]
)
def test_a_rack_with_no_size_is_offered_the_same_shape_as_a_radius(shape):
    design = GearPair(mesh="rack", pitch=shape, teeth={"count": 24})
    with pytest.raises(InputError, match="has no size") as refused:
        design.analyse()
    sized = (design.with_changes(change).analyse().figures for change in (refused.value.change, {"teeth.module": 2}))
    first, second = (figures["ratio_max_mm_rad"] / figures["ratio_min_mm_rad"] for figures in sized)
    assert first == pytest.approx(second)


@pytest.mark.parametrize("size", [{"module": 2}, {"diametral_pitch": 12}])
def test_the_advice_on_an_undercut_ends_it(size):
    design = GearPair(pitch={"ellipse": {"eccentricity": 0.1}}, teeth={"count": [13, 39], **size})
    check = fires(design.analyse(), "undercut", "warn")
    shift = {"teeth.profile_shift": float(check.remedy.split("profile_shift = ")[1].rstrip("."))}
    assert [design.with_changes(each).analyse().figures["undercut_teeth"] for each in (check.change, shift)] == [0, 0]


def test_the_verdict_on_too_few_teeth_can_come_before_the_advice_that_makes_them_drive():
    design = GearPair(pitch=ELLIPSE, teeth={"count": 8, "module": 2})
    with advice.deferred() as later:
        verdict = fires(design.build(force=True), "contact-ratio")
    check = fires(design.build(force=True), "contact-ratio")
    assert later.pending
    assert not verdict.change
    assert verdict.value == check.value < 1
    assert design.with_changes(check.change).build().figures["contact_ratio_min"] >= 1


def test_a_ratio_too_steep_for_one_pair_is_refused_with_a_gentler_one_and_a_train():
    design = GearPair(pitch={"ratio": "1 + 0.45*cos(5*phi)"}, teeth={"count": 50, "module": 2})
    with pytest.raises(MechanismError, match=r'too tightly.*"train" can split') as refusal:
        design.build()
    assert design.with_changes(refusal.value.change).build().figures["ratio_max"] < 1.45


def test_a_spiral_too_flat_to_push_beside_its_step_fails():
    analysis = GearPair(pitch={"spiral": {"growth": 1.1}}, teeth={"count": 30, "module": 2}).analyse()
    assert fires(analysis, "step", "fail").value == pytest.approx(np.degrees(np.arctan(np.log(1.1) / (2 * np.pi))))
