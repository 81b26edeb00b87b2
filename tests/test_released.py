"""A design of each kind gives the parts and the figures that it gave when it was first released.

That is commit d1ebed7, or 56c1278 for the Geneva drive, the synthesis, the train and the kits. Both read format 1.
"""

import json
from collections import Counter

import pytest

import centrode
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
        if key.rpartition(".")[2] in OF_THE_FIT:
            assert key in figures
        else:
            assert figures[key] == (pytest.approx(value, rel=1e-4, abs=1e-7) if isinstance(value, float) else value), (
                key
            )


@pytest.mark.parametrize("name", [name for name in RELEASED if "kit" in RELEASED[name]])
def test_a_released_kit_has_the_same_plates_and_hardware(name):
    kit = centrode.load(HERE / "fixtures" / f"{name}.toml", changes={"kit": {}}).build()
    assert Counter(item.item for item in kit.hardware) == RELEASED[name]["kit"]["items"]
    areas = {part.name: part.polygon().area for part in kit.parts}
    assert areas == pytest.approx(RELEASED[name]["kit"]["areas_mm2"], rel=1e-3)
