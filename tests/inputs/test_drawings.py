"""Drawings as people have them: with holes, dimensions, lettering and borders, and as scripts write them."""

import math
import re
from itertools import pairwise
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely

from centrode.errors import InputError
from centrode.geometry.contour import coordinates
from centrode.inputs.choice import Choice
from centrode.inputs.notes import collected_notes
from centrode.inputs.outline_file import read_outline
from centrode.inputs.picking import AmbiguousDrawingError
from centrode.model import Analysis
from tests.firing import fires

SLOT = 600 + 100 * math.pi


def slot(space, x=0.0, *, gap=0.0, **style):
    space.add_line((x, 10), (x + 30 - gap, 10), style)
    space.add_line((x, -10), (x + 30, -10), style)
    space.add_arc((x, 0), 10, 90, 270, dxfattribs=style)
    space.add_arc((x + 30, 0), 10, 270, 90, dxfattribs=style)


def box(space, left, bottom, right, top, **style):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    space.add_lwpolyline(corners, close=True, dxfattribs=style)


def lines(space, *points, **style):
    for start, end in pairwise(points):
        space.add_line(start, end, style)


@pytest.fixture
def read(tmp_path):
    def read(*steps, units=4, closed=True, **choice):
        """The outline, and what the reader says of it."""
        document = ezdxf.new(units=units)
        for step in steps:
            step(document.modelspace())
        document.saveas(tmp_path / "d.dxf")
        with collected_notes() as notes:
            outline = read_outline(
                tmp_path / "d.dxf", key="pitch.outline", unit=1, closed=closed, choice=Choice(**choice)
            )
        return outline, Analysis(checks=notes)

    return read


def area(outline):
    return shapely.Polygon(coordinates(outline.chain()[0].points(1e-5))).area


def hole(space):
    space.add_circle((5, 2), 3)


def title_block(space):
    lines(space, (-50, -50), (40, -50), (90, -50), (90, -35), (90, 50), (-50, 50), (-50, -50))
    lines(space, (40, -50), (40, -35), (90, -35))
    box(space, 60, -50, 90, -42)
    space.add_text("Slot").set_placement((45, -45))


CLUTTER = {
    "a hole": hole,
    "solid centre lines": lambda s: (lines(s, (-15, 0), (45, 0)), lines(s, (0, -15), (0, 15))),
    "lines from corner to corner": lambda s: lines(s, (0, 10), (0, -10), (30, 10)),
    "extension lines": lambda s: (
        lines(s, (0, 10), (0, 22)),
        lines(s, (30, 10), (30, 22)),
        lines(s, (0, 20), (30, 20)),
    ),
    "a dimension that closes": lambda s: lines(s, (0, 10), (0, 20), (30, 20), (30, 10), layer="dims"),
    "an arrowhead": lambda s: s.add_lwpolyline([(0, 20), (3, 21), (3, 19)], close=True),
    "a border round a hole": lambda s: (box(s, -40, -40, 70, 40), hole(s)),
    "two borders on their layer": lambda s: [box(s, -40 - k, -40 - k, 70 + k, 40 + k, layer="Frame") for k in (0, 5)],
    "a sheet of paper": lambda s: box(s, -100, -100, 197, 110),
    "a title block": title_block,
}


@pytest.mark.parametrize("name", CLUTTER)
def test_the_outer_loop_is_taken_and_named(read, name):
    outline, said = read(CLUTTER[name], slot)
    assert area(outline) == pytest.approx(SLOT, rel=1e-5)
    check = fires(said, "drawing", "warn")
    assert "50 mm across" in check.message
    again, said = read(CLUTTER[name], slot, inside=tuple(check.change["pitch.inside"]))
    assert (area(again), [check.status for check in said.checks]) == (area(outline), ["pass"])


def test_a_plate_with_round_holes_is_no_border(read):
    outline, _ = read(lambda s: (box(s, 0, 0, 60, 40), s.add_circle((30, 20), 15), s.add_circle((30, 20), 5)))
    assert (area(outline), outline.hole) == pytest.approx((2400, 30 + 20j))


def test_a_lone_round_hole_is_offered_as_the_pivot(read):
    outline, _ = read(slot, hole)
    with collected_notes() as notes:
        assert (outline.pivot(None), outline.pivot((0, 0))) == (0, 0)
    assert [check.change for check in notes] == [{"pitch.pivot": [5, 2]}]
    assert read(slot, hole, lambda s: s.add_circle((20, 0), 3))[0].hole is None


@pytest.mark.parametrize(
    ("other", "areas"),
    [(lambda s: s.add_circle((80, 0), 15), [SLOT, 225 * math.pi]), (lambda s: box(s, -20, -20, 50, 20), [2800, SLOT])],
    ids=["two parts", "a border or a plate"],
)
def test_in_doubt_the_loops_are_numbered_and_drawn(read, other, areas):
    with pytest.raises(AmbiguousDrawingError, match=r"pitch.outline = 'd.dxf': ") as doubt:
        read(slot, other)
    points = re.findall(r"\d\. a loop .* inside = \[(.*), (.*)\]", str(doubt.value))
    assert [area(read(slot, other, inside=tuple(map(float, p)))[0]) for p in points] == pytest.approx(areas, rel=1e-5)
    assert [text.text for text in ElementTree.fromstring(doubt.value.picture).iterfind("{*}text")] == ["1", "2"]


def test_a_layer_is_read_alone_even_if_it_is_off(read):
    steps = (
        lambda s: slot(s, layer="Cam"),
        lambda s: s.add_circle((0, 0), 90),
        lambda s: s.doc.layers.add("Cam").off(),
    )
    outline, said = read(*steps, layer="cam")
    assert (area(outline), said.checks) == (pytest.approx(SLOT, rel=1e-5), [])
    with pytest.raises(InputError, match=r"layer = 'gear'. Choose from 'Cam' or '0'"):
        read(*steps, layer="gear")


@pytest.mark.parametrize(
    "broken",
    [lambda s: slot(s, gap=1), lambda s: [lines(s, (0, -9 * k), (9 * k, 0), (0.1 * k, 9 * k)) for k in (1, -1)]],
    ids=["one gap", "two lines"],
)
def test_a_hole_is_never_taken_for_an_outline_that_has_a_gap(read, broken):
    with pytest.raises(InputError, match=r"the outline is open: a gap of"):
        read(broken, lambda s: s.add_circle((2, 0), 2))


def test_an_open_profile_is_told_from_its_axis(read):
    def profile(space):
        lines(space, (0, 10), (30, 10), (50, 15))

    outline, _ = read(profile, lambda s: lines(s, (-10, 0), (70, 0)), closed=False)
    assert outline.points == pytest.approx([10j, 30 + 10j, 50 + 15j])
    with pytest.raises(InputError, match=r"3 lines meet at \(30, 10\)"):
        read(profile, lambda s: lines(s, (30, 10), (30, 30)), closed=False)


def test_a_block_on_a_layer_that_is_off_shows_its_other_layers(read):
    def draw(space):
        slot(space.doc.blocks.new("part"), layer="edge")
        space.doc.blocks.get("part").add_circle((0, 0), 90)
        space.doc.layers.add("inserts").off()
        space.add_blockref("part", (0, 0), {"layer": "inserts"})

    assert area(read(draw)[0]) == pytest.approx(SLOT, rel=1e-5)


def test_a_closed_spline_of_fit_points_closes_smoothly(read):
    points = 30 * np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))
    chain = read(lambda s: setattr(s.add_spline(coordinates(points)), "closed", True))[0].chain()[0]
    assert not chain.corners.any()
    assert abs(chain.points(1e-4)) == pytest.approx(30, abs=0.003)


@pytest.mark.parametrize(("code", "radius"), [(12, 2e7), (14, 0.2), (7, 2e-5), (22, 20 / 25.40005080010)])
def test_rare_units(read, code, radius):
    assert read(lambda s: s.add_circle((0, 0), radius), units=code)[0].chain()[0].circle.radius == pytest.approx(20)


@pytest.mark.parametrize("header", ["", "0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 0 ENDSEC "])
@pytest.mark.parametrize(
    ("entity", "inside"),
    [
        ("CIRCLE 8 0 10 0 20 0 40 2", 4 * math.pi),
        ("LWPOLYLINE 8 0 90 3 70 1 10 0 20 0 10 3 20 0 10 0 20 2", 3),
        ("ELLIPSE 8 0 10 0 20 0 11 2 21 0 40 0.5 41 0 42 6.283185307179586", 2 * math.pi),
        ("SPLINE 70 8 71 3 72 8 73 4" + " 40 0" * 4 + " 40 1" * 4 + " 10 0 20 0 10 4 20 0 10 0 20 4 10 0 20 0", 2.4),
    ],
    ids=lambda value: str(value)[:7],
)
def test_a_script_needs_no_subclass_marks_and_gets_the_units_of_the_design(tmp_path, header, entity, inside):
    (tmp_path / "d.dxf").write_text(f"{header}0 SECTION 2 ENTITIES 0 {entity} 0 ENDSEC 0 EOF".replace(" ", "\n"))
    assert area(read_outline(tmp_path / "d.dxf", key="outline", unit=25.4)) == pytest.approx(inside * 25.4**2, rel=1e-5)
