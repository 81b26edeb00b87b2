import csv
import math
import shutil
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from centrode.cli.main import app
from tests.assembling import assert_kit_holds
from tests.reading import SAMPLES, Folder


def centrode_command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_example_plugin_installs_and_adds_its_kind_and_its_format(tmp_path, monkeypatch):
    source = shutil.copytree(SAMPLES / "plugin", tmp_path / "source")
    offline = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path / "site", source], check=True
    )
    monkeypatch.syspath_prepend(tmp_path / "site")

    run = centrode_command("build", source / "yoke.toml", "-o", tmp_path / "out", "--to", "dxf,cutlist")
    assert run.exit_code == 0, run.output
    folder = Folder(tmp_path / "out")
    folder.assert_sound()
    assert folder.position("yoke") == pytest.approx(10 * np.cos(np.radians(folder.inputs)), abs=1e-8)
    assert "cutlist.csv" in folder.report["files"]
    yoke = list(csv.DictReader((folder.path / "cutlist.csv").read_text().splitlines()))[1]
    assert float(yoke["cut_length_mm"]) == pytest.approx(math.tau * (18 + 26) + 4 * 22, abs=0.1)
    kit = centrode_command(
        "build", source / "yoke.toml", "-o", tmp_path / "kit", "--to", "dxf", "--set", "kit.drive=handle"
    )
    assert kit.exit_code == 0, kit.output
    assert_kit_holds(Folder(tmp_path / "kit"))
    assert {"scotch-yoke", "cutlist", "wire-edm"} <= set(centrode_command("list").stdout.split())
    assert "scotch-yoke" in centrode_command("schema").stdout


@pytest.fixture
def broken_plugin(tmp_path, monkeypatch):
    record = tmp_path / "broken-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(
        "[centrode.kinds]\nwobble = broken_plugin:Kind\nnot-a-design = math:pi\n"
        "[centrode.exporters]\nfax = broken_plugin:write\ndxf = broken_plugin:write\nnot-a-writer = math:pi\n"
    )
    (tmp_path / "broken_plugin.py").write_text("raise RuntimeError('no licence')")
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.usefixtures("broken_plugin")
@pytest.mark.filterwarnings("default")
def test_a_plugin_that_fails_is_named_and_stops_nothing_else(tmp_path):
    listed = centrode_command("list")
    assert listed.exit_code == 0
    assert "gear-pair" in listed.stdout
    assert all(word in listed.stderr for word in ("'wobble'", "'fax'", "no licence", "not-a-design", "not-a-writer"))
    assert centrode_command("schema").exit_code == 0
    build = ["build", SAMPLES / "elliptical-gears.toml", "-o", tmp_path / "out", "--to"]
    assert centrode_command(*build, "dxf").exit_code == 0
    refused = centrode_command(*build, "fax")
    assert refused.exit_code == 2
    assert "no licence" in refused.stderr
