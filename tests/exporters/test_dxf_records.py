"""The writer's records, held against those that ezdxf makes for the same things."""

import io
from types import SimpleNamespace

import ezdxf
import numpy as np
import pytest
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec2

from centrode.exporters.dxf_file import dxf_file
from centrode.exporters.number_rows import rows_of
from centrode.geometry.contour import Arc
from centrode.settings import Output

VERSIONS = pytest.mark.parametrize(("form", "version"), [("arcs", "R2000"), ("r12", "R12")])
POINTERS = (330, 340, 350, 390)


def drawn(folder, form, layer="CUT"):
    with dxf_file(SimpleNamespace(output=Output(dxf=form)), folder / "all.dxf") as drawing:
        layer = drawing.layer(layer, 3)
        drawing.polyline(np.array([0, 10, 10 + 5j]), layer, bulges=np.array([0.5, -0.25, 0.125]), closed=True)
        drawing.circle(3 - 4j, 2.5, layer)
        drawing.line(1j, 2 + 1e-7j, layer)
        drawing.edges([Arc(1 + 1j, 2, np.pi / 2, -np.pi / 4)], 0j, 1, layer)
        drawing.text("name", 4 + 5j, 2, layer)
        drawing.dimension(1 + 2j, 31 + 42j, "link", aside=-8, height=2, layer=layer)
    return folder / "all.dxf"


def drawn_by_ezdxf(version):
    document, on = ezdxf.new(version), {"layer": "CUT"}
    space, corners = document.modelspace(), [(0, 0, 0.5), (10, 0, -0.25), (10, 5, 0.125)]
    (space.add_polyline2d if version == "R12" else space.add_lwpolyline)(corners, "xyb", close=True, dxfattribs=on)
    space.add_circle((3, -4), 2.5, on)
    space.add_line((0, 1), (2, 1e-7), on)
    space.add_arc((1, 1), 2, 45, 90, dxfattribs=on)
    space.add_text("name", height=2, dxfattribs=on).set_placement((4, 5), align=TextEntityAlignment.MIDDLE_CENTER)
    return document


def records(text):
    lines, found = text.splitlines(), []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        found += [] if code else [[]]
        found[-1].append((code, float(value) if 10 <= code < 100 else value))
    return found


def entities(text):
    """Without handles, and without the tags that may be left out because they are zero."""
    found = records(text)
    start = found.index([(0, "SECTION"), (2, "ENTITIES")])
    inside = found[start + 1 : found.index([(0, "ENDSEC")], start)]
    return [[tag for tag in record if tag[0] not in (5, 330) and tag[1] != 0] for record in inside]


@VERSIONS
def test_entities_have_the_tags_that_ezdxf_gives_them_in_the_same_order(form, version, tmp_path):
    theirs = io.StringIO()
    drawn_by_ezdxf(version).write(theirs)
    assert entities(drawn(tmp_path, form).read_text())[:-1] == entities(theirs.getvalue())


@VERSIONS
def test_a_dimension_is_pictured_as_ezdxf_would_draw_it_again(form, version, tmp_path):
    def picture():
        block = dimension.get_geometry_block()
        ends = sorted(end.vec2.round(6) for line in block.query("LINE") for end in (line.dxf.start, line.dxf.end))
        (text,) = block.query("TEXT MTEXT")
        return ends, text

    document = ezdxf.readfile(drawn(tmp_path, form))
    (dimension,) = document.query("DIMENSION")
    assert (document.acad_release, dimension.get_measurement()) == (version, pytest.approx(50))
    ends, text = picture()
    tips = sorted(solid.dxf.vtx0.vec2.round(6) for solid in dimension.get_geometry_block().query("SOLID"))
    dimension.override().render()
    their_ends, their_text = picture()
    # Their dimension line stops at the tails of the arrowheads, where ours runs on to the tips.
    tails = [tip + Vec2(1.2, 1.6) * side for tip, side in zip(tips, (1, -1), strict=True)]
    assert sorted([*their_ends, *tips]) == sorted([*ends, *(tail.round(6) for tail in tails)])
    assert text.dxf.insert.isclose(their_text.dxf.insert, abs_tol=1e-8)
    assert text.dxf.text == their_text.plain_text() == "link 50"


@VERSIONS
@pytest.mark.parametrize("layer", ["CUT", "0", "defpoints"])
def test_the_file_is_whole_without_any_repair(form, version, layer, tmp_path):
    file = drawn(tmp_path, form, layer)
    found = records(file.read_text())
    seed, *handles = (int(value, 16) for record in found for code, value in record if code in (5, 105))
    assert len(set(handles)) == len(handles)
    assert max(handles) < seed
    assert {int(value, 16) for record in found for code, value in record if code in POINTERS} <= {0, *handles}
    layers = [dict(record)[2].upper() for record in found if record[0] == (0, "LAYER")]
    assert sorted(layers) == sorted({value.upper() for record in found for code, value in record if code == 8} | {"0"})
    document = ezdxf.readfile(file)
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert document.layers.get(layer).color == 3


@pytest.mark.parametrize("largest", [1e-3, 1, 1e4, 1e9, np.nan])
def test_rows_of_numbers_are_as_python_prints_them(largest):
    values = np.random.default_rng(1).normal(size=300) * np.geomspace(1e-12, 1, 300) * largest
    values = np.round(np.append(values, [0.0, -0.0, 10, -100, 9.9999999999]), 9)
    counts = np.arange(len(values)) - 20
    expected = "".join(f"<{count} {value:z.9f}>\n" for count, value in zip(counts, values, strict=True))
    assert rows_of("<%d %f>\n", [counts, values], 9) == expected
