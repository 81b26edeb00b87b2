"""The reader that judges the random designs must itself find a part that is out of place."""

import copy
import math

import numpy as np
import pytest

from centrode.design import from_data
from tests.assembling import Assembly
from tests.reading import exported, flattened


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    design = {"kind": "gear-pair", "pitch": {"radius": "1 + 0.1*cos(phi)"}, "teeth": {"count": 20, "module": 3}}
    return exported(from_data(design | {"kit": {}}), tmp_path_factory.mktemp("kit"))


def moved(files, column, by, rows):
    files = copy.copy(files)
    files.columns = files.columns | {column: files.columns[column].copy()}
    files.columns[column][rows] += by
    return files


def test_arcs_are_flattened_within_their_sagitta():
    """A quarter of a circle, its bulge tan 22.5°, and two straight radii."""
    points = flattened(np.array([10, 10j, 0]), np.array([math.tan(math.pi / 8), 0, 0]), 0.001)
    arc = points[:-1]
    assert abs(arc) == pytest.approx(10)
    assert 10 - 0.001 <= abs(arc[1:] + arc[:-1]).min() / 2 < 10 - 0.0009


@pytest.mark.parametrize(("column", "by", "fault"), [("angle_deg", 0.5, "hits"), ("x_mm", 8, "leaves")])
def test_a_wheel_out_of_place_at_one_pose_is_found(kit, column, by, fault):
    gap, row = kit.figures["play_max_mm"], kit.rows(230)[101]
    kit.assert_sound(poses=230, gap=gap)
    with pytest.raises(AssertionError, match=f"{fault} driven at {kit.inputs[row]}"):
        moved(kit, f"driven.{column}", by, row).assert_sound(poses=230, gap=gap)


def test_a_plate_that_meets_a_shaft_at_one_row_is_found(kit):
    assert not Assembly(kit, 1).struck()
    assert ("shaft-driver", "frame") in Assembly(moved(kit, "driver.x_mm", 3, 100), 1).struck()
