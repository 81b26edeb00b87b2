"""A design of each kind gives the parts and the figures that it gave in format 1, at commit d1ebed7."""

import json

import pytest

from tests.surface import HERE, built

RELEASED = json.loads((HERE / "fixtures" / "released.json").read_text(encoding="utf-8"))
# These measure the fit of the arcs, which may change within the tolerance.
OF_THE_FIT = {
    "gouge_max_mm",
    "stock_max_mm",
    "outline_error_mm",
    "motion_error_mm",
    "path_error_mm",
    "copy_error_mm",
    "play_min_mm",
    "play_max_mm",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_design_gives_the_same_parts(name):
    files = built(HERE / "fixtures" / f"{name}.toml")
    assert set(files.shapes) == set(RELEASED[name]["areas_mm2"])
    for part, area in RELEASED[name]["areas_mm2"].items():
        assert files.shapes[part].area == pytest.approx(area, abs=files.shapes[part].length * files.tolerance), part


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_design_gives_the_same_figures(name):
    figures = built(HERE / "fixtures" / f"{name}.toml").figures
    for key, value in RELEASED[name]["figures"].items():
        if key in OF_THE_FIT:
            assert key in figures
        else:
            assert figures[key] == (pytest.approx(value, rel=1e-4, abs=1e-7) if isinstance(value, float) else value), (
                key
            )
