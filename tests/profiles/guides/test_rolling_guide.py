"""Rolling guides against the motions whose centrodes are known."""

import json
import re

import numpy as np
import pytest
import shapely

from centrode import MechanismError, RollingGuide
from tests.firing import fires
from tests.reading import as_points, check_of, distances, exported

CRANK_AND_SLIDE = {"length": 90, "start": {"circle": 45}, "end": {"line": 0}}


def test_two_perpendicular_lines_give_circles_of_two_to_one(tmp_path):
    files = exported(
        RollingGuide(segment={"length": 60, "start": {"line": 0}, "end": {"line": 0, "angle": 90}}), tmp_path
    )
    assert abs(as_points(files.shapes["fixed"].interiors[0])) == pytest.approx(60, abs=files.tolerance)
    assert abs(as_points(files.shapes["moving"].exterior) - 30) == pytest.approx(30, abs=files.tolerance)
    assert abs(files.position("start").imag).max() + abs(files.position("end").real).max() < 1e-6
    files.assert_sound()


def test_a_circle_and_a_line_give_the_centrode_in_closed_form(tmp_path):
    files = exported(RollingGuide(segment=CRANK_AND_SLIDE, span=[-30, 30]), tmp_path)
    phi = np.radians(np.linspace(-30, 30, 61))
    x = 45 * np.cos(phi) + np.sqrt(90**2 - (45 * np.sin(phi)) ** 2)
    assert distances(x + 1j * x * np.tan(phi), files.shapes["fixed"].exterior).max() <= files.tolerance
    files.assert_sound()


def test_the_coupler_of_an_antiparallelogram_rolls_on_an_ellipse(tmp_path):
    linkage = tmp_path / "crossed.toml"
    linkage.write_text('kind = "four-bar"\nframe = 40\ncoupler = 40\ncrank = 100\nrocker = 100\nbranch = "crossed"')

    files = exported(RollingGuide(link={"design": str(linkage)}), tmp_path / "built")
    for name in ("fixed", "moving"):
        points = as_points(files.shapes[name].exterior)
        assert abs(abs(points) + abs(points - 40) - 100).max() <= 2.2 * files.tolerance
    files.assert_sound()


def test_a_pole_runs_on_its_circle_and_the_fixed_edge_lies_the_radius_inside(tmp_path):
    files = exported(RollingGuide(pole={"radius": "30 + 6*cos(phi)", "circle": 100}, span=[0, 300]), tmp_path)
    pole, phi = files.position("pole"), np.radians(files.inputs)
    radius = 30 + 6 * np.cos(phi)
    assert abs(pole) == pytest.approx(100)
    assert np.gradient(np.unwrap(np.angle(pole)), phi)[1:-1] == pytest.approx((radius / (100 - radius))[1:-1], rel=1e-4)
    assert distances(pole * (1 - radius / 100), files.shapes["fixed"].exterior).max() <= files.tolerance
    files.assert_sound()


def test_a_span_through_a_pole_at_infinity_is_refused_with_spans_that_build():
    with pytest.raises(MechanismError, match="runs to infinity") as refusal:
        RollingGuide(segment=CRANK_AND_SLIDE, span=[0, 120]).build()
    spans = [json.loads(text) for text in re.findall(r"\[.*?\]", str(refusal.value))]
    assert len(spans) >= 2
    for first, last in spans:
        assert not any(first < dead < last for dead in (-270, -90, 90, 270))
        assert RollingGuide(segment=CRANK_AND_SLIDE, span=[first, last]).build().parts


def test_the_path_error_falls_with_the_tolerance_and_a_coarse_one_warns():
    fine, coarse = (
        RollingGuide(segment=CRANK_AND_SLIDE, span=[-50, 50], output={"tolerance": tolerance}).build()
        for tolerance in (0.0002, 0.5)
    )
    assert fine.figures["path_error_mm"] < coarse.figures["path_error_mm"]
    assert check_of(fine, "path-error").status == "pass"
    assert fires(coarse, "path-error", "warn").change["output.tolerance"] < 0.5


def test_toothed_edges_mesh_and_keep_the_tracing_holes(tmp_path):
    files = exported(
        RollingGuide(segment=CRANK_AND_SLIDE, span=[-30, 30], teeth={"module": 2, "backlash": 0.1}), tmp_path
    )
    files.assert_sound(gap=0.05)
    holes = [shapely.Polygon(ring).centroid for ring in files.shapes["carrier"].interiors]
    assert all(min(distances(point, hole) for hole in holes) < files.tolerance for point in (0j, 90 + 0j))


def test_teeth_too_large_for_a_bend_are_refused_with_a_module_that_builds():
    design = RollingGuide(pole={"radius": "10", "circle": 100}, span=[0, 180], teeth={"module": 9})
    with pytest.raises(MechanismError, match=r"too tightly for teeth.*set teeth\.module") as refusal:
        design.build()
    assert design.with_changes(refusal.value.change).build().parts


def test_a_module_or_a_width_that_gives_way_is_reported():
    cardan = {"length": 60, "start": {"line": 0}, "end": {"line": 0, "angle": 90}}
    assert fires(RollingGuide(segment=cardan, teeth={"module": 2.1}).analyse(), "module").value == pytest.approx(
        60 / 29
    )
    mechanism = RollingGuide(pole={"radius": "20", "circle": 100}, span=[0, 200], width=18).assemble()
    assert fires(mechanism, "width", "warn").value == pytest.approx(14)
    assert (mechanism.scheme.body("frame").plates[0].name, list(mechanism.scheme.body("moving").points)) == (
        "fixed",
        ["pole"],
    )
