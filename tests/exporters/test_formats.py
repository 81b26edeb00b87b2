import re
import zlib
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from scipy.interpolate import CubicSpline

import centrode
from centrode.exporters.lettering import lettered
from centrode.exporters.outlines import ExportWarning
from tests.exporters.formats import read_stl, read_svg
from tests.shop.plates import apart, bar, built, comb, disc, lobe, true_lobe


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


def test_a_spline_through_each_curve_stays_on_the_outline_in_every_form(tmp_path):
    mechanism = built(comb(), lobe(), parts={"lobe": {"keyway": True}}, output={"units": "in"})
    centrode.export(mechanism, tmp_path, to="points")
    for part, count in zip(mechanism.parts, (8, 6), strict=True):
        curves = []
        for file in (tmp_path / "points" / "fusion").glob(f"{part.name}.*.csv"):
            points = np.loadtxt(file, delimiter=",") @ [10, 10j, 0]
            text = (tmp_path / "points" / "solidworks" / f"{file.stem}.sldcrv").read_text()
            assert np.array(re.findall(r"(\S+)in\t(\S+)in\t0in\n", text), float) @ [25.4, 25.4j] == pytest.approx(
                points
            )
            along = np.append(0, np.cumsum(abs(np.diff(points))))
            curves.append(CubicSpline(along, points, bc_type="natural")(np.linspace(0, along[-1], 1500)))
        assert len(curves) == count
        assert apart(curves, [contour.points(1e-4) for contour in part.region.contours]) < 0.005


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


def test_a_part_too_large_to_tile_says_that_the_paper_changes(tmp_path):
    with pytest.warns(ExportWarning, match="one page of 3033 × 2051 mm"):
        centrode.export(built(bar("bar", 3000, 2000)), tmp_path, to="pdf")
    assert np.array(pdf_pages(tmp_path / "pdf" / "bar.pdf")[1]) == pytest.approx(np.array([[3033, 2051]]))


def test_a_title_takes_a_font_that_has_its_letters_or_says_that_there_is_none(tmp_path, monkeypatch):
    import matplotlib

    fonts = [str(tmp_path / "damaged.ttf"), f"{matplotlib.get_data_path()}/fonts/ttf/STIXGeneral.ttf"]
    (tmp_path / "damaged.ttf").write_text("no font")
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: fonts)
    centrode.export(built(disc(), name="の"), tmp_path, to="pdf")
    assert b"STIXGeneral" in (tmp_path / "pdf" / "disc.pdf").read_bytes()
    with pytest.warns(ExportWarning, match="No installed font"):
        assert lettered("歯 1").text == "<U+6B6F> 1"
