import random
import re
from itertools import combinations

import ezdxf
import pytest
import shapely

import centrode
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
    (failure,) = mechanism.failures
    size = [float(side) for side in re.search(r"(\S+) × (\S+) mm", failure.remedy).groups()]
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
