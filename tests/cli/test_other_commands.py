"""`new`, `list`, `schema` and the help, as typed."""

import json
from pathlib import Path

import pytest

from centrode import plugins
from tests.reading import SAMPLES


@pytest.mark.parametrize(
    ("line", "file"), [("elliptical-gears", "elliptical-gears.toml"), ("gear-pair a/b.toml", "a/b.toml")]
)
def test_new_writes_a_design_that_passes(command, line, file):
    assert command(f"new {line}").exit_code == 0
    assert Path(file).read_text(encoding="utf-8").startswith("# ")
    assert command(f"check {file}").exit_code == 0


def test_new_never_overwrites(command):
    before = Path("gears.toml").read_bytes()
    assert command("new elliptical-gears gears.toml").exit_code == 2
    assert Path("gears.toml").read_bytes() == before


def test_new_offers_the_nearest_sample(command):
    result = command("new eliptical-gears")
    assert result.exit_code == 2
    assert "elliptical-gears?" in result.stderr


def test_list_names_every_sample_kind_format_and_process(command):
    result = command("list")
    samples = [path.stem for path in SAMPLES.glob("*.toml")]
    wanted = {*samples, *plugins.registered(plugins.KINDS), *plugins.registered(plugins.FORMATS), "laser"}
    assert (result.exit_code, result.stderr) == (0, "")
    assert wanted <= set(result.stdout.split())


def test_schema_describes_every_kind(command):
    schema = json.loads(command("schema").stdout)
    assert schema["properties"]["kind"]["enum"] == list(plugins.registered(plugins.KINDS))
    assert "teeth" in schema["$defs"]["GearPair"]["properties"]


def test_help_names_the_commands(command):
    assert {"build", "check", "new", "list", "sweep", "schema"} <= set(command("--help").stdout.split())
