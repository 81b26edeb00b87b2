"""Five-bars that gears or cams drive, measured on their files."""

import numpy as np
import pytest
import shapely

from centrode import InputError, MechanismError, Synthesis
from tests.firing import fires
from tests.reading import distances, exported

CORNERS = [[0, 0], [40, 0], [40, 30], [0, 30]]
RECTANGLE = {"points": CORNERS, "closed": True, "stretches": [{"points": [n, n + 1]} for n in range(1, 5)]}


def assert_rigid(files):
    for start, end in ("OA", "AB", "BD", "CE", "EB"):
        assert np.ptp(abs(files.position(start) - files.position(end))) < 1e-6


def test_gears_trace_an_egg_with_input_and_path_in_one_sense(tmp_path):
    path = {"x": "30*cos(phi)", "y": "(18 + 4*cos(phi))*sin(phi)"}
    files = exported(Synthesis(by="gears", path=path, teeth={"count": 36}, effort=0.2), tmp_path)
    phi, traced = np.linspace(0, 2 * np.pi, 4001), files.position("D")
    egg = shapely.LineString(np.column_stack([30 * np.cos(phi), (18 + 4 * np.cos(phi)) * np.sin(phi)]))
    assert distances(traced, egg).max() <= files.figures["path_error_max_mm"] + 0.01 <= 0.06
    assert np.unwrap(np.angle(traced))[-1] - np.angle(traced[0]) == pytest.approx(2 * np.pi)
    assert files.figures["path_error_with_play_mm"] > files.figures["path_error_max_mm"] + 0.1
    for wheel, pivot, pin in (("gears-driver", "O", "A"), ("gears-driven", "C", "E")):
        assert np.ptp(np.unwrap(np.angle(files.position(pin) - files.position(pivot))) - files.angle(wheel)) < 1e-6
    assert_rigid(files)
    files.assert_sound(poses=9, gap=files.figures["gears.backlash_mm"])


def test_cams_go_into_the_corners_of_a_rectangle(tmp_path):
    files = exported(Synthesis(by="cams", path=RECTANGLE, accuracy=0.1, effort=0.1), tmp_path)
    traced = files.position("D")
    assert distances(traced, shapely.LinearRing(CORNERS)).max() < 0.1
    assert max(abs(traced - complex(*corner)).min() for corner in CORNERS) < 0.1
    steps = abs(np.diff(traced))
    assert steps[abs(traced[1:] - 40).argmin()] < 0.3 * steps.max()
    assert_rigid(files)
    files.assert_sound(poses=9)


def test_timed_points_are_met_on_time_and_a_coarse_outline_shows_in_the_error():
    points = [[0, 0], [20, 10], [40, 5], [50, 30]]
    design = Synthesis(by="cams", path={"points": points, "step": 70}, accuracy=0.05, effort=0.1)
    mechanism = design.with_changes({"output.tolerance": 0.1}).build(force=True)
    assert mechanism.joints["D"][:421:140] == pytest.approx([complex(*point) for point in points], abs=0.02)
    assert 0.05 < fires(mechanism, "accuracy", "fail").value < 0.6


def test_a_stretch_keeps_its_own_accuracy_on_a_coarser_path():
    path = {"points": [[0, 0], [60, 0], [60, 40], [0, 40]], "closed": True}
    path["stretches"] = [{"points": [1, 2], "accuracy": 0.2}]
    traced = Synthesis(by="cams", path=path, accuracy=1.5, effort=0.1).assemble().joints["D"]
    assert abs(traced - 60).min() < 0.21


def test_gears_refuse_what_only_cams_can_do():
    with pytest.raises(MechanismError, match="only a closed path") as refusal:
        Synthesis(by="gears", path={"points": CORNERS, "closed": False}).build()
    assert refusal.value.change == {"by": "cams"}
    with pytest.raises(InputError, match="the cranks set the timing"):
        Synthesis(by="gears", path={"points": CORNERS, "step": 90})
    with pytest.raises(InputError, match='roller_radius, which is for by = "cams"'):
        Synthesis(path={"points": CORNERS}, roller_radius=5)
