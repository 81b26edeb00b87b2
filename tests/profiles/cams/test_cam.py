"""Cams of every form, with the follower set down on their exported outlines."""

from dataclasses import replace

import numpy as np
import pytest

from centrode import Cam, InputError, MechanismError, export
from centrode.design import from_data
from centrode.profiles.cams.follower_motion import with_recovered_motion
from tests.firing import fires
from tests.profiles.cams.following import assert_cam_follows, assert_pins_clear
from tests.reading import Folder, check_of, exported
from tests.robustness.kinds.cams import table_of
from tests.robustness.trial import loaded

ROCKER = {"type": "rocker", "arm": 85, "pivot_distance": 100}
FLAT_ROCKER = {"type": "flat-rocker", "pivot_distance": 120, "offset": 5}


def segments(law="cycloidal", rise=12, over=120):
    return [{"rise": rise, "over": over, "law": law}, {"dwell": 180 - over}, {"fall": rise, "over": 180, "law": law}]


@pytest.mark.parametrize(
    ("law", "velocity", "acceleration"),
    [
        ("harmonic", 1.570796, 4.934802),
        ("cycloidal", 2, 6.283185),
        ("modified-sine", 1.759603, 5.527957),
        ("modified-trapezoid", 2, 4.888124),
        ("3-4-5", 1.875, 5.773503),
        ("4-5-6-7", 2.1875, 7.513188),
        ("constant-acceleration", 2, 4),
    ],
)
def test_each_law_has_its_published_peaks(law, velocity, acceleration):
    figures, time = Cam(segments=segments(law), base_radius=40).analyse().figures, np.radians(120)
    assert figures["velocity_max_mm_rad"] * time / 12 == pytest.approx(velocity, abs=1e-5)
    assert figures["acceleration_max_mm_rad2"] * time**2 / 12 == pytest.approx(acceleration, abs=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"follower": {"offset": 6}, "direction": "clockwise"},
        {"follower": {"type": "flat"}},
        {"follower": {"type": "knife", "offset": "best"}},
        {"follower": ROCKER},
        {"follower": FLAT_ROCKER, "direction": "clockwise"},
        {"form": "groove", "base_radius": 30},
        {"form": "groove", "follower": ROCKER, "clearance": 0.2, "base_radius": 32},
        {"form": "conjugate", "base_radius": 30},
        {"form": "conjugate", "follower": ROCKER, "base_radius": 35},
        {"form": "conjugate", "follower": {"type": "flat"}, "base_radius": 35},
        {"form": "linear"},
        {"form": "linear", "follower": {"type": "knife"}, "height": 10},
        {"form": "linear", "follower": ROCKER | {"pivot_distance": 20}},
    ],
    ids=lambda keys: f"{keys.get('form', 'disc')}-{keys.get('follower', {}).get('type', 'roller')}",
)
def test_the_cut_outline_gives_the_wanted_lift(keys, tmp_path):
    design = {"kind": "cam", "segments": segments("modified-sine"), **keys}
    mechanism = from_data(design).build()
    export(mechanism, tmp_path, to="dxf")
    files = Folder(tmp_path)
    files.assert_sound(poses=13)
    assert_cam_follows(design, files)
    assert_pins_clear(mechanism)
    play = keys.get("clearance", 0.05) if keys.get("form") == "groove" else 0
    along_the_lift = play / np.cos(np.radians(files.figures["pressure_angle_max_deg"]))
    assert files.figures["motion_error_mm"] == pytest.approx(along_the_lift, abs=1.5 * files.tolerance)


def test_a_cam_cut_as_base_radius_plus_lift_is_noticed(tmp_path):
    design = {"kind": "cam", "segments": segments(), "base_radius": 30}
    files = exported(from_data(design), tmp_path)
    naive = (30 + files.columns["lift_mm"]) * 1j * np.exp(-1j * np.radians(files.inputs))
    files.shapes["cam"] = type(files.shapes["cam"])(np.column_stack([naive.real, naive.imag]))
    with pytest.raises(AssertionError):
        assert_cam_follows(design, files)


def test_a_groove_cam_is_one_solid_with_a_pocket():
    mechanism = Cam(form="groove", segments=segments(), base_radius=30).build()
    (cam,) = (child.obj for child in mechanism.assembly().children if child.name == "cam")
    plates = mechanism.bodies["cam"]
    assert len(cam.Solids()) == 1
    assert cam.Volume() == pytest.approx(sum(part.polygon().area * part.thickness for part in plates), rel=0.007)


def test_the_least_base_radius_just_meets_the_pressure_angle():
    """A central roller has tan ν = s′/(base + roller + s)."""
    figures = Cam(lift="15*(1 - cos(phi))", max_pressure_angle=20).analyse().figures
    assert figures["base_radius_mm"] == pytest.approx(15 / np.sin(np.radians(20)) - 15 - 8, abs=1e-3)


def test_a_flat_face_has_a_radius_of_base_plus_lift_plus_acceleration():
    design = Cam(lift="4*(1 - cos(2*phi))", follower={"type": "flat"}, min_curvature_radius=5)
    assert design.analyse().figures["base_radius_mm"] == pytest.approx(5 - (8 - 16), abs=1e-3)


def test_an_undercut_is_refused_with_a_base_radius_that_clears_it():
    keys = {"segments": segments(rise=20, over=45), "follower": {"roller_radius": 15}}
    with pytest.raises(MechanismError, match=r"undercut at input \d") as refusal:
        Cam(base_radius=15, **keys).build()
    mended = Cam(**fires(refusal.value.mechanism, "undercut", "fail").change, **keys).analyse()
    assert [check_of(mended, code).status for code in ("undercut", "curvature", "pressure-angle")] == ["pass"] * 3


@pytest.mark.parametrize(("law", "code"), [("harmonic", "acceleration-jump"), ("constant-velocity", "velocity-jump")])
def test_a_jump_is_named_with_its_place(law, code):
    analysis = Cam(segments=segments(law), base_radius=40).analyse()
    check = (
        fires(analysis, "velocity-jump", "warn") if code == "velocity-jump" else fires(analysis, "acceleration-jump")
    )
    assert "120°" in check.message


@pytest.mark.parametrize("direction", ["counter-clockwise", "clockwise"])
def test_no_other_offset_gives_a_smaller_cam_than_the_best(direction):
    def figures(offset, **keys):
        quick_rise = segments(rise=40, over=50)
        return Cam(segments=quick_rise, direction=direction, follower={"offset": offset}, **keys).analyse().figures

    best = figures("best")
    offset, base = best["offset_mm"], best["base_radius_mm"]
    assert best["pressure_angle_max_deg"] == pytest.approx(30, abs=1e-3)
    assert base < min(figures(offset + step)["base_radius_mm"] for step in (-1, 1))
    assert base < 0.7 * figures(0)["base_radius_mm"]
    assert (
        figures("best", base_radius=1.2 * base)["pressure_angle_max_deg"]
        < figures(offset, base_radius=1.2 * base)["pressure_angle_max_deg"]
    )


def test_a_limit_that_is_given_fails_and_its_change_mends_it():
    keys = {"segments": segments(), "max_pressure_angle": 15, "min_curvature_radius": 30}
    small = Cam(base_radius=15, **keys).analyse()
    assert fires(small, "curvature", "fail").change == fires(small, "pressure-angle", "fail").change
    assert all(check.status == "pass" for check in Cam(**fires(small, "curvature").change, **keys).analyse().checks)


def test_a_steep_linear_cam_is_mended_by_longer_segments():
    steep = [{"dwell": 5}, {"over": 10, "points": [{"at": 10, "lift": 10, "velocity": 0.5}]}]
    change = fires(Cam(form="linear", segments=steep).analyse(), "pressure-angle").change
    assert all(check.status == "pass" for check in Cam(form="linear", **change).analyse().checks)


def test_a_cam_that_is_cut_too_large_misses_its_motion():
    design = Cam(segments=segments(), base_radius=30)
    mechanism = design.assemble()
    cam, *others = mechanism.parts
    wrong = replace(mechanism, parts=[replace(cam, region=cam.region.moved(turn=1.001)), *others], checks=())
    check = fires(with_recovered_motion(wrong, design._solved()[0]), "motion-error", "fail")
    assert check.value == pytest.approx(0.042, abs=0.006)


def test_plates_with_no_room_for_datum_holes_warn():
    design = Cam(form="conjugate", segments=segments(rise=3), base_radius=12, parts={"cam": {"bore": 24.1}})
    fires(design.assemble(), "datums", "warn")


def test_a_measured_table_gives_the_law_behind_it(tmp_path):
    design = {"kind": "cam", "table": "lift.csv", "files": {"lift.csv": table_of("6*(1 - cos(phi))", "lift", 5, 2)}}
    mechanism = loaded(design | {"base_radius": 30}, tmp_path).build()
    curves = {curve.name: curve.values for curve in mechanism.curves}
    assert curves["lift_mm"] == pytest.approx(6 - 6 * np.cos(mechanism.inputs), abs=0.01)
    assert curves["acceleration_mm_rad2"] == pytest.approx(6 * np.cos(mechanism.inputs), abs=0.3)


def test_contact_stress_is_hertzs_and_its_limit_fails_the_build():
    """On the base circle of a slow cam, where two cylinders are pressed together."""
    keys = {"segments": [*segments()[:2], {"fall": 12, "over": 120}, {"dwell": 60}], "base_radius": 40}
    mechanism = Cam(load={"rpm": 1, "force": 500}, **keys).build()
    stress = next(curve.values for curve in mechanism.curves if curve.name == "contact_stress_mpa")
    assert next(c.values[-20] for c in mechanism.curves if c.name == "curvature_per_mm") == pytest.approx(1 / 40)
    assert stress[-20] == pytest.approx(0.418 * np.sqrt(500 / 5 * 210000 * (1 / 8 + 1 / 40)), rel=1e-3)
    limited = Cam(load={"rpm": 1, "force": 500, "max_stress": 0.99 * stress.max()}, **keys)
    fires(limited.analyse(), "contact-stress", "fail")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"segments": segments()[:2]}, "take 180°"),
        ({"segments": [{"rise": 5, "over": 180}, {"fall": 4, "over": 180}]}, "rise by 5 and fall by 4"),
        ({"lift": "3"}, "must vary"),
        ({"segments": segments(), "form": "groove", "follower": {"type": "flat"}}, "needs a roller"),
    ],
)
def test_a_law_that_does_not_close_or_fit_is_wrong_input(keys, words):
    with pytest.raises(InputError, match=words):
        Cam(**keys).build()
