"""Given outlines and snails, against a follower that is lowered on to the cut polygon."""

import ezdxf
import numpy as np
import pytest

from centrode import Cam, InputError
from centrode.design import from_data
from tests.firing import fires
from tests.profiles.cams.following import assert_rests_on_the_cam

ROCKER = {"type": "rocker", "arm": 85, "pivot_distance": 100}
# Corners, a hollow that a roller bridges, arcs and lines: x, y and the bulge to the next.
BLOCK = [(40, -5, 0.3), (22, 26, 0), (6, 30, -0.5), (-6, 30, 0.2), (-30, 10, 0.4), (-15, -27, 0), (15, -30, 0.2)]
SNAIL = [{"rise": 12, "over": 250, "law": "constant-velocity"}, {"drop": 12}, {"dwell": 110}]


def drawn(folder, corners):
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline(corners, format="xyb", close=True)
    document.saveas(folder / "cam.dxf")
    return str(folder / "cam.dxf")


def assert_seated(design, mechanism):
    cam, poses = mechanism.part("cam").polygon(), mechanism.poses
    assert_rests_on_the_cam(design, cam, poses["cam"][1], *poses["follower"], mechanism.tolerance)


def test_a_circle_under_a_flat_face_gives_a_harmonic_lift(tmp_path):
    points = 5 + 30 * np.exp(1j * np.radians(np.arange(0, 360, 5))) + (7 + 3j)
    (tmp_path / "cam.csv").write_text("x,y\n" + "".join(f"{p.real:.4f},{p.imag:.4f}\n" for p in points))
    mechanism = Cam(outline=str(tmp_path / "cam.csv"), pivot=[7, 3], follower={"type": "flat"}).build()
    curves = {curve.name: curve.values for curve in mechanism.curves}
    assert curves["lift_mm"] == pytest.approx(5 + 5 * np.sin(mechanism.inputs), abs=1e-3)
    assert curves["acceleration_mm_rad2"] == pytest.approx(-5 * np.sin(mechanism.inputs), abs=0.02)
    assert mechanism.figures["base_radius_mm"] == pytest.approx(25, abs=1e-3)


@pytest.mark.parametrize(
    ("follower", "direction"),
    [
        ({"offset": 4}, "clockwise"),
        ({"type": "knife"}, "counter-clockwise"),
        ({"type": "flat"}, "clockwise"),
        (ROCKER, "counter-clockwise"),
        ({"type": "flat-rocker", "pivot_distance": 120, "offset": 5}, "counter-clockwise"),
    ],
)
def test_the_follower_rolls_over_corners_and_bridges_hollows(follower, direction, tmp_path):
    design = {"kind": "cam", "outline": drawn(tmp_path, BLOCK), "follower": follower, "direction": direction}
    mechanism = from_data(design).build()
    assert_seated(design, mechanism)
    fires(mechanism, "velocity-jump", "warn")
    lift = next(curve.values for curve in mechanism.curves if curve.name == "lift_mm")
    assert (lift.min(), lift.max()) == pytest.approx((0, mechanism.figures["stroke_mm"]), abs=0.15)


@pytest.mark.parametrize("direction", ["counter-clockwise", "clockwise"])
def test_a_knife_drops_off_a_snail_at_once(direction):
    design = {"kind": "cam", "segments": SNAIL, "base_radius": 25, "direction": direction}
    design["follower"] = {"type": "knife", "offset": 3}
    mechanism = from_data(design).build()
    degrees = np.degrees(mechanism.inputs)
    lift = mechanism.poses["follower"][0].imag - np.sqrt(25**2 - 3**2)
    away = abs(degrees - 250) > 0.1
    assert lift[away] == pytest.approx(np.where(degrees < 250, 12 * degrees / 250, 0)[away], abs=1e-6)
    assert_seated(design, mechanism)


@pytest.mark.parametrize("follower", [{}, ROCKER], ids=["slide", "rocker"])
def test_a_roller_keeps_the_whole_lift_and_then_rolls_over_the_step(follower):
    design = {"kind": "cam", "segments": SNAIL, "base_radius": 30, "follower": follower}
    mechanism = from_data(design).build()
    assert_seated(design, mechanism)
    lift = next(curve.values for curve in mechanism.curves if curve.name == "lift_mm")
    assert (lift[500], lift[560]) == pytest.approx((mechanism.figures["stroke_mm"], 0), abs=1e-4)
    assert "from input 250° to 2" in fires(mechanism, "step", "warn").message


def test_a_drawn_snail_runs_one_way_only(tmp_path):
    snail = drawn(tmp_path, [(0, 40, 0), (0, 26, -1), (0, -33, -1)])
    change = fires(
        Cam(outline=snail, direction="clockwise", follower={"type": "knife"}).analyse(), "step", "fail"
    ).change
    for follower in ({"type": "knife"}, {}):
        design = {"kind": "cam", "outline": snail, "follower": follower, **change}
        assert_seated(design, from_data(design).build())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"segments": SNAIL, "follower": {"type": "flat"}}, "bridge the step"),
        ({"segments": SNAIL, "form": "groove"}, "cannot have a step"),
        ({"outline": BLOCK, "base_radius": 20}, "outline gives its size"),
        ({"outline": BLOCK, "pivot": [90, 0]}, "not inside the outline"),
    ],
)
def test_what_cannot_be_followed_is_wrong_input(keys, words, tmp_path):
    with pytest.raises(InputError, match=words):
        Cam(**keys | ({"outline": drawn(tmp_path, BLOCK)} if "outline" in keys else {})).analyse()
