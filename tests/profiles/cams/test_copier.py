"""Copiers, run from their exported files."""

import re

import numpy as np
import pytest

from centrode import Copier, InputError
from tests.firing import fires
from tests.profiles.cams.copying import assert_copies, points_file
from tests.reading import as_points, check_of, exported
from tests.robustness.trial import loaded

LOBED, TURNED = {"radius": "36 + 4*cos(3*phi)"}, {"radius": "12 + 3*cos(phi)", "length": 100}
CARRIER = {"carrier.toml": 'kind = "four-bar"\nframe = 50\ncrank = 5\ncoupler = 45\nrocker = 35\n'}
ELL = {"part.csv": points_file(np.array([0, 60, 60 + 25j, 25 + 25j, 25 + 60j, 60j]) - (15 + 15j))}


def copier(workpiece, **keys):
    return {"kind": "copier", "workpiece": workpiece, "stylus_radius": 6, "cutter_radius": 4, **keys}


@pytest.mark.parametrize("workpiece", [LOBED, TURNED, LOBED | {"side": "inside"}], ids=["closed", "open", "inside"])
@pytest.mark.parametrize("motion", ["fixed", "sliding", "rotating", "compound"])
def test_the_machine_cuts_the_workpiece(motion, workpiece, tmp_path):
    design = copier(workpiece, motion=motion, scale=1.5)
    design |= {"linkage": "carrier.toml", "link": "coupler", "files": CARRIER} if motion == "compound" else {}
    files = exported(loaded(design, tmp_path), tmp_path / "built")
    assert_copies(design, files)
    assert len(files.shapes["copier"].interiors) >= 2


def test_a_round_workpiece_gives_a_round_copier_of_the_corrected_radius(tmp_path):
    files = exported(loaded(copier({"radius": "20"}, scale=3), tmp_path), tmp_path)
    assert abs(as_points(files.shapes["copier"].exterior)) == pytest.approx(3 * (20 + 4) - 6)


def test_a_cutter_leaves_stock_in_a_square_corner(tmp_path):
    design = copier({"outline": "part.csv", "straight": True}, stylus_radius=3, files=ELL)
    files = exported(loaded(design, tmp_path), tmp_path / "built")
    assert_copies(design, files)
    assert files.figures["stock_max_mm"] == pytest.approx(4 * (np.sqrt(2) - 1), abs=0.01)
    assert "(10, 10)" in fires(loaded(design, tmp_path).build(), "stock", "warn").message


def test_a_stylus_that_cannot_follow_is_refused_with_one_that_can(tmp_path):
    design = copier({"outline": "part.csv", "straight": True}, stylus_radius=7, files=ELL)
    change = fires(loaded(design, tmp_path).build(force=True), "undercut", "fail").change
    assert change == {"stylus_radius": pytest.approx(4, abs=0.02)}
    assert check_of(loaded(design | change, tmp_path).build(), "undercut").status == "pass"


@pytest.mark.parametrize(
    "workpiece",
    [
        {"outline": [[30, 20], [-30, 20], [-30, -20], [30, -20]]},
        {"outline": [[0, 10], [30, 10], [30, 30], [60, 30]], "closed": False, "straight": True},
        {"outline": [[0, 0], [60, 0], [60, 30], [30, 30], [30, 60], [0, 60]], "side": "inside"},
    ],
    ids=["closed", "open", "inside"],
)
def test_smooth_auto_rounds_just_the_corners_that_the_stylus_cannot_follow(workpiece):
    mechanism = Copier(workpiece=workpiece | {"smooth": "auto"}, stylus_radius=12, cutter_radius=4).build()
    assert mechanism.figures["fit_error_mm"] == pytest.approx((12 - 4) * (np.sqrt(2) - 1), abs=0.01)
    assert mechanism.figures["gouge_max_mm"] < 0.01
    assert fires(mechanism, "smoothing", "warn").value == mechanism.figures["fit_error_mm"]


@pytest.mark.parametrize("output", [{}, {"tolerance": 0.005}, {"tolerance": 0.02}])
def test_a_small_copier_warns_of_its_enlarged_errors_whatever_tolerance_is_typed(output):
    design = Copier(workpiece=LOBED, stylus_radius=0.3, cutter_radius=4, scale=0.1, datums=[], output=output)
    change = fires(design.build(), "magnification", "warn").change
    assert check_of(design.with_changes(change).build(), "magnification").status == "pass"


def test_a_steep_copier_warns_and_a_slight_taper_is_noticed():
    points = [[0, 10], [20, 10], [40, 10], [60, 12], [80, 14]]
    design = Copier(workpiece={"outline": points, "closed": False}, motion="sliding", travel=6, stylus_radius=0.1)
    mechanism = design.build(force=True)
    assert fires(mechanism, "pressure-angle", "warn").value > 45
    straight = design.with_changes(fires(mechanism, "straight-edges", "warn").change | {"cutter_radius": 1})
    assert check_of(straight.build(force=True), "pressure-angle").value == pytest.approx(
        np.degrees(np.arctan(8 / 6)), abs=1
    )


def test_a_datum_that_breaks_out_fails_the_build(tmp_path):
    mechanism = loaded(copier(LOBED, datums=[[0, 0], [37, 0]], datum_diameter=4), tmp_path).build(force=True)
    assert re.match(r"datums\[2\].*breaks out", fires(mechanism, "datums", "fail").message)


def test_a_copier_is_no_kit():
    with pytest.raises(InputError, match=r"\[kit\].*template"):
        Copier(workpiece=LOBED, stylus_radius=6, kit={})
