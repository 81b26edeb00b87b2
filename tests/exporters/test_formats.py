import re
import zlib
from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

import centrode
from centrode.exporters.outlines import ExportWarning
from centrode.geometry.arcs import bulged
from centrode.geometry.contour import Contour, Line, Region
from tests.exporters.formats import read_gcode, read_stl, read_svg
from tests.reading import distances
from tests.shop.plates import COMB, apart, bar, built, comb, disc, lobe, stray, true_lobe


def test_svg_is_true_size_and_has_the_kerf(tmp_path):
    centrode.export(built(lobe(), output={"kerf": 0.4, "layers": {"holes": {"color": "red"}}}), tmp_path, to="svg")
    file = tmp_path / "svg" / "lobe.svg"
    assert apart(read_svg(file), true_lobe(0.2)) < 0.005
    root = ElementTree.parse(file).getroot()
    left, top, width, height = root.get("viewBox").split()
    assert (root.get("width"), root.get("height")) == (f"{width}mm", f"{height}mm")
    assert shapely.box(int(left), -int(top) - int(height), int(left) + int(width), -int(top)).contains(true_lobe(0.2))
    assert [(e.get("fill"), e.get("stroke")) for e in root[2:]] == [("none", "#ff0000"), ("none", "#000000")]


@pytest.mark.parametrize("hub", [False, {"diameter": 15}, {"diameter": 26, "side": "bottom"}])
def test_stl_is_watertight_and_faces_outward(hub, tmp_path):
    mechanism = built(lobe(), parts={"lobe": {"hub": hub}})
    centrode.export(mechanism, tmp_path, to="stl")
    normals, triangles = read_stl(tmp_path / "stl" / "lobe.stl")
    edges = Counter((*t[i], *t[i - 1]) for t in triangles.tolist() for i in range(3))
    assert all(count == 1 and edges[(*edge[3:], *edge[:3])] == 1 for edge, count in edges.items())
    assert np.linalg.det(triangles).sum() / 6 * 7850e-9 == pytest.approx(mechanism.figures["mass_kg"], rel=1e-3)
    assert (np.einsum("ij,ij->i", normals, np.cross(*np.diff(triangles, axis=1).swapaxes(0, 1))) > 0).all()
    if not hub:
        walls = triangles[abs(normals[:, 2]) < 0.5]
        assert apart(walls[..., 0] + 1j * walls[..., 1], true_lobe()) < 0.005


@pytest.mark.parametrize(("units", "unit"), [("mm", 1), ("in", 25.4)])
def test_point_tables_and_curves_lie_on_the_outline(units, unit, tmp_path):
    centrode.export(built(lobe(), output={"units": units}), tmp_path, to="points")
    folder = tmp_path / "points"
    table = np.genfromtxt(folder / "lobe.csv", delimiter=",", names=True)
    points = unit * (table[f"x_{units}"] + 1j * table[f"y_{units}"])
    assert points == pytest.approx(
        unit * table[f"radius_{units}"] * np.exp(1j * np.radians(table["angle_deg"])), abs=1e-5
    )
    loops = [points[table["contour"] == number] for number in (1, 2, 3)]
    assert apart([np.append(loop, loop[0]) for loop in loops], true_lobe()) < 0.005
    assert (
        apart([np.loadtxt(folder / f"lobe.xyz-{i}.txt") @ [unit, 1j * unit, 0] for i in (1, 2, 3)], true_lobe()) < 0.005
    )
    *_, radius, angle = np.loadtxt(folder / "lobe.polar.csv", delimiter=",", skiprows=1).T
    t = np.radians(angle)
    assert angle == pytest.approx(np.arange(720) / 2)
    assert unit * radius == pytest.approx(20 + 3 * np.cos(3 * t) + 2 * np.cos(2 * t - 1), abs=0.006)


def test_a_polar_table_has_every_crossing_of_each_ray(tmp_path):
    centrode.export(built(comb(), bar("bar", 10, 5)), tmp_path, to="points")
    _, x, _, _, angle = np.loadtxt(tmp_path / "points" / "comb.polar.csv", delimiter=",", skiprows=1).T
    assert x[angle == 40] == pytest.approx([15, 14, 12])
    *_, radius, angle = np.loadtxt(tmp_path / "points" / "bar.polar.csv", delimiter=",", skiprows=1).T
    assert angle.max() <= 90
    assert radius[angle == 60] == pytest.approx([5 / np.sin(np.pi / 3)])


def pdf_pages(file):
    """Each page's stroked lines in millimetres, and its size."""
    data = file.read_bytes()
    streams = [zlib.decompress(raw) for raw in re.findall(rb"stream\n(x.*?)\nendstream", data, re.DOTALL)]
    sizes = [np.array(box.split(), float)[2:] * 25.4 / 72 for box in re.findall(rb"/MediaBox \[(.*?)\]", data)]
    pages = [
        re.findall(rb"((?:\S+ \S+ [ml]\s+)+)S", stream) for stream in streams if b" RG" in stream or b" G " in stream
    ]
    numbers = [[np.array(re.findall(rb"(\S+) (\S+) [ml]", run), float) for run in page] for page in pages]
    return [[run @ [1, 1j] * 25.4 / 72 for run in page] for page in numbers], sizes


def test_pdf_is_one_to_one_with_a_scale_bar(tmp_path):
    centrode.export(built(lobe("шатун"), name="$\\frac{$"), tmp_path, to="pdf")
    (lines,), (size,) = pdf_pages(tmp_path / "pdf" / "шатун.pdf")
    assert size == pytest.approx([210, 297])
    pivot = lines[3 + 2].mean()  # After three contours and the cross of the small hole.
    assert apart([line - pivot for line in lines[:3]], true_lobe()) < 0.005
    assert {100, 100j} <= {np.round(line[-1] - line[0], 3) for line in lines}


def test_a_large_part_is_tiled_over_pages(tmp_path):
    centrode.export(built(bar("bar", 600, 100), output={"paper": "letter"}), tmp_path, to="pdf")
    _, sizes = pdf_pages(tmp_path / "pdf" / "bar.pdf")
    assert np.array(sizes) == pytest.approx(np.array([[279.4, 215.9]] * 3))


def area(path):
    return (path[:-1].conjugate() * path[1:]).imag.sum() / 2


@pytest.mark.parametrize(("units", "climb"), [("mm", True), ("in", False)])
def test_gcode_runs_half_a_tool_off_the_part_with_holes_first(units, climb, tmp_path):
    settings = {"tool": 2, "pass_depth": 2, "climb": climb}
    mechanism = built(lobe(), output={"units": units, "gcode": settings})
    centrode.export(mechanism, tmp_path, to="gcode")
    passes = read_gcode(tmp_path / "gcode" / "lobe.nc")
    assert [depth for depth, _ in passes] == pytest.approx([-5 / 3, -10 / 3, -5] * 3, abs=1e-3)
    paths = [path for _, path in passes[2::3]]
    assert stray(true_lobe(1), paths) < 0.005
    assert [area(path) > 0 for path in paths] == [climb, climb, not climb]
    part = mechanism.parts[0].polygon()
    assert distances(np.concatenate(paths), part).min() > 1 - 0.01
    assert distances(paths[2][0], part) == pytest.approx(1 + 2 * 2, abs=0.01)
    assert paths[0][0] == pytest.approx(8 + 6j, abs=1e-3)


def test_gcode_without_a_tool_says_so_and_follows_the_outline(tmp_path):
    with pytest.warns(ExportWarning, match="output.gcode.tool"):
        centrode.export(built(comb(), output={"gcode": {"lead_in": 0}}), tmp_path, to="gcode")
    assert apart([read_gcode(tmp_path / "gcode" / "comb.nc")[0][1]], [[*COMB, COMB[0]]]) < 1e-4


def test_gcode_turns_a_huge_arc_into_lines_and_keeps_a_name_in_its_comment(tmp_path):
    outline = Contour([bulged(0, 200, 0.01), Line(200, 100 + 50j), Line(100 + 50j, 0)])
    part = replace(disc("MSG ж'", bore=None), region=Region(outline))
    centrode.export(built(part, output={"kerf": 0.2, "gcode": {"lead_in": 0}}), tmp_path, to="gcode")
    file = tmp_path / "gcode" / "MSG ж'.nc"
    assert max(abs(float(j)) for j in re.findall(r"J(\S+)", file.read_text())) < 1
    assert distances(read_gcode(file)[0][1], part.polygon()) == pytest.approx(0.1, abs=0.002)


def test_gcode_takes_its_speeds_and_heights_from_the_design(tmp_path):
    settings = {"tool": 0, "feed": 20, "plunge": 5, "safe_height": 0.5, "spindle": 800}
    centrode.export(built(disc(), units="in", output={"gcode": settings}), tmp_path, to="gcode")
    words = set((tmp_path / "gcode" / "disc.nc").read_text().split())
    assert {"G21", "F508.0000", "F127.0000", "Z12.7000", "S800"} <= words
