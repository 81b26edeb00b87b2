"""Linkages as plates: written joint by joint, stacked, and put together from their files."""

import numpy as np
import pytest

import centrode
from centrode import FourBar, InputError, Linkage, MechanismError
from tests.assembling import assert_assembles
from tests.firing import fires
from tests.reading import SAMPLES, check_of, exported

CRANK = {"O": {"fixed": [0, 0]}, "C": {"fixed": [100, 0]}, "A": {"crank": "O", "length": 35}}


@pytest.mark.parametrize("name", ["linkage", "drag-link", "slotted-link", "eight-link-dwell"])
def test_a_sample_goes_together_and_no_plate_strikes_a_pin(name, tmp_path):
    files = exported(centrode.load(SAMPLES / f"{name}.toml"), tmp_path)
    files.assert_sound(poses=25)
    assert_assembles(files)


def test_a_four_bar_is_a_short_way_to_write_its_joints():
    joints = {"B": {"pin": ["A", "C"], "lengths": [90, 70], "side": "left"}} | CRANK
    at = np.arange(0, 360, 7)
    named = FourBar(frame=100, crank=35, coupler=90, rocker=70).positions(at)
    assert Linkage(joints=joints).positions(at)["B"] == pytest.approx(named["B"])


def test_holes_that_run_together_fail_the_build():
    mechanism = FourBar(frame=100, crank=10, coupler=90, rocker=70, plates={"pin": 12}).build(force=True)
    fires(mechanism, "pin-fit", "fail")


def test_links_that_are_hardly_wider_than_their_pins_warn():
    design = FourBar(frame=100, crank=35, coupler=90, rocker=70, plates={"pin": 10, "width": 11})
    mended = design.with_changes(fires(design.build(), "pin-fit", "warn").change)
    assert check_of(mended.build(), "pin-fit").status == "pass"


def test_joints_that_hang_on_each_other_are_refused_as_not_splitting():
    joints = CRANK | {
        "B": {"pin": ["A", "D"], "lengths": [60, 50], "side": "left"},
        "D": {"pin": ["B", "C"], "lengths": [50, 60], "side": "left"},
    }
    with pytest.raises(MechanismError, match="does not split into two-link groups: B and D"):
        Linkage(joints=joints).build()


def test_a_misspelt_joint_is_named():
    with pytest.raises(InputError, match=r"joints\.B: there is no joint 'CC'"):
        Linkage(joints=CRANK | {"B": {"pin": ["A", "CC"], "lengths": [90, 70], "side": "left"}}).build()
