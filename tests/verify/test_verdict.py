from dataclasses import replace

import numpy as np
import pytest

from centrode.geometry.contour import Contour, Region, Trace
from centrode.geometry.curves import polar
from centrode.geometry.motion import fixed, sliding, turning
from centrode.geometry.shapes import circle, polygon, rectangle
from centrode.model import Body, Check, Contact, Mechanism, Mesh, Part, Scheme, cycle
from centrode.verify.verdict import inspect
from tests.firing import fires


def discs(apart, *, second=10, z=0.0, offset=0j):
    parts = [
        Part("a", Region(circle(20, offset)), turning(lambda t: t), 5),
        Part("b", Region(circle(second)), fixed(apart), 5, z),
    ]
    return inspect(Mechanism(parts=parts, inputs=cycle(), contacts=[Contact("a", "b")]))


def test_discs_that_touch_pass():
    assert not discs(30).failures


def test_outlines_that_are_exact_may_not_overlap_by_the_tolerance():
    assert fires(discs(29.995), "collision", "fail")


def test_a_collision_names_its_first_angle():
    check = fires(discs(30.5, offset=-1j), "collision")
    # The centres are 30 mm apart, less the slack of 0.002 mm, at this angle.
    assert check.input_deg == pytest.approx(np.degrees(np.arcsin((30.5**2 + 1 - 29.998**2) / 61)), abs=0.04)


def test_a_part_wholly_inside_another_collides():
    assert fires(discs(3, second=2), "collision", "fail")
    assert fires(discs(3, second=60), "collision", "fail")


def test_nor_may_they_gape_by_it():
    assert fires(discs(30.005), "contact", "fail")


def test_parts_at_different_heights_neither_collide_nor_touch():
    mechanism = discs(10, z=5)
    assert [check.code for check in mechanism.failures] == ["contact"]


def alone(region):
    return inspect(Mechanism(parts=[Part("a", region, fixed(), 5)], inputs=cycle()))


@pytest.mark.parametrize("region", [Region(polygon([0, 10 + 10j, 10, 12j])), Region(circle(10), [circle(3, 9)])])
def test_contours_that_cross_fail(region):
    assert fires(alone(region), "one-piece", "fail")


def test_an_outline_with_a_break_fails():
    assert fires(alone(Region(Contour([Trace(polar(lambda t: 10 + t / 100), 0, 2 * np.pi)]))), "tolerance", "fail")


def tongue_in_groove(width, backlash, tolerance=0.005):
    groove = Part("a", Region(polygon([-9, 9, 9 + 9j, 2 + 9j, 2 + 3j, -2 + 3j, -2 + 9j, -9 + 9j])), fixed(), 5)
    groove = replace(groove, tolerance=tolerance)
    tongue = replace(groove, name="b", region=Region(rectangle(-width / 2 + 5j, width / 2 + 15j)))
    tongue = replace(tongue, motion=sliding(lambda t: 1j * np.sin(t)))
    contact = Contact("a", "b", mesh=Mesh(backlash, lambda t: np.ones_like(t) + 0j))
    return inspect(Mechanism(parts=[groove, tongue], inputs=cycle(), contacts=[contact]))


def test_play_is_measured():
    mechanism = tongue_in_groove(3.8, 0.2)
    assert not mechanism.failures
    assert mechanism.figures["play_min_mm"] == pytest.approx(0.2)


def test_too_much_and_too_little_play_fail():
    loose, tight = tongue_in_groove(3.79, 0.2), tongue_in_groove(3.81, 0.2)
    assert loose.failures == [fires(loose, "drive", "fail")]
    assert tight.failures == [fires(tight, "play", "fail")]


def test_a_coarse_tolerance_gives_no_negative_limit():
    mechanism = tongue_in_groove(4.03, 0.02, tolerance=0.1)
    check = fires(mechanism, "play", "fail")
    assert (check.value, check.limit) == (pytest.approx(-0.03), 0)
    assert check.change == {"output.tolerance": 0.0033}
    assert not tongue_in_groove(3.99, 0.02, tolerance=0.1).failures


def test_teeth_that_are_asked_to_have_no_backlash_only_warn_of_binding():
    assert fires(tongue_in_groove(4.001, 0), "play", "warn")


def output(motion, asked, checks=()):
    part = Part("out", Region(circle(50)), motion, 5)
    scheme = Scheme(bodies=[Body("out", motion, [part])], input="out", output="out", asked=asked)
    return inspect(Mechanism(parts=[part], inputs=cycle(), scheme=scheme, checks=checks))


def test_a_rack_that_falls_short_of_its_travel_fails():
    rack = sliding(lambda t: 24j * t)
    assert not output(rack, lambda t: 7 - 24 * t).failures
    assert fires(output(rack, lambda t: 30 * t), "motion", "fail").value == pytest.approx(6 * np.pi, abs=0.03)


@pytest.mark.parametrize(("ripple", "fails"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_wheel_may_stray_by_the_tolerance_at_its_rim(ripple, fails):
    assert bool(output(turning(lambda t: t), lambda t: t + ripple * np.sin(t)).failures) == fails


def test_a_ripple_that_vanishes_at_every_row_is_seen():
    assert fires(output(turning(lambda t: t), lambda t: t + 0.01 * np.sin(720 * t)), "motion", "fail")


def test_a_law_that_was_scaled_to_close_only_warns_if_the_kind_said_so():
    said = [Check("closure", "warn", "The ratio is scaled.")]
    assert fires(output(turning(lambda t: t / 3), lambda t: 0.333 * t, said), "motion", "warn")
    assert fires(output(turning(lambda t: t / 3), lambda t: 0.333 * t), "motion", "fail")
    assert fires(output(turning(lambda t: t / 3), lambda t: 0.3 * t, said), "motion", "fail")


def test_the_slack_grows_with_the_error_that_was_measured():
    def ovals(overlap):
        oval = Region(Contour([Trace(polar(lambda t: 20 + np.cos(2 * t)), 0, 2 * np.pi)]))
        parts = [Part(name, oval, fixed(at), 5, tolerance=0.05) for name, at in (("a", 0), ("b", 42 - overlap))]
        return inspect(Mechanism(parts=parts, inputs=cycle()[::90]))

    error = ovals(0).figures["outline_error_mm"]
    assert error > 0.01
    assert not ovals(0.02 + error / 2).failures
    assert fires(ovals(0.02 + 4.1 * error), "collision", "fail")


def test_teeth_that_drive_on_one_flank_only_fail():
    mechanism = tongue_in_groove(3.8, 0.2)
    narrow = replace(mechanism.parts[1], region=Region(rectangle(-1.9 + 5j, 1.5 + 15j)))
    assert fires(inspect(replace(mechanism, parts=[mechanism.parts[0], narrow], checks=[])), "drive", "fail")
