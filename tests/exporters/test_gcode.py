import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import centrode
from centrode import ExportError
from centrode.exporters.outlines import ExportWarning
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Contour, Line, Region
from centrode.geometry.shapes import circle, polygon
from tests.exporters.simulation import (
    assert_burnt,
    assert_milled,
    error_of_cut,
    pieces,
    shapes_in,
    strokes_of,
    swept,
)
from tests.shop.plates import COMB, apart, built, comb, disc, lobe

# A bay whose mouth lets the cutter in, but leaves no stock between its way in and its way out.
BOTTLE = [0, 60, 60 + 40j, 31.5 + 40j, 31.5 + 34j, 50 + 34j, 50 + 8j, 10 + 8j, 10 + 34j, 28.5 + 34j, 28.5 + 40j, 40j]


def ring(name="ring", inner=30, **fields):
    return replace(disc(name, bore=None, **fields), region=Region(circle(inner + 8), [circle(inner)]))


def written(folder, *parts, **tables):
    centrode.export(built(*parts, **tables), folder, to="dxf,gcode", force=True)
    return folder / "gcode"


def area(stroke):
    return (stroke.places[:-1].conjugate() * stroke.places[1:]).imag.sum() / 2


@pytest.mark.parametrize(("units", "climb"), [("mm", True), ("in", False)])
def test_a_mill_gives_the_part_and_frees_nothing(units, climb, tmp_path):
    settings = {"tool": 2, "pass_depth": 2, "climb": climb}
    file = written(tmp_path, lobe(), parts={"lobe": {"keyway": True}}, output={"units": units, "gcode": settings})
    shape = shapely.transform(
        shapes_in(tmp_path / "dxf/lobe.dxf", 1e-5), lambda xy: xy * (25.4 if units == "in" else 1)
    )
    assert_milled(file / "lobe.nc", list(shape), 5, 2, 0.001)
    *holes, outline = strokes_of(file / "lobe.nc", mill=True)
    assert {area(hole) > 0 for hole in holes} == {climb} != {area(outline) > 0}
    assert len(pieces(shape[0].envelope.buffer(9) - swept(outline.runs(-3.99), 2), 2)) == 2
    assert len(outline.runs(-4.99)) in (3, 4), "There are three tabs."
    gone = swept([run for hole in holes for run in hole.runs(-4.99)], 2)
    assert gone.contains(shapely.Point(0, 0).buffer(3.9)), "The bore is cleared, and has no tab."


def test_a_mill_ramps_in_and_takes_no_more_than_a_pass(tmp_path):
    file = written(tmp_path, disc(bore=3), output={"gcode": {"tool": 2, "plunge": 20, "tabs": 0}}) / "disc.nc"
    for stroke in strokes_of(file, mill=True):
        run, drop = abs(np.diff(stroke.places))[1:], -np.diff(stroke.heights)[1:]
        assert (drop / run).max() < np.tan(np.radians(5.1))
        assert (np.array([row[2] for row in stroke.rows[2:]]) * drop / np.hypot(run, drop)).max() < 20.1
    assert {-1, -2, -3, -4, -5} <= set(stroke.heights)
    with pytest.raises(AssertionError, match="comes loose"):
        assert_milled(file, shapes_in(tmp_path / "dxf/disc.dxf"), 5, 2, 0.001)


def test_the_slug_in_a_bay_of_the_outline_is_held_too(tmp_path):
    part = replace(comb(), region=Region(polygon(BOTTLE)))
    file = written(tmp_path, part, output={"gcode": {"tool": 2, "pass_depth": 5}}) / "comb.nc"
    assert_milled(file, shapes_in(tmp_path / "dxf/comb.dxf"), 5, 2, 0.001)


@pytest.mark.parametrize("machine", ["mill", "laser"])
def test_one_program_cuts_a_sheet_with_a_part_inside_another(machine, tmp_path):
    tool = 2 if machine == "mill" else 0.2
    output = {"process": machine, "gcode": {"tool": tool, "pass_depth": 5}, "sheet": {"gap": 7}}
    file = written(tmp_path, ring(), disc(radius=15), output=output) / "sheets" / "5mm-1.nc"
    shapes = shapes_in(tmp_path / "sheet.dxf")
    assert shapes[0].envelope.contains(shapes[1])
    stock = shapely.box(0, 0, *map(float, re.search(r"Sheet of (\S+) mm by (\S+)", file.read_text()).groups()))
    if machine == "mill":
        assert_milled(file, shapes, 5, tool, 0.001, stock)
    else:
        assert_burnt(file, shapes, tool, 0.001, stock)


def test_a_small_slug_is_kept_if_a_part_lies_in_it(tmp_path):
    parts = ring(inner=6.9), disc(radius=1, bore=None)
    file = written(tmp_path, *parts, output={"gcode": {"tool": 1, "pass_depth": 5, "tab_width": 1}}) / "sheets/5mm-1.nc"
    shapes = shapes_in(tmp_path / "sheet.dxf")
    assert shapes[0].convex_hull.contains(shapes[1])
    assert_milled(file, shapes, 5, 1, 0.001)


def test_a_gap_too_narrow_for_the_cutter_gives_way_and_says_so(tmp_path):
    with pytest.warns(ExportWarning, match="output.sheet.gap to 9 mm"):
        written(tmp_path, disc(), output={"gcode": {"tool": 3}, "sheet": {"gap": 2}})
    with pytest.warns(ExportWarning, match="No program for a whole sheet"):
        folder = written(tmp_path, disc(), output={"gcode": {"tool": 3}, "sheet": {"size": [52, 52]}})
    assert not (folder / "sheets").exists()


@pytest.mark.parametrize("back_z", [-4, 5])
def test_a_groove_is_milled_as_a_pocket_from_either_side(back_z, tmp_path):
    island = replace(disc("island"), region=Region(circle(14, 4j)))
    plates = [replace(plate, body="cam") for plate in (disc("back", 38, z=back_z, thickness=4), island, ring())]
    file = written(tmp_path, *plates, output={"gcode": {"tool": 4, "pass_depth": 5}}) / "cam.nc"
    side = 1 if back_z < 0 else -1
    back, island, rim = (
        shapely.transform(shapes_in(tmp_path / "dxf" / f"{name}.dxf")[0], lambda xy: xy * [1, side])
        for name in ("back", "island", "ring")
    )
    strokes = strokes_of(file, mill=True)
    assert error_of_cut(strokes, [island, rim], 4, -4.999) < 0.001
    assert error_of_cut(strokes, [back], 4, -5.001) < 0.001
    floor = swept([run for stroke in strokes for run in stroke.runs(-4.999)], 4)
    assert not pieces(back - island - rim - floor, 4)
    assert area(strokes[-1]) < 0, "It is climb milled."


@pytest.mark.parametrize(
    ("process", "heights", "delay"), [("laser", [], 0.3), ("plasma", [1.5, 3.75, 5], 0.8), ("waterjet", [3, 5], 5)]
)
def test_a_beam_cuts_once_from_above_and_is_lit_for_each_contour_alone(process, heights, delay, tmp_path):
    output = {"process": process, "gcode": {"tool": 0.4}}
    file = written(tmp_path, lobe(), parts={"lobe": {"square": True}}, output=output) / "lobe.nc"
    assert_burnt(file, shapes_in(tmp_path / "dxf/lobe.dxf"), 0.4, 0.001)
    assert sorted({float(z) for z in re.findall(r" Z(-?\d\S+)", file.read_text())}) == heights
    strokes = strokes_of(file, mill=False)
    assert [(stroke.delay, area(stroke) > 0) for stroke in strokes] == [(delay, True), (delay, True), (delay, False)]


@pytest.mark.parametrize(("process", "reason"), [("wire-edm", "CAM program"), ("print", "slicer")])
def test_what_cannot_be_written_safely_is_refused(process, reason, tmp_path):
    with pytest.raises(ExportError, match=reason):
        written(tmp_path, disc(), output={"process": process})
    assert not list(tmp_path.iterdir())


def test_a_process_file_needs_the_machine_named(tmp_path):
    (tmp_path / "ours.toml").write_text("accuracy = 0.1")
    output = {"process": tmp_path / "ours.toml", "kerf": 0.2}
    with pytest.raises(ExportError, match=r"output\.gcode\.machine"):
        written(tmp_path, disc(), output=output)
    assert strokes_of(
        written(tmp_path, disc(), output=output | {"gcode": {"machine": "laser"}}) / "disc.nc", mill=False
    )


def test_whatever_is_assumed_is_said(tmp_path):
    with pytest.warns(ExportWarning, match="runs on the outline"):
        folder = written(tmp_path, comb(), output={"process": "laser", "gcode": {"lead_in": 0}})
    assert apart([strokes_of(folder / "comb.nc", mill=False)[0].places], [[*COMB, COMB[0]]]) < 1e-4
    with pytest.warns(ExportWarning, match="goes down into the plate"):
        written(tmp_path, disc(bore=None), output={"kerf": 0.2})
    with pytest.warns(ExportWarning, match="cutter of 3 mm"), pytest.warns(ExportWarning, match="1 of its holes"):
        written(tmp_path, disc(bore=2), output={"process": "mill"})


def test_a_huge_arc_becomes_lines_and_a_name_stays_in_its_comment(tmp_path):
    outline = Contour([bulged(0, 200, 0.001), Line(200, 100 + 50j), Line(100 + 50j, 0)])
    part = replace(disc("MSG ж'", bore=None), region=Region(outline))
    file = written(tmp_path, part, output={"process": "laser", "gcode": {"tool": 0.2}}) / "MSG ж'.nc"
    assert max(abs(float(j)) for j in re.findall(r"J(\S+)", file.read_text())) < 2
    assert_burnt(file, shapes_in(tmp_path / "dxf" / "MSG ж'.dxf"), 0.2, 0.002)


def test_speeds_and_heights_come_from_the_design(tmp_path):
    settings = {"tool": 0, "feed": 20, "plunge": 5, "safe_height": 0.5, "spindle": 800, "spindle_delay": 7}
    words = set((written(tmp_path, disc(), units="in", output={"gcode": settings}) / "disc.nc").read_text().split())
    assert {"G21", "F508.0000", "F127.0000", "Z12.7000", "S800", "P7.000"} <= words
