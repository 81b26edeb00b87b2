"""Hardware against plates and against each other."""

from dataclasses import replace

import numpy as np
import pytest

from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed, turning
from centrode.geometry.shapes import circle, polygon, rectangle, rounded_hull
from centrode.model import Anchor, Boss, Hardware, Mechanism, Part, Section, Spring, cycle
from centrode.shop.corners import corner_checks
from centrode.verify.solids import Assembly
from centrode.verify.verdict import inspect
from tests.firing import fires

SPIN = turning(lambda t: t)
ARM = Part("arm", Region(rounded_hull([0, 50], 5), [circle(2)]), SPIN, 5)


def checked(*hardware, parts=(ARM,)):
    return inspect(Mechanism(parts=parts, inputs=cycle()[::4], hardware=hardware))


def pin(at, diameter=4, z=0, length=5, name="pin", motion=None, **more):
    return Hardware(name, "pin", diameter, length, z, motion or fixed(at), **more)


def test_a_plate_strikes_a_pin_at_the_angle_that_geometry_gives():
    check = fires(checked(pin(30j)), "pin-sweep", "fail")
    assert (check.part, check.input_deg) == ("arm", pytest.approx(np.degrees(np.arccos(7 / 30)), abs=0.02))


def test_a_needle_strikes_a_pin_that_lies_between_two_rows():
    needle = replace(ARM, region=Region(polygon([-0.1j, 200, 0.1j])))
    assert fires(checked(pin(150 * np.exp(0.3j), 0.2), parts=[needle]), "pin-sweep", "fail")


@pytest.mark.parametrize(("diameter", "strikes"), [(4, False), (4.01, True)])
def test_an_item_passes_through_a_hole_of_its_own_size(diameter, strikes):
    assert bool(checked(pin(0, diameter)).failures) == strikes


@pytest.mark.parametrize("joint", ["fastened_to", "keyed_to"])
def test_what_is_fastened_or_keyed_may_overlap(joint):
    assert not checked(pin(0, 5, **{joint: ["arm"]})).failures


@pytest.mark.parametrize(("head", "strikes"), [(Section(5, 2, 9), False), (Section(4.9, 2, 9), True)])
def test_every_section_counts(head, strikes):
    assert bool(checked(pin(0, head=[head])).failures) == strikes


def test_a_narrow_section_is_still_swept_after_a_wider_one_is_clear_of_another_plate():
    over = replace(ARM, name="over", z=6, region=Region(circle(9)))
    mechanism = checked(pin(30, 2, head=[Section(6, 2, 12)]), parts=[ARM, over])
    assert [check.part for check in mechanism.failures] == ["arm"]


def test_an_item_on_a_part_goes_with_that_part():
    riding = replace(pin(0, z=5, on="arm", name="riding"), at=50)
    assert not checked(riding, pin(54.01j, z=6)).failures
    assert fires(checked(riding, pin(53.99j, z=6)), "collision", "fail").input_deg == pytest.approx(89.7, abs=0.1)


@pytest.mark.parametrize(
    ("bore", "offset", "strikes"), [(4, 0, False), (3.9, 0, True), (6, 0.9, False), (6, 1.1, True)]
)
def test_a_ring_clears_only_what_stays_in_its_bore(bore, offset, strikes):
    ring = replace(pin(0, 10, z=6, name="ring"), inner_diameter=bore)
    assert bool(checked(ring, pin(offset, z=6)).failures) == strikes


def test_a_hub_strikes_a_screws_head_and_the_change_is_data():
    hubbed = replace(ARM, hub=Boss(9, 6, 5), bore=4)
    check = fires(checked(pin(8j, z=12, head=[Section(9, 3, 8)]), parts=[hubbed]), "hub", "fail")
    assert (check.value, check.change) == (pytest.approx(0.5), {"parts.arm.hub.side": "bottom"})


def test_what_a_cutter_leaves_in_a_corner_strikes_a_pin():
    window = Part("window", Region(circle(30), [rectangle(-10 - 10j, 10 + 10j)]), fixed(), 5)
    mechanism = checked(pin(8.9 + 8.9j, 2), parts=[window])
    assert not mechanism.failures
    cut = replace(mechanism, checks=list(corner_checks(mechanism, 3, 2, "output.kerf")))
    check = fires(cut, "inside-radius", "fail")
    assert 1 < check.change["output.kerf"] / 2 < 1.4  # A radius over 1 + 0.1·√2/(√2 − 1) = 1.34 reaches the pin.


def test_a_narrow_section_that_is_clear_does_not_clear_a_wider_one():
    assembly = Assembly(Mechanism(parts=[ARM], inputs=cycle(), hardware=[pin(60, head=[Section(5, 2, 12)])]))
    plate, shank, head = assembly.solids
    assert (assembly.touch(plate, shank), bool(assembly.touch(plate, head))) == (None, True)


@pytest.mark.parametrize(("at", "strikes"), [(-40 + 3.4j, True), (-52 + 39j, False)])
def test_a_spring_is_swept_along_its_whole_length_however_far_it_stretches(at, strikes):
    base = Part("base", Region(circle(90)), fixed(), 5, -6)
    spring = Spring("spring", (Anchor("base", 70, "a"), Anchor("arm", 50, "b")), 12, 5, 1, 10, "")
    mechanism = Mechanism(parts=[ARM, base], inputs=cycle()[::4], hardware=[pin(at, z=10)])
    assert bool(inspect(replace(mechanism, springs=[spring])).failures) == strikes
