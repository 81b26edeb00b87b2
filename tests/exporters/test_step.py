import math
import re
import runpy
from dataclasses import replace

import numpy as np
import pytest

import centrode
from centrode import ExportError
from centrode.exporters.outlines import ExportWarning
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed, turning
from centrode.geometry.shapes import circle
from centrode.model import Hardware
from tests.reading import SAMPLES
from tests.shop.plates import apart, built, disc, lobe, true_lobe


def solids_in(file):
    import cadquery

    return cadquery.importers.importStep(str(file)).solids().vals()


def test_a_part_is_one_solid_on_its_true_outline_whatever_the_kerf_and_unit(tmp_path, capfd):
    centrode.export(built(lobe(), output={"kerf": 1, "units": "in"}), tmp_path, to="step")
    assert capfd.readouterr().out == ""
    (solid,) = solids_in(tmp_path / "step" / "lobe.step")
    base = [edge for edge in solid.Edges() if edge.BoundingBox().zmax < 1e-3]
    runs = [[complex(p.x, p.y) for p in e.positions(np.linspace(*e.bounds(), 900), "parameter")] for e in base]
    assert solid.isValid()
    assert apart(runs, true_lobe()) < 0.005
    assert sorted(face.geomType() for face in solid.Faces()) == ["CYLINDER"] * 2 + ["EXTRUSION"] * 2 + ["PLANE"] * 2


@pytest.mark.parametrize(("side", "heights"), [("top", (0, 12)), ("bottom", (-7, 5))])
def test_a_hub_is_part_of_the_solid_with_the_keyway_through_it(side, heights, tmp_path):
    options = {"keyway": True, "hub": {"diameter": 20, "length": 7, "side": side}}
    mechanism = built(disc(), parts={"disc": options | {"bolt_circle": {"diameter": 30, "hole": 4}}})
    centrode.export(mechanism, tmp_path, to="step")
    (solid,) = solids_in(tmp_path / "step" / "disc.step")
    hole = 25 * math.pi + 3 * 6.4 - 25 * math.asin(0.3) - 1.5 * math.sqrt(22.75)
    assert solid.Volume() == pytest.approx(math.pi * (384 * 5 + 100 * 7) - 12 * hole)
    assert (solid.BoundingBox().zmin, solid.BoundingBox().zmax) == pytest.approx(heights, abs=1e-6)
    assert mechanism.figures["mass_kg"] == pytest.approx(7850e-9 * solid.Volume(), rel=1e-4)


def test_the_assembly_is_named_coloured_and_placed(tmp_path):
    import cadquery

    parts = [disc("шатун", motion=fixed(60j), z=2), lobe("it's", motion=turning(lambda t: t + 1, 9))]
    hardware = [Hardware("pin", "spacer", 6, 10, -12, fixed(-40), 4)] * 2
    centrode.export(built(*parts, name="x');\n#1=\\", extra={"hardware": hardware}), tmp_path, to="step")
    assert (tmp_path / "assembly.step").read_bytes().isascii()
    found = {child.name: child for child in cadquery.Assembly.importStep(str(tmp_path / "assembly.step")).children}
    assert list(found) == ["шатун", "it's", "pin", "pin-2"]
    assert len({child.color.toTuple() for child in found.values()}) == 3
    assert found["шатун"].loc.toTuple()[0] == pytest.approx((0, 60, 2))
    assert sum(found["it's"].loc.toTuple(), ()) == pytest.approx((9, 0, 0, 0, 0, math.degrees(1)))
    assert found["pin"].obj.Volume() == pytest.approx(50 * math.pi)


def test_plates_of_a_body_are_fused_and_still_named(tmp_path):
    ring = replace(disc("ring", z=8, bore=None), region=Region(circle(20), [circle(16)]))
    plates = [replace(plate, body="cam") for plate in (disc("back", z=3), disc("island", 9, z=8), ring)]
    centrode.export(built(*plates), tmp_path, to="step")
    (body,), (placed,) = solids_in(tmp_path / "step" / "cam.step"), solids_in(tmp_path / "assembly.step")
    assert body.Volume() == pytest.approx(5 * math.pi * (375 + 56 + 144))
    assert (body.BoundingBox().zmin, placed.BoundingBox().zmin) == pytest.approx((0, 3), abs=1e-6)
    text = (tmp_path / "assembly.step").read_text()
    assert all(f"'{name}'" in text for name in ("cam", "back", "island", "ring"))


def test_an_assembly_can_be_taken_at_any_input():
    (child,) = built(lobe()).assembly(input_deg=30.25).children
    assert child.loc.toTuple()[1][2] == pytest.approx(30.25)


def test_a_forced_build_leaves_out_a_solid_that_cannot_be(tmp_path):
    mechanism = built(disc(), lobe(z=5), parts={"disc": {"bore": 50}})
    with pytest.warns(ExportWarning, match="disc"):
        centrode.export(mechanism, tmp_path, to="dxf,step,stl", force=True)
    assert [file.name for file in (tmp_path / "step").iterdir()] == ["lobe.step"]
    assert (tmp_path / "dxf" / "disc.dxf").exists()


def test_an_error_in_the_kernel_names_the_part(tmp_path, monkeypatch):
    monkeypatch.setattr("centrode.exporters.cad.solids.extrude", lambda *_: 1 / 0)
    with pytest.raises(ExportError, match=re.escape("disc.step: The CAD kernel fails")):
        centrode.export(built(disc()), tmp_path / "out", to="dxf,step")
    assert not list(tmp_path.iterdir())


def test_the_cadquery_sample_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(SAMPLES / "mounted_gears.py"))
    (pinned,) = solids_in("gear-with-pin.step")
    assert pinned.BoundingBox().zlen == pytest.approx(names["driven"].thickness + 12)
    assert (tmp_path / "mounted-gears.step").read_text().count("MANIFOLD_SOLID_BREP") == 3
