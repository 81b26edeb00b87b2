import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import edgeminer, edgesmith

import centrode
from centrode.geometry.motion import fixed, turning
from centrode.model import Dimension, Hardware, Sketch, cycle
from tests.firing import fires
from tests.shop.plates import apart, built, lobe, true_lobe


def lines_of(entities, unit=1.0):
    runs = []
    for entity in entities:
        for edge in entity.virtual_entities() if "POLYLINE" in entity.dxftype() else [entity]:
            points = [edge.dxf.start, edge.dxf.end] if edge.dxftype() == "LINE" else edge.flattening(1e-4 / unit)
            runs.append([complex(point.x, point.y) * unit for point in points])
    return runs


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize(
    ("form", "outline"), [("arcs", "LWPOLYLINE"), ("lines", "LWPOLYLINE"), ("splines", "SPLINE"), ("r12", "POLYLINE")]
)
def test_every_form_and_unit_is_within_the_tolerance(form, outline, units, tmp_path):
    extra = {"dimensions": [Dimension(0, 20)]}
    output = {"dxf": form, "units": units, "sheet": {"labels": True}}
    centrode.export(built(lobe(), extra=extra, output=output), tmp_path, to="dxf")
    document = ezdxf.readfile(tmp_path / "dxf" / "lobe.dxf")
    entities = list(document.modelspace())
    assert {e.dxftype() for e in entities} == {outline, "LWPOLYLINE" if form == "lines" else "CIRCLE"}
    assert apart(lines_of(entities, 25.4 if units == "in" else 1), true_lobe()) < 0.005
    assert all(e.is_closed for e in entities if "POLYLINE" in e.dxftype())
    assert (form == "lines") != any(getattr(e, "has_arc", True) for e in entities)
    if form != "r12":
        assert (document.units, document.header["$MEASUREMENT"]) == {"mm": (4, 1), "in": (1, 0)}[units]
    for file in tmp_path.rglob("*.dxf"):
        audit = ezdxf.readfile(file).audit()
        assert not audit.has_errors
        assert not audit.has_fixes


def test_the_extents_are_true(tmp_path):
    centrode.export(built(lobe(), output={"dxf": "splines"}), tmp_path, to="dxf")
    header = ezdxf.readfile(tmp_path / "dxf" / "lobe.dxf").header
    assert (*header["$EXTMIN"][:2], *header["$EXTMAX"][:2]) == pytest.approx(true_lobe().bounds, abs=1)


def test_splines_join_end_to_end(tmp_path):
    centrode.export(built(lobe(), output={"dxf": "splines"}), tmp_path, to="dxf")
    edges = list(edgesmith.edges_from_entities_2d(ezdxf.readfile(tmp_path / "dxf" / "lobe.dxf").query("SPLINE")))
    assert edgeminer.is_loop(edges, gap_tol=1e-8)


def test_r12_says_that_it_has_no_unit(caplog, tmp_path):
    mechanism = built(lobe(), output={"dxf": "r12", "units": "in", "layers": {"cut": "no unit"}})
    centrode.export(mechanism, tmp_path, to="dxf")
    assert "inches" in fires(mechanism, "dxf-unit").message
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_the_assembly_shows_everything_in_its_place_and_on_its_layer(tmp_path):
    curve = 10 * np.exp(1j * cycle()) + 1
    extra = {
        "sketches": [Sketch("pitch", curve, "lobe"), Sketch("path", np.array([0, 1, np.inf, 2j, 3j]))],
        "dimensions": [Dimension(50, 53 + 4j, "a\n0\nEOF %%c \\P{x}")],
        "joints": {"A": np.full(721, 7j)},
        "hardware": [Hardware("pin", "pin", 6, 10, 9, fixed(7j))],
    }
    turned = lobe(motion=turning(lambda t: t + np.pi / 2, 50))
    centrode.export(built(turned, lobe("blank", motion=None), extra=extra), tmp_path, to="dxf")
    layers = ezdxf.readfile(tmp_path / "assembly.dxf").modelspace().groupby("layer")
    assert set(layers) == {"PART-lobe", "PITCH", "PATH", "CENTER", "DIMENSION", "HARDWARE"}
    placed = shapely.affinity.translate(shapely.affinity.rotate(true_lobe(), 90, origin=(0, 0)), 50)
    assert apart(lines_of(layers["PART-lobe"]), placed) < 0.005
    assert apart(lines_of(layers["PITCH"]), [50 + 1j * curve]) < 0.002
    assert len(layers["PATH"]) == 2
    assert {e.dxf.start.lerp(e.dxf.end).vec2.round(6) for e in layers["CENTER"][:4]} == {(50, 0), (0, 7)}
    (dimension,) = layers["DIMENSION"]
    assert dimension.get_measurement() == pytest.approx(5)
    assert dimension.get_geometry_block().query("TEXT")[0].dxf.text.split() == ["a", "0", "EOF", "c", "P", "x", "5"]


def test_layers_whose_names_r12_cannot_hold_stay_apart(tmp_path):
    output = {"dxf": "r12", "sheet": {"labels": True}, "layers": {"cut": "резка", "mark": "метка"}}
    centrode.export(built(lobe("один"), lobe("пять", z=5), output=output), tmp_path, to="dxf")
    sheet, part, assembly = (ezdxf.readfile(tmp_path / f"{name}.dxf") for name in ("sheet", "dxf/один", "assembly"))
    cut = {entity.dxf.layer for entity in part.modelspace()}
    assert {entity.dxf.layer for entity in sheet.modelspace().query("* !TEXT")} == cut
    assert not cut & {entity.dxf.layer for entity in sheet.modelspace().query("TEXT")}
    assert len({entity.dxf.layer for entity in assembly.modelspace().query("POLYLINE")}) == 2
