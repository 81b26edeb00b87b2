"""Cams that are read back from their own arcs, against the closed forms of their laws."""

import math

import numpy as np
import pytest

import centrode
from centrode import Cam
from centrode.inputs.notes import collected_notes
from centrode.inputs.outline_file import read_outline
from centrode.model import Analysis
from tests.firing import fires
from tests.profiles.cams.test_seating import BLOCK, ROCKER, drawn

RISE = math.radians(100)
pytestmark = pytest.mark.filterwarnings("ignore:.*was taken as the outline")


def written(folder, segments, base_radius=None, **keys):
    centrode.export(Cam(segments=segments, base_radius=base_radius, **keys).build(), folder, to=["dxf"])
    return {"outline": str(folder / "dxf" / "cam.dxf"), **keys}


def double_dwell(law):
    return [{"rise": 15, "over": 100, "law": law}, {"dwell": 40}, {"fall": 15, "over": 100, "law": law}, {"dwell": 120}]


def jumps(analysis):
    return sum(check.value for check in analysis.checks if check.code == "acceleration-jump")


def test_smooth_reads_the_law_that_the_arcs_stand_for(tmp_path):
    keys = written(tmp_path, double_dwell("cycloidal"), follower=ROCKER, direction="clockwise")
    assert 'smooth = "auto"' in fires(Cam(**keys).analyse(), "acceleration-jump").remedy
    peak = ROCKER["arm"] * math.radians(15) * math.tau / RISE**2
    for smooth, found in ((0.006, Cam(**keys, smooth="auto").build()), (0.02, Cam(**keys, smooth=0.02).analyse())):
        assert found.figures["acceleration_max_mm_rad2"] == pytest.approx(peak, rel=0.01)
        assert found.figures["swing_deg"] == pytest.approx(15, abs=1e-3)
        assert 0 < found.figures["fit_error_mm"] <= smooth
        assert not jumps(found)


def test_the_true_jumps_of_a_harmonic_law_are_kept(tmp_path):
    found = Cam(**written(tmp_path, double_dwell("harmonic")), smooth=0.02).analyse()
    assert found.figures["acceleration_max_mm_rad2"] == pytest.approx(7.5 * (math.pi / RISE) ** 2, rel=0.02)
    assert jumps(found) == 4


def test_a_snail_keeps_its_corners(tmp_path):
    segments = [{"dwell": 60}, {"rise": 15, "over": 300, "law": "constant-velocity"}, {"drop": 15}]
    found = Cam(**written(tmp_path, segments, follower={"type": "knife"}, base_radius=20), smooth="auto").analyse()
    assert found.figures["velocity_max_mm_rad"] == pytest.approx(15 / math.radians(300), rel=1e-3)
    assert found.figures["acceleration_max_mm_rad2"] < 0.01


def test_auto_smooths_a_polygon_of_chords(tmp_path):
    points = 5j + 30 * np.exp(1j * np.radians(np.arange(0, 360, 4)))
    outline = drawn(tmp_path, [(point.real, point.imag, 0) for point in points])
    found = Cam(outline=outline, follower={"type": "flat"}, smooth="auto").analyse()
    assert found.figures["acceleration_max_mm_rad2"] == pytest.approx(5, rel=0.01)


def test_a_few_large_arcs_are_the_shape_itself(tmp_path):
    outline = drawn(tmp_path, BLOCK)
    assert Cam(outline=outline, smooth="auto").analyse().figures == Cam(outline=outline).analyse().figures
    with collected_notes() as notes:
        read_outline(tmp_path / "cam.dxf", key="outline", unit=1).chain(within=0.1)
    assert "changes nothing" in fires(Analysis(checks=notes), "drawing").message
