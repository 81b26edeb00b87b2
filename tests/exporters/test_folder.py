import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import centrode
from centrode import ExportError, InputError, MechanismError
from centrode.exporters.folder import export_failure
from centrode.model import cycle
from tests.reading import read_loops
from tests.shop.plates import built, disc, lobe

ROOT = Path(__file__).parents[2]


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def earlier(tmp_path):
    """A folder with an earlier build, and a file of the user's."""
    folder = tmp_path / "мои детали"
    centrode.export(built(disc("old"), lobe(z=5)), folder, to="dxf,svg")
    (folder / "dxf" / "mine.dxf").write_text("mine")
    return folder


def test_a_build_replaces_the_earlier_one_and_keeps_the_users_files(earlier):
    (earlier / "failed.html").write_text("stale")
    files = centrode.export(built(lobe(), extra={"attachments": {"notes.txt": "ж"}}), earlier, to="DXF, dxf")
    listed = ["assembly.dxf", "dxf/lobe.dxf", "motion.csv", "notes.txt", "report.json", "sheet.dxf"]
    assert files == [earlier / name for name in listed]
    assert json.loads((earlier / "report.json").read_text())["files"] == listed
    assert set(contents(earlier)) == {*listed, "dxf", "dxf/mine.dxf"}


def test_an_edited_report_removes_nothing_outside_the_folder(earlier):
    outside = earlier.parent / "other" / "keep.txt"
    outside.parent.mkdir()
    outside.write_text("keep")
    (earlier / "link").symlink_to(outside.parent)
    names = ["../other/keep.txt", str(outside), "link/keep.txt", "dxf", "", ".", "a\0b", 7, None]
    (earlier / "report.json").write_text(json.dumps({"format": 1, "files": names}))
    centrode.export(built(disc()), earlier, to=[])
    assert outside.exists()
    assert (earlier / "dxf" / "mine.dxf").exists()


@pytest.mark.parametrize("text", ["", "[1]", "3", '{"files": ["dxf/mine.dxf"]}', '{"format": 1, "files": "dxf"}'])
def test_a_report_that_is_not_ours_removes_nothing(earlier, text):
    (earlier / "report.json").write_text(text)
    before = set(contents(earlier))
    centrode.export(built(disc()), earlier, to=[])
    assert set(contents(earlier)) == before


def failing(function, turn, error):
    calls = iter(range(1000))

    def once(*arguments):
        if next(calls) == turn:
            raise error
        return function(*arguments)

    return once


@pytest.mark.parametrize(("owner", "name", "turns"), [(shutil, "copyfile", 6), (Path, "replace", 14)])
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(earlier, monkeypatch, owner, name, turns):
    before, mechanism, function = contents(earlier), built(disc("new")), getattr(owner, name)
    for turn in range(turns):
        monkeypatch.setattr(owner, name, failing(function, turn, OSError(errno.ENOSPC, "No space left on device")))
        with pytest.raises(ExportError, match="No space left"):
            centrode.export(mechanism, earlier, to="dxf,stl")
        assert contents(earlier) == before


@pytest.fixture
def interruptible():
    """A process that a script starts in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_while_writing_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("centrode.exporters.svg.write", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        centrode.export(built(disc()), tmp_path / "a" / "b", to="dxf,svg")
    assert not contents(tmp_path)


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_while_swapping_waits_for_the_last_file(earlier, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), replace(*paths)))
    with pytest.raises(KeyboardInterrupt):
        centrode.export(built(disc()), earlier, to="svg")
    assert set(contents(earlier)) == {"dxf", "dxf/mine.dxf", "motion.csv", "report.json", "svg", "svg/disc.svg"}


def run_python(code, folder, **variables):
    preamble = "import centrode, os, sys\nfrom tests.shop.plates import *\n"
    command = [sys.executable, "-c", preamble + code, folder]
    return subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True, check=False)


def test_a_process_that_dies_while_writing_leaves_the_folder_as_it_was(earlier, tmp_path):
    before = contents(earlier)
    code = "import centrode.exporters.step as step\nstep.write = lambda *_: os._exit(139)\n"
    run = run_python(code + "centrode.export(built(disc()), sys.argv[1], to='dxf,step')", earlier, TMPDIR=str(tmp_path))
    assert run.returncode == 139
    assert contents(earlier) == before


def test_something_in_the_way_is_an_error_that_harms_nothing(earlier):
    (earlier / "dxf" / "disc.dxf").mkdir()
    before = contents(earlier)
    for folder in (earlier, earlier / "motion.csv"):
        with pytest.raises(ExportError, match="Cannot write"):
            centrode.export(built(disc()), folder, to="dxf")
    with pytest.raises(InputError, match="Did you mean dxf"):
        centrode.export(built(disc()), earlier, to="dfx")
    assert contents(earlier) == before


def test_a_failed_mechanism_writes_only_its_page(earlier):
    before, mechanism = contents(earlier), built(disc(), parts={"disc": {"bore": 50}})
    with pytest.raises(MechanismError):
        centrode.export(mechanism, earlier, to="dxf")
    page = export_failure(mechanism, earlier)
    assert "breaks through" in page.read_text("utf-8")
    assert contents(earlier) == before | {"failed.html": page.read_bytes()}


def test_a_design_is_built_first_and_a_mechanism_that_was_not_is_refused(tmp_path):
    design = centrode.Eccentric(**tomllib.loads((ROOT / "tests/fixtures/eccentric.toml").read_text()))
    with pytest.raises(InputError, match=r"design\.build\(\)"):
        centrode.export(design.assemble(), tmp_path, to="dxf", force=True)
    with pytest.raises(InputError, match="not a str"):
        centrode.export("design.toml", tmp_path)
    assert not contents(tmp_path)
    centrode.export(design, tmp_path, to=[])
    assert json.loads((tmp_path / "report.json").read_text())["parts"][0]["bore_mm"] > 0
    by_hand = centrode.Design(kind="own").finish(centrode.Mechanism(parts=[disc()], inputs=cycle()))
    assert len(read_loops(centrode.export(by_hand, tmp_path, to="dxf")[1])) == 2


EXPORT_ALL = """
from centrode.model import Dimension
parts = [lobe(), comb(), disc(z=-5, body="b"), disc("boss", 9, z=-10, body="b")]
output = {"kerf": 0.2, "process": "laser"}
mechanism = built(*parts, extra={"dimensions": [Dimension(0, 100)]}, output=output, parts={"lobe": {"hub": 14}})
centrode.export(mechanism, folder, to="dxf,step,svg,stl,3mf,pdf,points,gcode")
"""


def test_the_same_design_gives_the_same_bytes_in_another_process_and_folder(tmp_path):
    variables = {"PYTHONHASHSEED": "1", "TZ": "Asia/Tokyo", "LC_ALL": "C"}
    code = f"""
from centrode.exporters.cad.kernel import loading_ahead
folder, os.cpu_count = sys.argv[1], lambda: 2
with loading_ahead():
    exec({EXPORT_ALL!r})
assert not {{"cadquery", "OCP"}} & set(sys.modules), "The kernel works in a process of its own."
"""
    run = run_python(code, tmp_path / "one", **variables)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    for folder in (tmp_path / "два", tmp_path / "and three"):
        exec(f"from tests.shop.plates import *\n{EXPORT_ALL}", {"centrode": centrode, "folder": folder})
        assert contents(folder) == contents(tmp_path / "one")


def test_dxf_needs_no_heavy_library(tmp_path):
    code = """
sys.modules["OCP"] = None
centrode.export(centrode.load("samples/elliptical-gears.toml").build(), sys.argv[1], to="dxf")
assert not {"scipy", "matplotlib", "cadquery", "jinja2"} & set(sys.modules)
centrode.export(built(disc()), sys.argv[1], to="step")
"""
    assert "ExportError: The CAD kernel does not load" in run_python(code, tmp_path).stderr
    assert (tmp_path / "sheet.dxf").exists()
