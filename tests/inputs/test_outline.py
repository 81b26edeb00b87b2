import math
import random

import ezdxf
import numpy as np
import pytest
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import Arc, Contour, Line, Trace, coordinates
from centrode.geometry.curves import curvature, polar
from centrode.geometry.jet import values
from centrode.inputs.outline_file import read_outline

TURN = np.linspace(0, math.tau, 720, endpoint=False)
SQUARE = np.array([20 + 20j, -20 + 20j, -20 - 20j, 20 - 20j])


def egg(angle):
    """No mirror image of this is the same curve."""
    return 40 + 6 * np.cos(angle) + 3 * np.sin(2 * angle) + np.sin(3 * angle)


def ellipse(t):
    return 40 * np.cos(t) + 25j * np.sin(t)


def filled(corners, count):
    return np.linspace(corners, np.roll(corners, -1), count, endpoint=False).T.ravel()


def noisy(points, size):
    chance = np.random.default_rng(4)
    return points + size * chance.random(len(points)) * np.exp(1j * math.tau * chance.random(len(points)))


def distance(chain, points):
    line = shapely.LineString(coordinates(chain.points(1e-5)))
    return shapely.distance(line, shapely.points(coordinates(points))).max()


@pytest.fixture
def listed(tmp_path):
    def read(points, *, decimals=4, header="", unit=1.0, closed=True):
        rows = "".join(f"{p.real:.{decimals}f},{p.imag:.{decimals}f}\n" for p in points)
        (tmp_path / "p.csv").write_text(header + rows)
        return read_outline(tmp_path / "p.csv", key="outline", unit=unit, closed=closed)

    return read


@pytest.fixture
def drawn(tmp_path):
    def read(draw, *, units=4, unit=1.0, closed=True, version="R2010", form="asc"):
        document = ezdxf.new(version, units=units)
        draw(document.modelspace())
        document.saveas(tmp_path / "d.dxf", fmt=form)
        return read_outline(tmp_path / "d.dxf", key="outline", unit=unit, closed=closed)

    return read


@pytest.mark.parametrize("order", [lambda p: p, lambda p: np.roll(p[::-1], 17), lambda p: np.append(p, p[0])])
def test_the_polar_law_is_never_mirrored(listed, order):
    outline = listed(order((egg(TURN) * np.exp(1j * TURN))[::8] + 100 - 30j))
    fit = outline.polar(outline.pivot((100, -30)), within=None)
    assert values(fit.law, TURN) == pytest.approx(egg(TURN), abs=1e-4)
    assert fit.error < 7.1e-5


def test_noisy_points_give_the_true_curvature(listed):
    outline = listed(noisy(ellipse(TURN), 0.1))
    fit = outline.polar(0j, within=0.12)
    point = values(polar(fit.law), TURN)
    true = 1000 / np.hypot(40 / 25 * point.imag, 25 / 40 * point.real) ** 3
    assert curvature(polar(fit.law), TURN) == pytest.approx(true, rel=0.08)
    chain, error = outline.chain(within=0.12)
    assert len(chain) == 1
    assert distance(chain, outline.points) == pytest.approx(error, abs=1e-4)
    assert max(error, fit.error, distance(chain, ellipse(TURN))) <= 0.12


def test_the_centroid_is_that_of_the_area(listed):
    corners = np.array([0, 30, 30j])
    assert listed(np.append(np.linspace(0, 29, 30), corners[1:])).pivot("centroid") == pytest.approx(10 + 10j)


def test_uneven_points_on_a_smooth_curve_have_no_corner(listed):
    for seed in range(4):
        chain, _ = listed(ellipse(np.sort(np.random.default_rng(seed).uniform(0, math.tau, 80)))).chain()
        assert len(chain) == 1
        assert distance(chain, ellipse(TURN)) < 0.01


@pytest.mark.parametrize(
    ("points", "within"), [(SQUARE, None), (filled(SQUARE, 9), None), (noisy(filled(SQUARE, 80), 0.04), 0.1)]
)
def test_corners_stay_corners(listed, points, within):
    chain, _ = listed(points).chain(within=within)
    assert [type(piece) for piece in chain.pieces] == [Line] * 4
    assert np.degrees(chain.corners) == pytest.approx([90] * 4, abs=0.3)


@pytest.mark.parametrize("start", [0, 1, 5, 9])
def test_straights_given_by_their_ends_join_their_arcs_smoothly(listed, start):
    quarter = 8 * np.exp(1j * np.linspace(0, math.pi / 2, 10))
    chain, _ = listed(np.roll(np.concatenate([c + quarter * 1j**k for k, c in enumerate(SQUARE)]), start)).chain()
    assert sorted(type(piece).__name__ for piece in chain.pieces) == ["Line"] * 4 + ["Trace"] * 4
    assert not chain.corners.any()
    assert chain.gaps.max() < 1e-9
    assert shapely.Polygon(coordinates(chain.points(1e-5))).area == pytest.approx(56**2 - 64 * (4 - math.pi), abs=0.02)


def test_an_open_list_keeps_its_ends_and_its_corner(listed):
    arc = 20 * np.exp(1j * np.linspace(0, 1.5, 30))
    chain, _ = listed(np.append(np.linspace(40, 21, 20), arc), closed=False).chain()
    assert not isinstance(chain, Contour)
    assert [type(piece) for piece in chain.pieces] == [Line, Trace]
    assert chain.ends.value.ravel() == pytest.approx([40, 20, 20, arc[-1]], abs=1e-4)


def test_a_unit_in_the_header_overrides_the_design(listed):
    assert listed(SQUARE, unit=25.4).points[0] == 508 + 508j
    assert listed(SQUARE, unit=25.4, header="y (mm),x (mm)\n").points[1] == 20 - 20j
    assert listed(SQUARE, header="Units: inches\n").points[0] == 508 + 508j


@pytest.mark.parametrize(
    ("points", "pivot", "cause"),
    [
        (egg(TURN) * np.exp(1j * (TURN + 0.5 * np.sin(3 * TURN))), 0, r"ray from the pivot at .*° meets .* near \("),
        (ellipse(TURN), 50, "not inside"),
        (ellipse(TURN[:500]), 0, r"open between .* and \(40, 0\)"),
        (ellipse(2 * TURN), 0, "2 times round"),
        (SQUARE, 0, r"corner at \(20, 20\)"),
        (np.arange(5) * (1 + 1j), 0, "not in line"),
    ],
)
def test_shapes_without_a_polar_law_are_refused(listed, points, pivot, cause):
    with pytest.raises(InputError, match=f"outline = 'p.csv': .*{cause}"):
        listed(points).polar(pivot)


def test_smooth_rounds_a_corner_as_advised(listed):
    fit = listed(SQUARE).polar(0j, within=1.0)
    assert values(fit.law, [0, math.pi / 4]) == pytest.approx([20, 20 * 2**0.5], abs=1.0)


def test_a_crossing_is_shown(listed):
    with pytest.raises(InputError, match=r"crosses itself at \(0, 0\)"):
        listed(SQUARE[[0, 1, 3, 2]]).chain()


def slot(space, *, gap=0.0):
    """Half circles of radius 10 about (0, 0) and (30, 0), loose and out of order; one is seen from below."""
    space.add_line((0, 10), (30 - gap, 10))
    space.add_arc((0, 0), 10, 90, 270)
    space.add_line((0, -10), (30, -10))
    space.add_arc((-30, 0), 10, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})


def slot_polyline(space):
    space.add_lwpolyline([(0, 10, 1), (0, -10, 0), (30, -10, 1), (30, 10, 0)], format="xyb", close=True)


def slot_old_polyline(space):
    points = [(0, 10, -1), (0, -10, 0), (-30, -10, -1), (-30, 10, 0)]
    space.add_polyline2d(points, format="xyb", close=True, dxfattribs={"extrusion": (0, 0, -1)})


def slot_in_blocks(space):
    slot(space.doc.blocks.new("slot", base_point=(30, 0)))
    space.doc.blocks.new("outer").add_blockref("slot", (0, 0), dxfattribs={"xscale": -2, "yscale": 2, "rotation": 90})
    space.add_blockref("outer", (0, 0), dxfattribs={"xscale": 0.5, "yscale": 0.5, "rotation": -90})


def slot_among_notes(space):
    slot(space, gap=0.002)
    space.add_line((30, -10), (0, -10))
    space.add_line((5, 5), (5, 5))
    space.add_text("slot")
    space.doc.linetypes.add("CENTER", [2, 1, -1])
    space.add_line((-20, 0), (50, 0), dxfattribs={"linetype": "CENTER"})
    space.doc.layers.add("holes").off()
    space.add_circle((0, 0), 3, dxfattribs={"layer": "holes"})


@pytest.mark.parametrize("draw", [slot, slot_polyline, slot_old_polyline, slot_in_blocks, slot_among_notes])
def test_drawn_lines_and_arcs_stay_exact(drawn, draw):
    outline = drawn(draw)
    chain, error = outline.chain(within=None)
    arcs = sorted((piece for piece in chain.pieces if isinstance(piece, Arc)), key=lambda arc: arc.center.real)
    assert (len(chain), error) == (4, pytest.approx(0.002 * (draw is slot_among_notes), abs=1e-9))
    assert [(arc.center, arc.radius) for arc in arcs] == [pytest.approx((0, 10)), pytest.approx((30, 10))]
    assert chain.gaps.max() < 1e-9
    assert not chain.corners.any()
    assert outline.pivot("centroid") == pytest.approx(15)


def test_the_polar_law_of_a_drawing_follows_it_between_samples(drawn):
    outline = drawn(slot)
    fit = outline.polar(10 + 2j)
    assert distance(outline.chain()[0], 10 + 2j + values(polar(fit.law), TURN)) < 1.05 * fit.error < 6e-4


def stretched_circle(space):
    space.doc.blocks.new("round").add_circle((0, 0), 5)
    space.add_blockref("round", (0, 0), dxfattribs={"xscale": 8, "yscale": -5})


def two_halves(space):
    space.add_ellipse((0, 0), (40, 0), 25 / 40, 0, math.pi)
    space.add_ellipse((0, 0), (40, 0), 25 / 40, 0, math.pi, dxfattribs={"extrusion": (0, 0, -1)})


def rational_spline(space):
    space.add_ellipse((0, 0), (40, 0), 25 / 40).to_spline()


def flattened(space):
    space.add_lwpolyline(coordinates(ellipse(TURN[::6])), close=True)


@pytest.mark.parametrize("draw", [stretched_circle, two_halves, rational_spline, flattened])
def test_an_ellipse_however_it_is_drawn(drawn, draw):
    focus = math.sqrt(40**2 - 25**2)
    fit = drawn(draw).polar(complex(focus))
    assert values(fit.law, TURN) == pytest.approx(625 / (40 + focus * np.cos(TURN)), abs=2e-3)


def test_a_spline_agrees_with_the_library_that_wrote_it(drawn):
    splines = []
    points = [(0, 0), (10, 8), (25, -3), (40, 12)]
    chain, _ = drawn(lambda space: splines.append(space.add_spline(points)), closed=False).chain()
    assert distance(chain, np.array([complex(p.x, p.y) for p in splines[0].flattening(0.01)])) < 2e-5


def test_the_units_of_a_drawing_override_the_design(drawn):
    def radius(**options):
        return drawn(lambda space: space.add_circle((0, 0), 20), **options).chain()[0].circle.radius

    assert (radius(units=1), radius(units=4, unit=25.4), radius(units=0, unit=25.4)) == (508, 20, 508)
    assert radius(form="bin") == radius(version="R12") == 20
    with pytest.warns(UserWarning, match="40 metres"):
        assert radius(units=6) == 20


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda space: slot(space, gap=1), r"open: a gap of 1 lies between .*\(29, 10\)"),
        (lambda space: space.add_text("nothing"), "no lines"),
        (lambda space: space.add_circle((0, 0), 3, dxfattribs={"extrusion": (0, 1, 1)}), "flat"),
        (lambda space: [block.add_blockref("a", (0, 0)) for block in (space.doc.blocks.new("a"), space)], "itself"),
        (lambda space: space.add_arc((0, 0), 3, math.inf, 90), "an arc from inf°"),
        (lambda space: space.add_lwpolyline([(0, 0, math.nan), (5, 0, 1)], "xyb", close=True), "bulge of nan"),
    ],
)
def test_faults_of_a_drawing_are_shown_where_they_are(drawn, draw, cause):
    with pytest.raises(InputError, match=f"outline = 'd.dxf': .*{cause}"):
        drawn(draw)


def test_loose_lines_join_in_any_order(drawn):
    points = coordinates(ellipse(TURN[::4])).tolist()
    edges = [(a, b)[:: (-1) ** i] for i, (a, b) in enumerate(zip(points, points[1:] + points[:1], strict=True))]
    random.Random(0).shuffle(edges)
    chain, _ = drawn(lambda space: [space.add_line(*edge) for edge in edges]).chain()
    assert (len(chain), chain.gaps.max()) == (180, pytest.approx(0, abs=1e-12))
