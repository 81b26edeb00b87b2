"""Every sample builds in every format, and the formats agree with each other."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import centrode
from centrode import plugins
from centrode.settings.output import Gcode
from tests.exporters.formats import read_stl, read_svg
from tests.exporters.simulation import strokes_of
from tests.reading import SAMPLES, Folder
from tests.shop.plates import stray

FORMATS = [name for name, point in plugins.registered(plugins.FORMATS).items() if point.module.startswith("centrode.")]


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.toml")), ids=lambda sample: sample.stem)
def test_a_sample_builds_in_every_format(sample, tmp_path):
    mechanism = centrode.load(sample).build()
    # One pass on a mill, so that there is a program whatever the sample's process is.
    mill = Gcode(machine="mill", tool=0, pass_depth=100)
    mechanism = replace(mechanism, output=mechanism.output.model_copy(update={"gcode": mill}))
    files = centrode.export(mechanism, tmp_path, to=FORMATS)
    assert all(file.stat().st_size for file in files)
    wanted = {"assembly.dxf", "assembly.gif", "assembly.png", "assembly.step", "report.html", "sheet.dxf"}
    assert wanted <= {file.name for file in files}
    folder = Folder(tmp_path)
    for name, shape in folder.shapes.items():
        assert (tmp_path / "step" / f"{name}.step").read_text().count("MANIFOLD_SOLID_BREP") == 1
        assert (tmp_path / "pdf" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert stray(read_svg(tmp_path / "svg" / f"{name}.svg"), shape.boundary) < folder.tolerance / 5
        assert len(strokes_of(tmp_path / "gcode" / f"{name}.nc", mill=True)) == 1 + len(shape.interiors)
        table = np.loadtxt(tmp_path / "points" / f"{name}.csv", delimiter=",", skiprows=1)
        curve = shapely.Polygon(table[table[:, 0] == 1, 1:3])
        assert curve.area == pytest.approx(shapely.Polygon(shape.exterior).area, abs=shape.length * folder.tolerance)
        mass = np.linalg.det(read_stl(tmp_path / "stl" / f"{name}.stl")[1]).sum() / 6e9 * mechanism.part(name).density
        assert mass == pytest.approx(folder.parts[name]["mass_kg"], rel=shape.length * folder.tolerance / shape.area)
