"""Dwell linkages, measured on their exported motion."""

import numpy as np
import pytest

import centrode
from centrode import DwellLinkage, FourBar, InputError, MechanismError
from centrode.progress import watched
from centrode.synthesis.dwell import drag_search, optimum, search, seeds
from centrode.synthesis.dwell.search_limits import request_of
from centrode.synthesis.dwell.tables import Optimize
from tests.firing import fires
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
    assert check_of(exact, "length-error").status == "pass"
    fires(rough, "length-error", "warn")


def test_the_dwell_with_errors_is_the_same_from_every_position_that_names_the_linkage():
    longest = {"frame": 100, "crank": 53.668, "coupler": 88.492, "rocker": 90.365, "point": [90.71043, 14.84021]}
    one, other = (figures_of(**longest, accuracy=0.001, position=at) for at in (251.41625, 284.96941))
    assert one["dwell_with_errors_deg"] == pytest.approx(other["dwell_with_errors_deg"], abs=0.05)
    assert one["dwell_with_errors_deg"] < 0.6 * one["dwell_deg"]


def test_the_play_in_the_pins_takes_from_the_dwell():
    tight, loose = (DwellLinkage(**BALL, accuracy=0.02, plates={"fit": fit}).build() for fit in (0.004, 0.1))
    play = next(curve.values for curve in tight.curves if curve.name == "play_error_mm")
    # The play narrows the band by no more than twice its greatest value.
    narrowed = figures_of(**BALL, accuracy=0.02 - 2 * play.max() / tight.figures["stroke_mm"])["dwell_deg"]
    assert narrowed - 1 <= tight.figures["dwell_with_play_deg"] < tight.figures["dwell_deg"]
    assert check_of(tight, "dwell-play").status == "pass"
    assert fires(loose, "dwell-play", "warn").value < 0.75 * loose.figures["dwell_deg"]


def test_a_sluggish_exit_and_a_long_arm_warn():
    assert fires(DwellLinkage(**BALL, drag_link=DRAG_LINK | {"frame": 40}).analyse(), "sluggish-exit").value > 3
    assert fires(DwellLinkage(**BALL | {"point": [600, 0]}).analyse(), "coupler-arm").value == pytest.approx(600)


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setattr(optimum, "STARTS", 3)
    monkeypatch.setattr(search, "_FINALISTS", 1)
    monkeypatch.setattr(seeds, "_TRIED", 400)
    monkeypatch.setattr(drag_search, "_STARTS", 2)
    yield
    optimum.optimum.cache_clear()


@pytest.mark.usefixtures("small_budget")
def test_a_robust_search_for_eight_links_keeps_its_dwell_with_errors():
    figures = figures_of(frame=100, accuracy=0.002, optimize={"links": 8, "robust": True})
    assert figures["dwell_with_errors_deg"] > 0.95 * figures["dwell_deg"]
    assert figures["dwell_deg"] > 1.5 * figures["six_link_dwell_deg"]
    assert figures["six_link_dwell_deg"] > 1.5 * figures_of(**BALL, accuracy=0.002)["dwell_deg"]
    assert figures["transmission_angle_min_deg"] >= 30


@pytest.mark.usefixtures("small_budget")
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
