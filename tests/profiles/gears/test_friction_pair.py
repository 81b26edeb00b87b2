import numpy as np
import pytest
import shapely

from centrode import FrictionPair
from tests.firing import fires
from tests.reading import as_points, distances, exported


def test_the_mate_of_an_ellipse_is_that_ellipse(tmp_path):
    files = exported(FrictionPair(pitch={"radius": "32/(1 - 0.6*cos(phi))"}), tmp_path)
    assert files.figures["center_distance_mm"] == pytest.approx(100)
    for name in ("driver", "driven"):
        points = as_points(files.shapes[name].exterior)
        center = as_points(shapely.Polygon(files.shapes[name].exterior).centroid)[0]
        assert abs(center) == pytest.approx(30, abs=files.tolerance)
        assert abs(abs(points) + abs(points - 2 * center) - 100).max() <= 3 * files.tolerance
    files.assert_sound()


@pytest.mark.parametrize(("mesh", "turns"), [("external", [3, 1]), ("internal", [3, 1]), ("rack", None)])
def test_the_wheels_roll_without_slip(mesh, turns, tmp_path):
    files = exported(FrictionPair(pitch={"radius": "30 + 4*cos(phi)"}, mesh=mesh, turns=turns), tmp_path)
    contact = 30 + 4 * np.cos(np.radians(files.inputs))
    tracks = [(contact - files.position(name)) * np.exp(-1j * files.angle(name)) for name in ("driver", "driven")]
    for name, track in zip(("driver", "driven"), tracks, strict=True):
        assert distances(track, files.shapes[name].boundary).max() <= 1.1 * files.tolerance
    assert abs(np.diff(tracks[0])) == pytest.approx(abs(np.diff(tracks[1])), rel=1e-4)


def test_the_driver_pushes_while_its_radius_grows():
    mechanism = FrictionPair(pitch={"radius": "40 + 5*cos(2*phi)"}).build()
    (radius,) = (curve for curve in mechanism.curves if curve.name == "radius_mm")
    assert np.ravel(radius.spans_deg) == pytest.approx([90, 180, 270, 360], abs=1e-4)
    assert "relies on friction from 0° to 90° and from 180° to 270°" in fires(mechanism, "friction", "warn").message


def test_the_noise_in_a_measured_dwell_is_no_push(tmp_path):
    phi = np.radians(np.arange(0, 360, 2))
    lobe = np.clip((phi - 1) / 2, 0, 1)
    radii = 40 + 3 * np.sin(np.pi * lobe) ** 4 + np.random.default_rng(1).uniform(-2e-4, 2e-4, len(phi))
    np.savetxt(tmp_path / "lobe.csv", np.column_stack([np.degrees(phi), radii]), "%.4f", ",")
    figures = FrictionPair(pitch={"table": str(tmp_path / "lobe.csv")}).analyse().figures
    assert 48 < figures["push_deg"] < 58


def test_plain_wheels_state_that_they_roll_and_must_be_pressed_together():
    mechanism = FrictionPair(pitch={"radius": "30"}, center_distance=80).assemble()
    assert mechanism.contacts[0].rolls
    assert [(each.body, each.against) for each in mechanism.scheme.preloads] == [("driven", "driver")]
    assert fires(mechanism, "scale", "warn").value == pytest.approx(4 / 3)


def test_lobes_that_cut_into_each_other_are_refused_with_a_gentler_motion():
    design = FrictionPair(pitch={"radius": "40 + 22*cos(3*phi)"}, mesh="internal", turns=[4, 3])
    change = fires(design.build(force=True), "collision", "fail").change
    assert change["amplitude"] < 1
    assert design.with_changes(change).build().parts
