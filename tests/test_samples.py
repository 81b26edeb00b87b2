"""Every sample builds in every format, and the formats agree with each other."""

import numpy as np
import pytest
import shapely

import centrode
from centrode import plugins
from tests.exporters.formats import read_gcode, read_stl, read_svg
from tests.reading import SAMPLES, Folder
from tests.shop.plates import stray

FORMATS = [name for name, point in plugins.registered(plugins.FORMATS).items() if point.module.startswith("centrode.")]


@pytest.mark.filterwarnings("ignore:The G-code runs on the outline")
@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.toml")), ids=lambda sample: sample.stem)
def test_a_sample_builds_in_every_format(sample, tmp_path):
    mechanism = centrode.load(sample).build()
    files = centrode.export(mechanism, tmp_path, to=FORMATS)
    assert all(file.stat().st_size for file in files)
    wanted = {"assembly.dxf", "assembly.gif", "assembly.png", "assembly.step", "report.html", "sheet.dxf"}
    assert wanted <= {file.name for file in files}
    folder = Folder(tmp_path)
    for name, shape in folder.shapes.items():
        assert (tmp_path / "step" / f"{name}.step").read_text().count("MANIFOLD_SOLID_BREP") == 1
        assert (tmp_path / "pdf" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert stray(read_svg(tmp_path / "svg" / f"{name}.svg"), shape.boundary) < folder.tolerance / 5
        assert len(read_gcode(tmp_path / "gcode" / f"{name}.nc")) % (1 + len(shape.interiors)) == 0
        curve = shapely.Polygon(np.loadtxt(tmp_path / "points" / f"{name}.xyz-1.txt"))
        assert curve.area == pytest.approx(shapely.Polygon(shape.exterior).area, abs=shape.length * folder.tolerance)
        mass = np.linalg.det(read_stl(tmp_path / "stl" / f"{name}.stl")[1]).sum() / 6e9 * mechanism.parts[0].density
        assert mass == pytest.approx(folder.parts[name]["mass_kg"], rel=shape.length * folder.tolerance / shape.area)
