"""Gear pairs against closed forms and published values, measured on their exported files."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import centrode
from centrode import GearPair, InputError, MechanismError
from centrode.advice import deferred
from centrode.geometry.motion import poses
from tests.firing import fires
from tests.profiles.gears.meshing import assert_play
from tests.reading import SAMPLES, Folder, as_points, distances, exported

ELLIPSE = {"ellipse": {"eccentricity": 0.3}}


def involute(angle):
    return np.tan(angle) - angle


def test_a_round_gear_has_involute_flanks_of_the_right_thickness(tmp_path):
    count, module, backlash, alpha = 30, 3, 0.2, np.radians(25)
    teeth = {"count": count, "module": module, "backlash": backlash, "pressure_angle": 25}
    files = exported(GearPair(pitch={"radius": "1"}, teeth=teeth), tmp_path)
    radius, outline = module * count / 2, files.shapes["driver"].exterior
    points = as_points(outline.segmentize(0.02))
    assert (abs(points).min(), abs(points).max()) == pytest.approx((radius - 3.75, radius + 3), abs=files.tolerance)
    middle = np.angle((points[abs(points) > radius + 2.99] ** count).mean()) / count
    at = np.linspace(radius - 0.7 * module, radius + 0.99 * module, 30)
    half = (
        (np.pi * module - backlash) / (4 * radius) + involute(alpha) - involute(np.arccos(radius * np.cos(alpha) / at))
    )
    flanks = at * np.exp(1j * np.array([half, -half]))
    truth = flanks * np.exp(1j * (middle + 2 * np.pi * np.arange(count) / count))[:, None, None]
    assert distances(truth.ravel(), outline).max() <= files.tolerance
    path = 2 * (np.sqrt((radius + module) ** 2 - (radius * np.cos(alpha)) ** 2) - radius * np.sin(alpha))
    assert files.figures["contact_ratio_min"] == pytest.approx(path / (np.pi * module * np.cos(alpha)), abs=2e-3)


@pytest.mark.parametrize(("count", "shift", "undercut"), [(17, 0, True), (18, 0, False), (14, 0.2, False)])
def test_round_gears_are_undercut_below_two_over_sine_squared_teeth(count, shift, undercut):
    teeth = {"count": [count, 3 * count], "module": 2, "profile_shift": shift}
    figures = GearPair(pitch={"radius": "1"}, teeth=teeth).analyse().figures
    assert figures["undercut_teeth"] == count * undercut


def test_an_ellipse_mates_with_itself_at_its_major_axis(tmp_path):
    mechanism = GearPair(pitch=ELLIPSE, teeth={"count": 31, "module": 2}).build()
    t = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    major = 31 * 2 / np.sqrt(1 - (0.3 * np.cos(t)) ** 2).mean()
    assert mechanism.figures["center_distance_mm"] == pytest.approx(major, rel=1e-9)
    assert mechanism.figures["ratio_max"] == pytest.approx(1.3 / 0.7, rel=1e-9)
    for sketch in mechanism.sketches:
        far = sketch.points[abs(sketch.points).argmax()]
        other_focus = 0.3 * major * far / abs(far)
        assert abs(sketch.points) + abs(sketch.points - other_focus) == pytest.approx(major, rel=3e-3)
    turned = mechanism.poses["driven"][1] - mechanism.poses["driven"][1][0]
    phi = mechanism.inputs
    assert np.exp(1j * turned) == pytest.approx(np.exp(2j * np.arctan2(1.3 * np.sin(phi / 2), 0.7 * np.cos(phi / 2))))


def test_the_published_pair_of_fourteen_teeth(tmp_path):
    """U. Bäsel, arXiv:1905.02642."""
    design = GearPair(pitch={"motion": "phi - (2 - sqrt(2))*sin(phi)"}, teeth={"count": 14, "module": 2})
    with deferred():
        files = exported(design, tmp_path)
    assert files.figures["center_distance_mm"] == pytest.approx(28.4385, abs=5e-5)
    files.assert_sound(gap=files.figures["backlash_mm"] / 2)


def test_radius_ratio_and_motion_are_one_pair():
    sources = [{"motion": "phi + 0.2*sin(phi)"}, {"ratio": "1 + 0.2*cos(phi)"}]
    sources.append({"radius": "(1 + 0.2*cos(phi))/(2 + 0.2*cos(phi))"})
    first, *others = (GearPair(pitch=pitch, teeth={"count": 24, "module": 2}).assemble() for pitch in sources)
    for other in others:
        assert first.part("driven").polygon().hausdorff_distance(other.part("driven").polygon()) < first.tolerance


@pytest.mark.parametrize("name", ["concave-gears", "internal-gears", "rack-and-pinion", "gear-segments"])
def test_each_form_meshes_with_the_play_asked_for(name, tmp_path):
    files = exported(centrode.load(SAMPLES / f"{name}.toml", changes={"teeth.backlash": 0.1}), tmp_path)
    files.assert_sound(poses=61, gap=0.05)
    assert_play(files)


def test_the_fitter_notices_a_wheel_that_is_too_small(tmp_path):
    files = exported(GearPair(pitch=ELLIPSE, teeth={"count": 20, "module": 2}), tmp_path)
    files.shapes["driven"] = files.shapes["driven"].buffer(-0.04)
    with pytest.raises(AssertionError, match="no drive"):
        assert_play(files)


def test_teeth_take_few_arcs_and_few_faces():
    driver = GearPair(pitch=ELLIPSE, teeth={"count": 24, "module": 2}).assemble().part("driver")
    path = driver.paths[0]
    assert len(path) <= 14 * 24
    half = 2 * np.arctan(path.bulges)
    kinks = abs(np.angle(path.chords / np.roll(path.chords, 1) * np.exp(-1j * (half + np.roll(half, 1)))))
    assert (kinks > 1e-3).sum() == 2 * 24
    assert len(driver.solid().Faces()) <= 8 * 24


def test_a_fixed_distance_gives_the_module_and_unequal_turns_close():
    mechanism = GearPair(pitch=ELLIPSE, turns=[2, 1], center_distance=75, teeth={"count": 21}).assemble()
    assert (mechanism.figures["center_distance_mm"], mechanism.figures["driven_teeth"]) == (pytest.approx(75), 42)
    pitch = shapely.linearrings(mechanism.sketches[0].points.real, mechanism.sketches[0].points.imag)
    assert mechanism.figures["module_mm"] == pytest.approx(pitch.length / (21 * np.pi), rel=1e-4)
    assert [np.ptp(mechanism.poses[name][1]) for name in ("driver", "driven")] == pytest.approx([4 * np.pi, 2 * np.pi])


def test_the_timing_marks_face_each_other_at_the_first_input(tmp_path):
    files = exported(GearPair(pitch=ELLIPSE, teeth={"count": 20, "module": 2}), tmp_path)
    marks = [shapely.Polygon(files.placed(name, 0).interiors[-1]).centroid for name in ("driver", "driven")]
    assert [mark.y for mark in marks] == pytest.approx([0, 0], abs=1e-4)
    assert 0 < marks[0].x < marks[1].x < files.figures["center_distance_mm"]


def test_a_mirrored_law_gives_mirrored_gears():
    left, right = (
        GearPair(
            pitch={"radius": f"1 + 0.2*cos(phi) {sign} 0.06*sin(2*phi)"}, teeth={"count": 28, "module": 2}
        ).assemble()
        for sign in "+-"
    )
    mirrored = affinity.scale(left.part("driver").polygon(), 1, -1, origin=(0, 0))
    assert mirrored.hausdorff_distance(right.part("driver").polygon()) <= 2 * left.tolerance


@pytest.mark.parametrize(
    ("design", "error", "words"),
    [
        ({"pitch": {"ratio": "1 + 1.2*cos(phi)"}}, MechanismError, "180°.*reverse.*amplitude = 0.58"),
        ({"pitch": {"ratio": "1.07 + 0.1*cos(phi)"}, "turns": [1, 1]}, MechanismError, "cannot close.*0.934579"),
        ({"pitch": ELLIPSE, "turns": [1, 2]}, MechanismError, "must repeat every 180°"),
        ({"pitch": {"radius": "10 + abs(sin(phi))"}}, MechanismError, "corner at"),
        ({"pitch": ELLIPSE, "parts": {"driver": {"bore": 30}}}, MechanismError, "bore"),
        ({"pitch": ELLIPSE, "center_distance": 70}, InputError, "center_distance = 70"),
        ({"pitch": ELLIPSE | {"radius": "1"}}, InputError, "not radius and ellipse together"),
    ],
)
def test_a_pair_that_cannot_work_says_why(design, error, words):
    with pytest.raises(error, match=words):
        GearPair(teeth={"count": 24, "module": 2}, **design).build()


def test_a_wavy_rack_that_crowds_no_tip_leaves_the_pinion_its_full_height():
    design = GearPair(mesh="rack", pitch={"radius": "1 + 0.05*cos(phi)"}, teeth={"count": 30, "module": 2})
    figures = design.build().figures
    assert figures["shortened_teeth"] == design.analyse().figures["shortened_teeth"]
    assert figures["contact_ratio_min"] == pytest.approx(design.analyse().figures["contact_ratio_min"])


def test_relieved_tips_clear_a_ring_between_the_poses():
    design = GearPair(mesh="internal", pitch={"radius": "1"}, teeth={"count": [42, 49], "module": 10, "backlash": 0.01})
    mechanism = design.build()
    pinion, ring = (mechanism.part(name).polygon().buffer(-mechanism.tolerance) for name in ("driver", "driven"))
    shapely.prepare(ring)
    # All teeth are alike, so one pitch holds every meeting.
    for phi in np.linspace(0, 2 * np.pi / 42, 60):
        turned = affinity.translate(affinity.rotate(pinion, -phi, (0, 0), use_radians=True), 35)
        assert not ring.intersects(affinity.rotate(turned, phi * 42 / 49, (0, 0), use_radians=True))
    assert mechanism.figures["contact_ratio_min"] > 1


@pytest.mark.parametrize(
    ("motion", "first"),
    [
        ({"pitch": {"spiral": {"growth": 2}}}, 0.5),
        ({"pitch": {"ratio": "1.4 - 0.4*phi/pi"}, "span": [0, 360], "turns": [1, 1]}, 1.4),
    ],
)
def test_the_steps_of_spiral_gears_meet_and_clear_each_other(motion, first, tmp_path):
    design = GearPair(**motion, teeth={"count": 30, "module": 2, "backlash": 0.1})
    mechanism = design.build()
    centrode.export(mechanism, tmp_path, to=["dxf"])
    files = Folder(tmp_path)
    assert fires(mechanism, "step", "warn").value < 90
    assert np.ptp(files.angle("driven")) == pytest.approx(2 * np.pi)
    ratio = next(curve.values for curve in mechanism.curves if curve.name == "ratio")
    assert ratio[0] == pytest.approx(first)
    step = shapely.Point(files.figures["center_distance_mm"] * np.mean(ratio[[0, -1]] / (1 + ratio[[0, -1]])), 0)
    assert 0.05 <= sum(step.distance(files.placed(name, 0)) for name in ("driver", "driven")) < 0.1
    cores = {name: shape.buffer(-files.tolerance) for name, shape in files.shapes.items()}
    for row in range(-60, 60, 2):
        assert not files.placed("driver", row, cores["driver"]).intersects(files.placed("driven", row, cores["driven"]))
    assert poses(mechanism.part("driven").motion, 2 * np.pi + mechanism.inputs)[1] == pytest.approx(
        files.angle("driven") + 2 * np.pi
    )


def test_a_python_function_can_give_the_ratio_and_the_torque():
    design = GearPair(
        pitch={"ratio": lambda phi: 1 + 0.2 * np.cos(phi)},
        teeth={"count": 24, "module": 2},
        load={"driven_torque": lambda phi: 5 + np.cos(phi)},
    )
    assert design.build().figures["driver_torque_max_n_m"] == pytest.approx(7.2)


def test_an_undercut_at_a_short_sharp_bend_leaves_no_break():
    pitch = {"segments": [{"ratio": 0.936, "over": 67}, {"over": 113}]}
    design = GearPair(pitch=pitch, teeth={"module": 1.5, "count": 18, "profile_shift": 0.47})
    assert design.assemble().part("driven").region.outer.gaps.max() < 1e-6


def test_segments_that_would_wind_round_their_pivot_are_given_a_span_that_builds():
    design = GearPair(pitch={"ratio": "3"}, span=[0, 180], teeth={"module": 2, "count": 24})
    with pytest.raises(MechanismError, match="round its pivot") as refusal:
        design.build()
    assert design.with_changes(refusal.value.change).build().figures["swing_deg"] > 270


def test_a_small_fillet_on_a_wavy_rack_leaves_one_piece():
    design = GearPair(
        mesh="rack",
        pitch={"ratio": "30*(1 + 0.038*sin(3*phi) - 0.020*sin(6*phi))"},
        teeth={"count": 14, "module": 50, "fillet": 0.02, "backlash": 2.5, "addendum": 1.2},
    )
    assert all(part.polygon().is_valid for part in design.assemble().parts)


def test_a_small_rack_in_a_kit_has_room_for_its_screws():
    mechanism = GearPair(mesh="rack", pitch={"ratio": "12"}, teeth={"count": 24}, kit={}).build()
    assert sum(hole.circle.radius >= 1.5 for hole in mechanism.part("driven").region.holes if hole.circle) >= 2
