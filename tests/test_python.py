"""What a Python caller relies on."""

import subprocess
import sys

import numpy as np
import pytest

import centrode
from centrode import plugins, tables
from centrode.fields import tables_by_key
from tests.test_docs import ROOT, blocks

# What the manual's calls do not touch is skipped, which makes the check several times as fast.
MYPY = """[mypy]
follow_imports = silent
ignore_missing_imports = True
[mypy-cadquery.*,OCP.*,shapely.*,scipy.*,ezdxf.*,matplotlib.*,PIL.*,rich.*,typer.*,jinja2.*,svgelements.*,tomlkit.*]
follow_imports = skip
"""


def test_the_manuals_calls_pass_a_type_checker_without_plugins(tmp_path):
    (tmp_path / "mypy.ini").write_text(MYPY, encoding="utf-8")
    calls = "\n".join(text for page in ("python.md", "plugins.md") for text in blocks(ROOT / "docs" / page, "python"))
    wrong = "\ncentrode.load('design.toml').build(forced=True)"
    options = ["--config-file", tmp_path / "mypy.ini", "--cache-dir", ROOT / ".mypy_cache" / "manual"]
    run = subprocess.run(
        [sys.executable, "-m", "mypy", *options, "-c", calls + wrong],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    (error,) = (line for line in run.stdout.splitlines() if ": error:" in line)
    assert "forced" in error


def test_an_inch_design_is_analysed_in_millimetres():
    assert centrode.SliderCrank(crank=1, rod=4, units="in").analyse().figures["stroke_mm"] == pytest.approx(50.8)


def test_a_changed_design_keeps_its_functions_its_units_and_its_defaults():
    def ratio(phi):
        return 1 + 0.2 * np.cos(phi)

    design = centrode.GearPair(units="in", pitch={"ratio": ratio}, teeth={"count": 24, "module": 0.1, "backlash": 0.01})
    expected = centrode.GearPair(units="in", pitch={"ratio": ratio}, teeth={"count": 30, "module": 0.1})
    for each in (design, design.in_mm()):
        other = each.with_changes({"teeth.count": 30, "teeth.backlash": None})
        assert other.pitch == expected.pitch
        assert other.as_dict()["teeth"] == pytest.approx(expected.as_dict()["teeth"])
        assert other.in_mm().stock == expected.in_mm().stock
    assert design.teeth.count == 24


def test_a_changed_design_is_validated_and_finds_its_data_files():
    design = centrode.load(ROOT / "tests" / "fixtures" / "copier.toml")
    assert design.with_changes({"name": "other"}).data_files() == design.data_files()
    with pytest.raises(centrode.InputError, match=r"stock\.thickness = -1"):
        design.with_changes({"stock.thickness": -1})


def test_every_table_of_every_kind_is_exported():
    found, waiting = set(), [plugins.find(plugins.KINDS, kind) for kind in plugins.registered(plugins.KINDS)]
    while waiting:
        table = waiting.pop()
        table.model_rebuild()
        inner = {each for held in tables_by_key(table).values() for each in held} - found
        found, waiting = found | inner, [*waiting, *inner]
    assert found == {getattr(tables, name) for name in tables.__all__}


def test_a_table_stands_for_its_dict_and_refuses_as_a_design_does():
    typed = centrode.GearPair(pitch=tables.Pitch(ratio="1"), teeth=tables.Teeth(count=20, module=2))
    assert typed.as_dict() == centrode.GearPair(pitch={"ratio": "1"}, teeth={"count": 20, "module": 2}).as_dict()
    with pytest.raises(centrode.InputError, match="Did you mean module"):
        tables.Teeth(modul=2)
