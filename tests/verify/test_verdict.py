from dataclasses import replace

import numpy as np
import pytest

from centrode.geometry.contour import Contour, Region, Trace
from centrode.geometry.curves import polar
from centrode.geometry.motion import fixed, sliding, turning
from centrode.geometry.shapes import circle, polygon, rectangle
from centrode.model import Contact, Mechanism, Mesh, Part, cycle
from centrode.verify.verdict import inspect
from tests.reading import check_of


def discs(apart, *, second=10, z=0.0, offset=0j):
    parts = [
        Part("a", Region(circle(20, offset)), turning(lambda t: t), 5),
        Part("b", Region(circle(second)), fixed(apart), 5, z),
    ]
    return inspect(Mechanism(parts=parts, inputs=cycle(), contacts=[Contact("a", "b")]))


def test_discs_that_touch_pass():
    assert not discs(30).failures


def test_an_overlap_of_three_tolerances_is_a_collision():
    assert check_of(discs(29.985), "collision").status == "fail"


def test_a_collision_names_its_first_angle():
    check = check_of(discs(30.5, offset=-1j), "collision")
    # The centres are 30 mm apart, less the slack of 0.002 mm, at this angle.
    assert check.input_deg == pytest.approx(np.degrees(np.arcsin((30.5**2 + 1 - 29.998**2) / 61)), abs=0.04)


def test_a_part_wholly_inside_another_collides():
    assert check_of(discs(3, second=2), "collision").status == "fail"
    assert check_of(discs(3, second=60), "collision").status == "fail"


def test_a_gap_of_three_tolerances_loses_contact():
    assert check_of(discs(30.015), "contact").status == "fail"


def test_parts_at_different_heights_neither_collide_nor_touch():
    mechanism = discs(10, z=5)
    assert [check.code for check in mechanism.failures] == ["contact"]


@pytest.mark.parametrize(
    ("region", "code"),
    [
        (Region(polygon([0, 10 + 10j, 10, 12j])), "one-piece"),
        (Region(circle(10), [circle(3, 9)]), "one-piece"),
        (Region(Contour([Trace(polar(lambda t: 10 + t / 100), 0, 2 * np.pi)])), "tolerance"),
    ],
)
def test_a_bad_outline_fails(region, code):
    mechanism = inspect(Mechanism(parts=[Part("a", region, fixed(), 5)], inputs=cycle()))
    assert check_of(mechanism, code).status == "fail"


def tongue_in_groove(width, backlash):
    groove = Part("a", Region(polygon([-9, 9, 9 + 9j, 2 + 9j, 2 + 3j, -2 + 3j, -2 + 9j, -9 + 9j])), fixed(), 5)
    tongue = replace(groove, name="b", region=Region(rectangle(-width / 2 + 5j, width / 2 + 15j)))
    tongue = replace(tongue, motion=sliding(lambda t: 1j * np.sin(t)))
    contact = Contact("a", "b", mesh=Mesh(backlash, lambda t: np.ones_like(t) + 0j))
    return inspect(Mechanism(parts=[groove, tongue], inputs=cycle(), contacts=[contact]))


def test_play_is_measured():
    mechanism = tongue_in_groove(3.8, 0.2)
    assert not mechanism.failures
    assert mechanism.figures["play_min_mm"] == pytest.approx(0.2)


@pytest.mark.parametrize(("width", "code"), [(3.76, "drive"), (3.84, "play")])
def test_too_much_and_too_little_play_fail(width, code):
    assert [check.code for check in tongue_in_groove(width, 0.2).failures] == [code]
