"""Dwell linkages, measured on their exported motion."""

import numpy as np
import pytest

import centrode
from centrode import DwellLinkage, FourBar, InputError, MechanismError
from centrode.progress import watched
from centrode.synthesis.dwell.search_limits import request_of
from centrode.synthesis.dwell.tables import Optimize
from tests.reading import check_of, exported
from tests.synthesis.dwell.resting import assert_rests

BASE = {"frame": 100, "crank": 35, "coupler": 100, "rocker": 85}
BALL = BASE | {"position": 210, "point": "ball"}
DRAG_LINK = {"crank": 55, "coupler": 60, "follower": 50}


def figures_of(**keys):
    return DwellLinkage(**keys).analyse().figures


@pytest.mark.parametrize(
    "keys",
    [
        BALL,
        BALL | {"point": "order-5", "output": "slotted-rocker"},
        BALL | {"point": "order-4", "drag_link": DRAG_LINK},
        BASE | {"position": 250, "point": "burmester"},
    ],
    ids=["yoke", "slotted-rocker", "eight-links", "link"],
)
def test_the_output_rests_as_long_as_reported(keys, tmp_path):
    assert_rests(exported(DwellLinkage(**keys), tmp_path))


def test_balls_point_leaves_its_line_as_the_fourth_power():
    figures = figures_of(**BALL)
    four_bar = FourBar(**BASE, point=[figures["point_x_mm"], figures["point_y_mm"]])
    path = four_bar.positions(210 + np.array([0, 1e-3, -1e-3, 1, 2]))["D"]
    off = ((path[3:] - path[0]) * np.exp(-1j * np.angle(path[1] - path[2]))).imag
    assert off[1] / off[0] == pytest.approx(16, rel=0.05)


def test_chebyshevs_point_is_found_where_it_is_known():
    """Crank 1, frame 3, coupler and rocker 4 have it at twice the coupler's length, with the crank at 180°."""
    figures = figures_of(frame=60, crank=20, coupler=80, rocker=80, point="chebyshev")
    assert figures["position_deg"] == pytest.approx(180, abs=1e-3)
    assert complex(figures["point_x_mm"], figures["point_y_mm"]) == pytest.approx(160, abs=1e-3)


def test_the_two_notations_name_one_point():
    given = figures_of(**BALL)
    again = figures_of(**BALL | {"point": {"arm": given["point_arm_mm"], "angle": given["point_angle_deg"]}})
    assert (again["point_x_mm"], again["point_y_mm"]) == pytest.approx((given["point_x_mm"], given["point_y_mm"]))


def test_no_phase_of_the_drag_link_beats_the_one_chosen():
    best = figures_of(**BALL, drag_link=DRAG_LINK)
    others = [figures_of(**BALL, drag_link=DRAG_LINK | {"phase": phase})["dwell_deg"] for phase in range(0, 360, 5)]
    assert best["dwell_deg"] - 0.5 < max(others) <= best["dwell_deg"] + 1e-6
    assert best["dwell_gain"] == pytest.approx(best["dwell_deg"] / figures_of(**BALL)["dwell_deg"])


def test_length_errors_shorten_the_dwell_and_large_ones_warn():
    exact, rough = (DwellLinkage(**BALL, length_error=error).build() for error in (0, 0.5))
    assert exact.figures["dwell_with_errors_deg"] == exact.figures["dwell_deg"]
    assert rough.figures["dwell_with_errors_deg"] < 0.75 * rough.figures["dwell_deg"]
    assert [check_of(each, "length-error").status for each in (exact, rough)] == ["pass", "warn"]


def test_a_search_keeps_its_limits_and_writes_a_design_that_gives_the_same_dwell(tmp_path):
    limits = {"min_transmission_angle": 35, "min_stroke": 25, "max_link": 200}
    shares = []
    with watched(shares.append):
        files = exported(DwellLinkage(frame=100, crank=35, accuracy=0.002, optimize=limits), tmp_path)
    assert_rests(files)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert files.figures["dwell_deg"] > 1.5 * figures_of(**BALL, accuracy=0.002)["dwell_deg"]
    assert files.figures["stroke_mm"] >= 25
    assert files.columns["transmission_angle_deg"].min() >= 35
    assert abs(files.position("D") - files.position("A")).max() <= 200
    again = centrode.load(tmp_path / "optimized.toml")
    assert again.optimize is None
    assert again.analyse().figures["dwell_deg"] == pytest.approx(files.figures["dwell_deg"])


def test_every_key_of_optimize_reaches_the_search():
    """A search takes too long to run for each."""
    changes = {"links": 8, "dwell": 90, "min_transmission_angle": 40, "min_stroke": 20, "max_link": 200}
    changes |= {"min_joint_spacing": 20, "robust": True, "seed": 1}
    assert set(changes) == set(Optimize.model_fields)
    tables = [{}, *({key: value} for key, value in changes.items())]
    assert len({request_of(DwellLinkage(frame=100, optimize=table)) for table in tables}) == len(tables)


@pytest.mark.parametrize(
    ("keys", "error", "words"),
    [
        (BALL | {"crank": 90}, MechanismError, "cannot be driven all the way round"),
        (BALL | {"drag_link": DRAG_LINK | {"frame": 60}}, MechanismError, "Keep drag_link.frame under 45"),
        ({"frame": 100, "crank": 30}, InputError, "needs coupler, rocker, point and position"),
        (BALL | {"optimize": {}}, InputError, "position = 210, which .optimize. chooses"),
    ],
)
def test_a_design_that_cannot_work_says_why(keys, error, words):
    with pytest.raises(error, match=words):
        DwellLinkage(**keys).build()
