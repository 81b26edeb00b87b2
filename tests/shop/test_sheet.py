import json
import random
from dataclasses import replace
from itertools import combinations

import ezdxf
import pytest
import shapely

import centrode
from centrode.geometry.contour import Region
from centrode.geometry.shapes import circle, polygon
from tests.firing import fires
from tests.reading import read_loops
from tests.shop.plates import bar, built, disc, lobe


def outlines(file):
    loops = read_loops(file)
    return [loop for i, loop in enumerate(loops) if not any(other.contains(loop) for other in loops[:i])]


def assert_packed(shapes, width, height, gap):
    assert all(shapely.box(gap, gap, width - gap, height - gap).contains(shape) for shape in shapes)
    assert all(a.distance(b) >= gap for a, b in combinations(shapes, 2))


def test_one_sheet_holds_each_part_as_often_as_asked_and_nothing_else(tmp_path):
    tables = {"parts": {"lobe": {"quantity": 3}}, "output": {"kerf": 1, "sheet": {"size": [160, 110], "gap": 3}}}
    centrode.export(built(lobe(), bar("bar", 100, 8), **tables), tmp_path, to="dxf")
    shapes = outlines(tmp_path / "sheet.dxf")
    own = [read_loops(tmp_path / "dxf" / f"{name}.dxf")[0].area for name in ("lobe", "lobe", "lobe", "bar")]
    assert [shape.area for shape in shapes] == pytest.approx(own)
    assert_packed(shapes, 160, 110, 3)
    assert not (tmp_path / "sheets").exists()


@pytest.mark.parametrize("seed", range(3))
def test_random_parts_fill_as_many_sheets_of_each_thickness_as_they_need(seed, tmp_path):
    dice = random.Random(seed)
    parts = [
        bar(f"p{i}", dice.uniform(3, 90), dice.uniform(3, 50), thickness=3 + i % 2, quantity=dice.randint(1, 3))
        for i in range(10)
    ]
    centrode.export(built(*parts, output={"sheet": {"size": [70, 120], "gap": 2}}), tmp_path, to="dxf")
    for thickness in (3, 4):
        sheets = [outlines(file) for file in (tmp_path / "sheets").glob(f"{thickness}mm-*.dxf")]
        wanted = [p.polygon().area for p in parts if p.thickness == thickness for _ in range(p.quantity)]
        assert sorted(shape.area for sheet in sheets for shape in sheet) == pytest.approx(sorted(wanted))
        for sheet in sheets:
            assert_packed(sheet, 70, 120, 2)
    frames = ezdxf.readfile(tmp_path / "sheet.dxf").modelspace().query('LWPOLYLINE[layer=="SHEET"]')
    assert len(frames) == len(list((tmp_path / "sheets").iterdir()))


def test_a_long_part_goes_across_the_diagonal(tmp_path):
    centrode.export(built(bar("bar", 115, 4), output={"sheet": {"size": [100, 100]}}), tmp_path, to="dxf")
    assert_packed(outlines(tmp_path / "sheet.dxf"), 100, 100, 5)


def test_a_part_that_cannot_fit_fails_with_a_size_that_does(tmp_path):
    mechanism = built(disc(), output={"sheet": {"size": [100, 45]}})
    size = fires(mechanism, "sheet", "fail").change["output.sheet.size"]
    assert size == [100, pytest.approx(50, abs=0.2)]
    assert not built(disc(), output={"sheet": {"size": size}}).failures
    centrode.export(mechanism, tmp_path, to="dxf", force=True)
    assert len(outlines(tmp_path / "sheet.dxf")) == 1


def test_labels_and_layers_are_as_the_shop_wants_them(tmp_path):
    layers = {"cut": {"name": "0", "color": "red"}, "holes": "Inner", "mark": {"name": "Etch", "color": 30}}
    mechanism = built(disc("шатун"), output={"sheet": {"labels": True}, "layers": layers})
    centrode.export(mechanism, tmp_path, to="dxf")
    document = ezdxf.readfile(tmp_path / "sheet.dxf")
    label, bore, outline = document.modelspace()
    assert [(e.dxf.layer, document.layers.get(e.dxf.layer).color) for e in (label, bore, outline)] == [
        ("Etch", 30),
        ("Inner", 1),
        ("0", 1),
    ]
    assert ezdxf.decode_dxf_unicode(label.dxf.text) == "шатун"
    assert 5 < label.dxf.align_point.distance(outline.dxf.center) < 20


def test_true_shapes_interlock_where_that_saves_stock(tmp_path):
    hook = replace(bar("hook", 1, 1, quantity=6), region=Region(polygon([0, 80, 80 + 10j, 10 + 10j, 10 + 50j, 50j])))
    centrode.export(built(hook, output={"kerf": 0.4, "sheet": {"gap": 2}}), tmp_path, to="dxf")
    (sheet,) = json.loads((tmp_path / "report.json").read_text())["sheets"]
    (width, height), shapes = sheet["size_mm"], outlines(tmp_path / "sheet.dxf")
    assert len(shapes) == 6
    assert_packed(shapes, width, height, 2)
    assert width * height < 0.75 * 6 * 80 * 50
    assert sheet["used_percent"] == pytest.approx(100 * 6 * 1200 / (width * height), abs=0.06)


def test_small_parts_go_into_large_holes_and_are_cut_first(tmp_path):
    ring = replace(disc("ring", bore=None), region=Region(circle(50), [circle(42)]))
    small = disc(radius=12, bore=None, z=5, quantity=3)
    centrode.export(built(ring, small, output={"sheet": {"size": [115, 115]}}), tmp_path, to="dxf")
    *discs, hole, rim = ezdxf.readfile(tmp_path / "sheet.dxf").modelspace()
    assert [circle.dxf.radius for circle in (*discs, hole, rim)] == pytest.approx([12, 12, 12, 42, 50])
    assert all(each.dxf.center.distance(hole.dxf.center) <= 42 - 12 - 5 for each in discs)
    assert all(a.dxf.center.distance(b.dxf.center) >= 24 + 5 for a, b in combinations(discs, 2))
