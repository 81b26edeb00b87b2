"""The checks of how a linkage runs, which need no plates."""

import math

import numpy as np
import pytest

import centrode
from tests.firing import fires

PEAUCELLIER = {
    "O": {"fixed": [0, 0]},
    "C": {"fixed": [30, 0]},
    "A": {"crank": "C", "length": 30},
    "B": {"pin": ["O", "A"], "lengths": [100, 50], "side": "left"},
    "D": {"pin": ["O", "A"], "lengths": [100, 50], "side": "right"},
    "P": {"pin": ["B", "D"], "lengths": [50, 50], "side": "left"},
}


def four_bar(frame, crank, coupler, rocker, **more):
    return centrode.FourBar(frame=frame, crank=crank, coupler=coupler, rocker=rocker, **more).analyse()


def test_an_input_that_only_rocks_warns_with_its_range():
    check = fires(four_bar(100, 60, 50, 70), "input-range", "warn")
    assert check.value == pytest.approx(2 * math.degrees(math.acos((100**2 + 60**2 - 120**2) / 12000)))


def test_a_parallelogram_has_two_change_points():
    assert fires(four_bar(100, 30, 100, 30), "change-point", "warn").value == 2


def test_a_poor_transmission_angle_warns():
    check = fires(four_bar(100, 55, 90, 70), "transmission-angle", "warn")
    assert check.value == pytest.approx(180 - math.degrees(math.acos((90**2 + 70**2 - 155**2) / (2 * 90 * 70))))


def test_a_kite_that_folds_onto_its_frame_leaves_its_output_at_rest():
    kites = [four_bar(80, 30, 30, 80, branch=branch, span=[10, 100]) for branch in ("open", "crossed")]
    (folded,) = (kite for kite in kites if any(check.code == "output-at-rest" for check in kite.checks))
    assert fires(folded, "output-at-rest", "warn").part == "rocker"


def test_peaucelliers_cell_draws_its_line_out_to_both_limits():
    cell = centrode.Linkage(joints=PEAUCELLIER)
    figures = cell.analyse().figures
    assert figures["input_max_deg"] == pytest.approx(2 * math.degrees(math.acos(50 / 60)), abs=1e-4)
    places = cell.positions(np.linspace(figures["input_min_deg"], figures["input_max_deg"], 50))["P"]
    assert places.real == pytest.approx((100**2 - 50**2) / 60, abs=1e-5)


def test_a_joint_that_hangs_from_two_fixed_points_warns():
    joints = {name: PEAUCELLIER[name] for name in "OCA"} | {
        "B": {"pin": ["O", "C"], "lengths": [40, 50], "side": "left"}
    }
    remedy = fires(centrode.Linkage(joints=joints).analyse(), "idle-joint", "warn").remedy
    assert 'pin = ["A", "C"]' in remedy
    assert "fixed = [0, 40]" in remedy
