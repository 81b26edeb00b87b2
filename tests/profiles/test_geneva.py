import math

import numpy as np
import pytest
from shapely import affinity

import centrode
from centrode.geometry.interference import Sweeper


def placed(mechanism, name, row, turn=0.0):
    position, angle = (column[row] for column in mechanism.poses[name])
    outline = affinity.rotate(mechanism.part(name).polygon(), angle + turn, origin=(0, 0), use_radians=True)
    return affinity.translate(outline, position.real, position.imag)


@pytest.mark.parametrize("slots", [3, 4, 7, 18])
def test_the_wheel_keeps_its_clearance_and_is_always_held_both_ways(slots):
    mechanism = centrode.Geneva(slots=slots, center_distance=120, clearance=0.15).assemble()
    lock, pin, wheel = mechanism.parts
    sweeper = Sweeper(mechanism.inputs[::8])
    for part in (lock, pin):
        assert not sweeper.first_touch(part.boundary, part.motion, wheel.boundary, wheel.motion, clearance=0.145)

    def is_held(row, angle_deg):
        crank = placed(mechanism, "lock", row).union(placed(mechanism, "pin", row))
        return all(crank.intersects(placed(mechanism, "driven", row, way * math.radians(angle_deg))) for way in (1, -1))

    for row, play in ((0, mechanism.figures["index_play_deg"]), (360, mechanism.figures["locked_play_deg"])):
        assert (is_held(row, 0.95 * play), is_held(row, 1.05 * play)) == (False, True)
    assert all(is_held(row, 3) for row in range(3, 720, 31))


def test_the_figures_are_the_textbooks():
    figures = centrode.Geneva(slots=4, center_distance=100, rpm=30).analyse().figures
    assert (figures["index_deg"], figures["index_time_s"], figures["dwell_time_s"]) == pytest.approx((90, 0.5, 1.5))
    assert (figures["ratio_max"], figures["acceleration_max"]) == pytest.approx((2.414, 5.407), abs=1e-3)


def test_a_turn_of_the_input_is_one_step_without_a_blow():
    mechanism = centrode.Geneva(slots=5, center_distance=80).assemble()
    assert np.degrees(np.ptp(mechanism.poses["driven"][1])) == pytest.approx(72)
    ratio = next(series.values for series in mechanism.curves if series.name == "ratio")
    assert abs(np.diff(ratio)).max() < 0.03


@pytest.mark.parametrize("changes", [{"pin": 60}, {"clearance": 5}])
def test_a_refusal_gives_the_change_that_mends_it(changes):
    design = centrode.Geneva(slots=6, center_distance=100, **changes)
    with pytest.raises(centrode.MechanismError) as refusal:
        design.analyse()
    assert all(part.polygon().is_valid for part in design.with_changes(refusal.value.change).assemble().parts)
