"""Other programs read the files back, and what they see is measured. Run by `make readers`.

In Debian they are in gdal-bin, gmsh, linuxcnc-uspace, poppler-utils, librsvg2-bin, assimp-utils and
fonts-wqy-microhei.
With `-s`, each test prints the distance that it measured.
"""

import json
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

import centrode
from centrode.settings import Output
from tests.exporters.simulation import assert_burnt, assert_milled, shapes_in
from tests.reading import SAMPLES, distances
from tests.shop.plates import apart, arc_points, built, lobe, stray, true_lobe

pytestmark = pytest.mark.readers

GEARS = {
    "pitch": {"ellipse": {"eccentricity": 0.25}},
    "teeth": {"count": 31, "module": 2},
    "parts": {"driver": {"bore": 10, "keyway": True, "flat": 1, "bolt_circle": {"diameter": 26, "hole": 4}}},
}
EVERY_SAMPLE = pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.toml")), ids=lambda sample: sample.stem)


def run(program, *arguments, folder=None):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run(
        [program, *map(str, arguments)], cwd=folder, capture_output=True, text=True, check=True
    ).stdout


def assert_within(distance, limit, label):
    print(f"\n{label}: {distance:.5f} mm")
    assert distance < limit


def true_edges(part):
    loops = [contour.points(5e-5) for contour in part.region.contours]
    return shapely.MultiLineString([np.column_stack([loop.real, loop.imag]) for loop in loops])


@pytest.fixture(params=["lobe", "gear"])
def exported(request, tmp_path):
    """Writes a part with given `[output]` settings, and gives its name and its true edges."""

    def write(to, **output):
        if request.param == "lobe":
            mechanism, edges = built(lobe(), output=output), true_lobe()
        else:
            mechanism = centrode.GearPair(**GEARS, output=output).build()
            edges = true_edges(mechanism.parts[0])
        centrode.export(mechanism, tmp_path, to=to)
        return mechanism.parts[0].name, edges

    return write


def read_with_gdal(file):
    options = ["--config", "OGR_ARC_STEPSIZE", "0.2", "-dim", "XY"]
    return json.loads(run("ogr2ogr", *options, "-f", "GeoJSON", "/vsistdout/", file))["features"]


def lines_by_gdal(file):
    return [np.array(feature["geometry"]["coordinates"]) @ [1, 1j] for feature in read_with_gdal(file)]


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize("form", ["arcs", "lines", "splines", "r12"])
def test_gdal_reads_dxf(exported, form, units, tmp_path):
    name, edges = exported("dxf", dxf=form, units=units, sheet={"labels": True})
    lines = [line * (25.4 if units == "in" else 1) for line in lines_by_gdal(tmp_path / "dxf" / f"{name}.dxf")]
    if form == "splines":  # GDAL draws a spline with a fixed number of chords, so only their ends are on it.
        assert_within(distances(np.concatenate(lines)[::5], edges).max(), 0.005, "GDAL, splines")
        assert sum(abs(np.diff(line)).sum() for line in lines) == pytest.approx(edges.length, rel=1e-3)
    else:
        assert_within(apart(lines, edges), 0.005, f"GDAL, {form}")
    assert name in {feature["properties"].get("Text") for feature in read_with_gdal(tmp_path / "sheet.dxf")}
    layers = {feature["properties"]["Layer"].lower() for feature in read_with_gdal(tmp_path / "assembly.dxf")}
    assert {f"part-{name}", "center"} <= layers


def read_mesh(file):
    """The nodes of a mesh in Gmsh's format 2, and its lines as pairs of them."""
    text = file.read_text()
    rows = np.array([row.split() for row in text.split("$Nodes\n")[1].split("$End")[0].splitlines()[1:]], float)
    nodes = dict(zip(rows[:, 0].astype(int), rows[:, 1:], strict=True))
    elements = [row.split() for row in text.split("$Elements\n")[1].split("$End")[0].splitlines()[1:]]
    return rows[:, 1:], np.array([[nodes[int(n)] for n in row[-2:]] for row in elements if row[1] == "1"])


def test_gmsh_reads_step(exported, tmp_path):
    name, edges = exported("step")
    run("gmsh", tmp_path / "step" / f"{name}.step", "-1", "-clmax", 0.04, "-format", "msh2", "-o", tmp_path / "a.msh")
    nodes, lines = read_mesh(tmp_path / "a.msh")
    base = lines[(abs(lines[..., 2]) < 1e-6).all(axis=1)]
    assert_within(apart(base[..., 0] + 1j * base[..., 1], edges), 0.005, "Gmsh, STEP")
    report = json.loads((tmp_path / "report.json").read_text())
    assert nodes[:, 2].max() == pytest.approx(report["parts"][0]["thickness_mm"])
    run("gmsh", tmp_path / "assembly.step", "-3", "-format", "msh4", "-o", tmp_path / "b.msh")
    volumes = re.search(r"\$Entities\n\d+ \d+ \d+ (\d+)", (tmp_path / "b.msh").read_text())[1]
    assert int(volumes) == len(report["parts"]) + len(report["hardware"]) + len(report["springs"])


def test_gmsh_reads_stl(exported, tmp_path):
    name, edges = exported("stl")
    run("gmsh", tmp_path / "stl" / f"{name}.stl", "-0", "-format", "msh2", "-o", tmp_path / "a.msh")
    nodes, _ = read_mesh(tmp_path / "a.msh")
    assert_within(distances(nodes[::3] @ [1, 1j, 0], edges).max(), 0.005, "Gmsh, STL")
    assert (*nodes.min(axis=0)[:2], *nodes.max(axis=0)[:2]) == pytest.approx(edges.bounds, abs=0.005)


def paths_by_linuxcnc(file, unit=1):
    output, paths = run("rs274", "-g", file, folder=file.parent), []
    assert "PROGRAM_END" in output
    for call, numbers in re.findall(r"(STRAIGHT_TRAVERSE|STRAIGHT_FEED|ARC_FEED)\((.*)\)", output):
        x, y, *rest = (float(number) for number in numbers.split(","))
        end = complex(x, y) * unit
        if call == "ARC_FEED":
            paths[-1].extend(arc_points(paths[-1][-1], end, complex(*rest[:2]) * unit, clockwise=rest[2] < 0))
        elif call == "STRAIGHT_FEED":
            paths[-1].append(end)
        else:
            paths.append([end])
    return [path for path in paths if len(path) > 1]


@pytest.mark.parametrize(("machine", "units"), [("mill", "mm"), ("mill", "in"), ("plasma", "mm"), ("laser", "in")])
def test_linuxcnc_runs_gcode(exported, machine, units, tmp_path):
    name, edges = exported("gcode", units=units, gcode={"tool": 0, "pass_depth": 10, "machine": machine})
    assert paths_by_linuxcnc(tmp_path / "gcode" / "sheets" / "5mm-1.nc")
    paths = paths_by_linuxcnc(tmp_path / "gcode" / f"{name}.nc", 25.4 if units == "in" else 1)
    # rs274 prints four decimals, which in inches is up to 0.002 mm off.
    assert_within(stray(edges, paths), 0.005 + 0.002 * (units == "in"), f"rs274, {units}")


def test_poppler_reads_pdf(exported, tmp_path):
    name, edges = exported("pdf")
    drawing = run("pdftocairo", "-svg", tmp_path / "pdf" / f"{name}.pdf", "-")
    strokes = re.findall(r'<path[^>]*stroke-width[^>]* d="([^"]*)"', drawing)
    lines = [np.array(re.findall(r"[ML] (\S+) (\S+)", d), float) @ [1, 1j] * 25.4 / 72 for d in strokes]
    loops = lines[: len(edges.geoms)]
    corner = complex(loops[0].real.min(), loops[0].imag.min()) - complex(*edges.bounds[:2])
    # Cairo rounds to 1/256 of a point, and the corner is itself only within the tolerance.
    assert_within(apart([loop - corner for loop in loops], edges), 0.01, "Poppler")
    assert "100 mm" in run("pdftotext", tmp_path / "pdf" / f"{name}.pdf", "-")


def test_poppler_shows_a_japanese_title(tmp_path):
    centrode.export(built(lobe("歯車")), tmp_path, to="pdf")
    assert "microhei" in run("pdffonts", tmp_path / "pdf" / "歯車.pdf").lower()


def test_assimp_reads_3mf(exported, tmp_path):
    name, edges = exported("3mf")
    run("assimp", "export", tmp_path / "3mf" / f"{name}.3mf", tmp_path / "a.obj")
    nodes = np.array(re.findall(r"^v (\S+) (\S+) (\S+)", (tmp_path / "a.obj").read_text(), re.MULTILINE), float)
    assert nodes.min(axis=0) == pytest.approx(0, abs=1e-4)
    # The part is moved to the corner of the bed, by a distance that is itself only within the tolerance.
    assert_within(distances(nodes[::3] @ [1, 1j, 0] + complex(*edges.bounds[:2]), edges).max(), 0.01, "Assimp")


def test_librsvg_draws_svg_at_true_size(exported, tmp_path):
    name, edges = exported("svg")
    file, pixel = tmp_path / "svg" / f"{name}.svg", 25.4 / 1270
    run("rsvg-convert", "--dpi-x", 1270, "--dpi-y", 1270, "-o", tmp_path / "a.png", file)
    left, top = map(float, re.search(r'viewBox="(\S+) (\S+)', file.read_text()).groups())
    rows, columns = np.nonzero(np.array(Image.open(tmp_path / "a.png"))[..., 3] > 127)
    ink = left + (columns + 0.5) * pixel - 1j * (top + (rows + 0.5) * pixel)
    assert_within(distances(ink[::11], edges).max(), 0.005 + pixel, "librsvg")
    assert len(ink) * pixel > 0.8 * edges.length


@EVERY_SAMPLE
def test_every_part_of_a_sample_is_read_within_its_tolerance(sample, tmp_path):
    changes = {"output.kerf": 0, "output.gcode": {"tool": 0, "machine": "laser"}}
    mechanism = centrode.load(sample, changes=changes).build()
    centrode.export(mechanism, tmp_path, to="dxf,step,gcode")
    unit = 25.4 if mechanism.output.units == "in" else 1
    for part in mechanism.parts:
        edges, name = true_edges(part), part.name
        lines = [line * unit for line in lines_by_gdal(tmp_path / "dxf" / f"{name}.dxf")]
        assert_within(stray(edges, lines), part.tolerance, "samples, GDAL")
        paths = paths_by_linuxcnc(tmp_path / "gcode" / f"{name}.nc", unit)
        assert_within(stray(edges, paths), part.tolerance, "samples, rs274")
        run(
            "gmsh", tmp_path / "step" / f"{name}.step", "-1", "-clmax", 0.2, "-format", "msh2", "-o", tmp_path / "a.msh"
        )
        nodes = read_mesh(tmp_path / "a.msh")[0]
        base = nodes[abs(nodes[:, 2]) < 1e-6] @ [1, 1j, 0]
        if not part.hub:
            assert_within(stray(np.column_stack([base, base]), edges), part.tolerance, "samples, Gmsh")
        assert (*nodes.min(axis=0)[:2], *nodes.max(axis=0)[:2]) == pytest.approx(edges.bounds, abs=0.03)


@EVERY_SAMPLE
@pytest.mark.filterwarnings("ignore:.*(too small for a cut|layout of their own)")
def test_the_simulated_cut_of_a_sample_agrees_with_its_dxf(sample, tmp_path):
    """Each sheet, and so each part, is cut with both tools, whether or not they would pass the process's checks."""
    mechanism = centrode.load(sample, changes={"output.kerf": 0}).build()
    tolerance, shapes = mechanism.tolerance, {}
    for machine, tool in (("mill", 1.5), ("laser", 0.2)):
        output = Output(
            tolerance=tolerance, gcode={"machine": machine, "tool": tool, "pass_depth": 4}, sheet={"gap": 6}
        )
        centrode.export(replace(mechanism, output=output), tmp_path, to="dxf,gcode")
        for program in (tmp_path / "gcode" / "sheets").iterdir():
            drawn = tmp_path / "sheets" / f"{program.stem}.dxf"
            if program.stem not in shapes:
                shapes[program.stem] = shapes_in(drawn if drawn.exists() else tmp_path / "sheet.dxf")
            if machine == "mill":
                error = assert_milled(
                    program, shapes[program.stem], float(program.stem.split("mm")[0]), tool, tolerance
                )
            else:
                error = assert_burnt(program, shapes[program.stem], tool, tolerance)
            assert_within(error, tolerance, f"simulated {machine}")
    assert sum(map(len, shapes.values())) == sum(part.quantity for part in mechanism.parts)
