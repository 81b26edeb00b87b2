import csv
import math
import re
import zipfile
from collections import Counter
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

import centrode
from centrode.exporters.bom import bill_of_materials
from centrode.exporters.folder import usual_formats
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed
from centrode.geometry.shapes import circle
from centrode.model import Anchor, Hardware, Kit, Part, Section, Spring, Supply
from tests.reading import read_loops
from tests.shop.plates import built, comb, disc

SPRING = Spring("spring", (Anchor("comb", 0j, "a"), Anchor("comb", 60j, "b")), 9, 6, 1.0, 40, "=Spring; 6 × 40")


def kit(**tables):
    """Two equal screws, a sleeve, a spring, and a stepped spacer that is not to be had from stock."""
    screws = [
        Hardware(f"screw-{i}", "screw", 4, 20, z, fixed(at), head=[Section(z + 20, 4, 7)], item="ISO 4762 M4 × 20")
        for i, (z, at) in enumerate([(0.1, -50), (7.3, -70)])
    ]
    sleeve = Hardware("sleeve", "sleeve", 6, 5, 0, fixed(-90), 4, item="Sleeve 4 × 6 × 5")
    spacer = Hardware("odd/spacer", "spacer", 10, 3, 2, fixed(-110), head=[Section(5, 2, 6, 4)])
    plain = built(disc(quantity=3), comb(), **tables)
    return replace(plain, hardware=[*screws, sleeve, spacer], springs=[SPRING], kit=Kit("comb", "disc"))


def test_the_bill_of_materials_groups_equal_items_and_holds_no_formula(tmp_path):
    centrode.export(kit(units="in"), tmp_path, to=[])
    with (tmp_path / "bom.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["action"], int(row["quantity"]), row["item"]) for row in rows] == [
        ("cut", 3, "disc"),
        ("cut", 1, "comb"),
        ("make", 1, "spacer, 0.394 × 0.118 in"),
        ("buy", 2, "ISO 4762 M4 × 20"),
        ("buy", 1, "Sleeve 4 × 6 × 5"),
        ("buy", 1, "'=Spring, 6 × 40"),
    ]
    assert (rows[0]["stock"], rows[3]["names"]) == ("0.197 in thick, 1.57 × 1.57 in", "screw-0, screw-1")


def test_supplies_join_the_line_of_an_equal_item():
    supplies = [Supply("feet", 4, "ISO 4762 M4 × 20"), Supply("glue", 1, "Wood glue")]
    lines = {line.item: line for line in bill_of_materials(replace(kit(), kit=Kit("comb", "disc", (), supplies)))}
    assert (lines["ISO 4762 M4 × 20"].quantity, lines["ISO 4762 M4 × 20"].names) == (6, ("screw-0", "screw-1", "feet"))
    assert lines["Wood glue"][:2] == ("buy", 1)


def test_without_a_kit_there_is_no_list_and_no_strip(tmp_path):
    files = centrode.export(replace(kit(), kit=None), tmp_path, to="svg")
    assert {file.name for file in files} == {"disc.svg", "comb.svg", "motion.csv", "report.json"}


@pytest.mark.parametrize(("process", "kerf", "usual"), [("laser", 0.1, 0.2), ("print", 0, 0.4)])
def test_the_strip_has_the_holes_that_its_note_lists(process, kerf, usual, tmp_path):
    centrode.export(kit(output={"process": process, "kerf": kerf}), tmp_path, to="dxf")
    fits = [float(fit) for fit in re.findall(r"fit = (\S+)", (tmp_path / "fit-strip.txt").read_text())]
    outline, *holes = read_loops(tmp_path / "fit-strip.dxf")
    sizes = [2 * math.sqrt(hole.area / math.pi) + kerf for hole in sorted(holes, key=lambda hole: hole.centroid.x)]
    assert sizes == pytest.approx(6 + np.array(fits), abs=1e-3)
    assert fits[0] < usual < fits[-1]
    assert outline.centroid.x > (outline.bounds[0] + outline.bounds[2]) / 2, "The cut corner is at the first hole."
    assert all(outline.exterior.distance(hole) > 3 for hole in holes)


@pytest.mark.parametrize(("units", "kerf"), [("mm", 0), ("mm", 0.15), ("in", 0.004)])
def test_the_advice_for_a_bearing_seat_of_the_strip_gives_the_parts_that_seat(units, kerf, tmp_path):
    def cut(kerf):
        """The holes of the strip from left to right, and the seat in the part."""
        plate = Part("plate", Region(circle(30), [circle(11)]), fixed(), 5)
        bearing = Hardware("bearing", "bearing", 22, 7, 0, fixed(), 8, item="608")
        mechanism = built(plate, units=units, output={"kerf": kerf})
        centrode.export(replace(mechanism, hardware=[*kit().hardware, bearing], kit=kit().kit), tmp_path, to="dxf")
        strip, part = (ezdxf.readfile(tmp_path / file).query("CIRCLE") for file in ("fit-strip.dxf", "dxf/plate.dxf"))
        seats = sorted((hole.dxf.center.x, 2 * hole.dxf.radius) for hole in strip if hole.dxf.radius > 10)
        return [size for _, size in seats], 2 * part[0].dxf.radius

    seats, present = cut(kerf)
    advice = re.findall(r"Seat \d: (.*)", (tmp_path / "fit-strip.txt").read_text())
    outline, *holes = read_loops(tmp_path / "fit-strip.dxf")
    assert (len(holes), len(seats), len(advice)) == (18, 9, 9)
    assert min(a.distance(b) for a, b in combinations([outline.exterior, *holes], 2)) > 4.99
    assert outline.bounds[2] < 180, "It fits the bed of a small printer."
    assert [seat for seat, line in zip(seats, advice, strict=True) if "Change nothing" in line] == [present]
    assert "ream" in advice[-1]
    assert cut(float(re.search(r"output.kerf = (\S+)", advice[1])[1]))[1] == pytest.approx(seats[1])


def read_3mf(file):
    """The volume of a watertight mesh, and the lowest corner of each copy."""
    with zipfile.ZipFile(file) as package:
        model = ElementTree.fromstring(
            package.read(ElementTree.fromstring(package.read("_rels/.rels"))[0].get("Target")[1:])
        )
    corners = np.array([[float(e.get(axis)) for axis in "xyz"] for e in model.iterfind(".//{*}vertex")])
    faces = np.array([[int(e.get(f"v{i}")) for i in "123"] for e in model.iterfind(".//{*}triangle")])
    edges = Counter((face[i], face[i - 1]) for face in faces.tolist() for i in range(3))
    assert model.get("unit") == "millimeter"
    assert all(count == 1 and edges[edge[::-1]] == 1 for edge, count in edges.items())
    shifts = np.array([e.get("transform").split()[9:] for e in model.iterfind(".//{*}item")], float)
    return np.linalg.det(corners[faces]).sum() / 6, shifts + corners.min(axis=0)


def test_printing_gives_a_mesh_of_everything_that_is_not_bought(tmp_path):
    mechanism = kit(output={"process": "print"})
    assert {"3mf", "stl"} <= set(usual_formats(mechanism))
    files = centrode.export(mechanism, tmp_path, to="3mf,stl")
    for ending in (".3mf", ".stl"):
        assert {file.stem for file in files if file.suffix == ending} == {"disc", "comb", "1-odd-spacer", "fit-strip"}
    volume, copies = read_3mf(tmp_path / "3mf" / "disc.3mf")
    assert volume == pytest.approx(math.pi * 375 * 5, rel=1e-3)
    assert copies == pytest.approx(np.array([[0, 0, 0], [45, 0, 0], [0, 45, 0]]), abs=0.02)
    assert read_3mf(tmp_path / "3mf/hardware/1-odd-spacer.3mf")[0] == pytest.approx(math.pi * (75 + 10), rel=2e-3)


def test_the_assemblies_hold_every_section_and_the_spring(tmp_path):
    import cadquery

    centrode.export(kit(), tmp_path, to="dxf,step")
    solids = cadquery.importers.importStep(str(tmp_path / "assembly.step")).solids().vals()
    boxes = [solid.BoundingBox() for solid in solids]
    assert [solid.Volume() / math.pi for solid in solids[2:6]] == pytest.approx([129, 129, 25, 85])
    assert (boxes[3].center.x, boxes[3].zmin, boxes[3].zmax) == pytest.approx((-70, 7.3, 31.3), abs=1e-5)
    assert (*boxes[6].center.toTuple(), boxes[6].ylen, boxes[6].zlen) == pytest.approx((100, 30, 9, 48, 6), abs=1e-5)
    text = (tmp_path / "assembly.step").read_text()
    assert text.count("MANIFOLD_SOLID_BREP") == 6, "The screws share one solid."
    assert all(f"'{name}'" in text for name in ("screw-0", "screw-1", "spring"))
    drawn = ezdxf.readfile(tmp_path / "assembly.dxf").modelspace().query('*[layer=="HARDWARE"]')
    assert sorted(2 * circle.dxf.radius for circle in drawn.query("CIRCLE")) == [4, 4, 4, 4, 6, 6, 7, 7, 10]
    assert len(drawn.query("LWPOLYLINE")) == 1
