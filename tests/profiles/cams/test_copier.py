"""Copiers, run from their exported files."""

import re

import numpy as np
import pytest

from centrode import MechanismError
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
    assert "(10, 10)" in next(check["message"] for check in files.report["checks"] if check["code"] == "stock")


def test_a_stylus_that_cannot_follow_is_refused_with_one_that_can(tmp_path):
    design = copier({"outline": "part.csv", "straight": True}, stylus_radius=7, files=ELL)
    with pytest.raises(MechanismError, match="cannot follow") as refusal:
        loaded(design, tmp_path).build()
    advised = float(re.search(r"stylus_radius = ([\d.]+) or less", str(refusal.value))[1])
    assert advised == pytest.approx(4, abs=0.02)
    assert check_of(loaded(design | {"stylus_radius": advised}, tmp_path).build(), "undercut").status == "pass"


def test_a_datum_that_breaks_out_fails_the_build(tmp_path):
    with pytest.raises(MechanismError, match=r"datums\[2\].*breaks out"):
        loaded(copier(LOBED, datums=[[0, 0], [37, 0]], datum_diameter=4), tmp_path).build()
