"""The keys beside a table or an outline, in whole designs; arrays; and formulas that look like slips."""

import json

import numpy as np
import pytest

import centrode
from centrode import Cam, Copier, FrictionPair, InputError
from centrode.inputs.formula_slips import formula_checks
from centrode.model import Analysis
from tests.firing import fires
from tests.inputs.saving import workbook

ANGLES = np.arange(0, 360, 10)
RADII = 40 + 5 * np.cos(np.radians(ANGLES))
ROWS = np.column_stack([ANGLES, RADII])
POINTS = RADII * np.exp(1j * np.radians(ANGLES))


def distance(**pitch):
    return FrictionPair(pitch=pitch).analyse().figures["center_distance_mm"]


@pytest.mark.parametrize(
    "pitch",
    [
        {"table": ROWS},
        {"table": ROWS.tolist()},
        {"outline": POINTS},
        {"outline": list(zip(POINTS.real, POINTS.imag, strict=True))},
    ],
    ids=["array", "lists", "complex", "pairs"],
)
def test_arrays_stand_in_for_files(pitch):
    assert distance(**pitch) == pytest.approx(distance(radius="40 + 5*cos(phi)"), abs=1e-5)
    typed = json.loads(json.dumps(FrictionPair(pitch=pitch).as_dict()))
    assert FrictionPair(**typed).pitch == FrictionPair(pitch=pitch).pitch


@pytest.mark.parametrize(
    ("table", "cause"),
    [(ROWS.T, "transpose"), (RADII, "rows of"), ([[0, 1], [2]], "rows of"), (ROWS * np.nan, "finite")],
)
def test_an_array_of_another_shape_is_refused(table, cause):
    with pytest.raises(InputError, match=rf"(?s)pitch\.table.*{cause}"):
        distance(table=table)


def test_sheet_columns_and_period_pick_the_rows(tmp_path):
    rows = [["radius", "spare", "day"], *([r, 1.5, a * 365 / 360] for a, r in ROWS)]
    file = workbook(tmp_path / "t.xlsx", ROWS[:5].tolist(), rows)
    found = distance(table=file, sheet="Sheet2", columns=["day", "radius"], period=365)
    assert found == pytest.approx(distance(table=ROWS), abs=1e-6)


def test_layer_and_inside_pick_the_loop_in_the_units_of_the_design(tmp_path):
    circles = '<circle id="a" r="1"/><circle cx="5" cy="1" r="2"/>'
    (tmp_path / "d.svg").write_text(f'<svg width="9in" height="9in" viewBox="0 0 9 9">{circles}</svg>')
    for keys, radius in (({"layer": "a"}, 1), ({"inside": [5, 2.9], "pivot": [5, 1]}, 2)):
        pair = FrictionPair(units="in", pitch={"outline": tmp_path / "d.svg", **keys})
        assert pair.analyse().figures["center_distance_mm"] == pytest.approx(50.8 * radius, abs=0.002)


@pytest.mark.parametrize(
    "key", [{"layer": "a"}, {"inside": [0, 0]}, {"sheet": 1}, {"columns": [1, 2]}, {"period": 720}, {"smooth": "auto"}]
)
def test_a_key_without_its_file_is_refused(key):
    with pytest.raises(InputError, match=f"has {next(iter(key))}, which needs"):
        Copier(workpiece={"radius": "20", **key}, stylus_radius=2)


def test_our_own_motion_file_is_a_table(tmp_path):
    centrode.export(Cam(lift="5 - 5*cos(phi)").build(), tmp_path, to="points")
    again = Cam(table=tmp_path / "motion.csv", columns=["input_deg", "lift_mm"]).analyse()
    assert (again.figures["stroke_mm"], again.figures["acceleration_max_mm_rad2"]) == pytest.approx((10, 5), abs=0.01)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1 + 0.3*cos(2*phi + 30)", "1 + 0.3*cos(2*phi + 30°)"),
        ("2 + cos(2*(φ − 45)) + 10*sin^2(22.5 + φ)", "2 + cos(2*(phi - 45°)) + 10*sin^2(22.5° + phi)"),
        ("2 + sin(phi*pi/180)", None),
    ],
)
def test_degrees_in_a_formula_warn_with_what_was_meant(typed, meant):
    check = fires(Analysis(checks=formula_checks(FrictionPair(pitch={"ratio": typed}))), "formula", "warn")
    assert ("radians" in check.message, check.change.get("pitch.ratio")) == (True, meant)


@pytest.mark.parametrize(
    "typed",
    [
        "cos(phi + 30°)",
        "cos(phi + 30*pi/180)",
        "cos(phi + radians(30))",
        "cos(phi + 1/(10 + cos(phi)))",
        "cos(12*phi + 1) + (20)",
        "cos(phi)*(phi + 10)",
        30,
    ],
)
def test_other_numbers_in_a_formula_do_not_warn(typed):
    assert formula_checks(Cam(lift=typed)) == []


@pytest.mark.parametrize(("key", "words"), [("pivot", '"centroid" or "best"'), ("smooth", 'a length or "auto"')])
def test_a_misspelt_word_is_answered_with_the_right_ones(key, words):
    with pytest.raises(InputError, match=words):
        distance(outline=POINTS, **{key: "Best"})
