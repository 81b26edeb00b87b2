"""Tables as people have them: with dwells given by their ends, lone lobes, crank degrees, noise and odd headings."""

import math

import numpy as np
import pytest

import centrode
from centrode.errors import InputError
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import values
from centrode.inputs.choice import Choice
from centrode.inputs.file_keys import FileKeys
from centrode.inputs.laws import read_law
from centrode.inputs.notes import collected_notes
from centrode.inputs.outline_file import read_outline
from centrode.inputs.table import read_table
from centrode.model import Analysis
from tests.firing import fires
from tests.inputs.saving import workbook

TURN = np.linspace(0, 360, 1441)
LOBE = np.arange(120, 241, 4)


def harmonic(angle):
    return 3 - 3 * np.cos(np.radians(3 * (np.clip(angle, 120, 240) - 120)))


def cycloidal(angle):
    share = np.clip(1 - abs(angle - 180) / 60, 0, 1)
    return 6 * (share - np.sin(math.tau * share) / math.tau)


def rows(angles, lifts, decimals=4):
    return np.column_stack([angles, np.round(lifts, decimals)])


def lift_of(table, *, span=None, **keys):
    """The lift and its first two derivatives at each quarter degree, and what the reader says."""
    with collected_notes() as notes:
        given = read_law(
            FileKeys(table=table, **keys),
            centrode.Design(kind="cam"),
            formula=None,
            key="lift",
            quantity="lift",
            unit="mm",
            span=span,
        )
        law, _ = given.fit(None)
    return [values(law, np.radians(TURN), order) for order in range(3)], Analysis(checks=notes)


@pytest.mark.parametrize(
    "angles", [[0, *LOBE, 360], np.arange(0, 360, 4), [*LOBE, 480]], ids=["ends", "rows", "wrapped"]
)
def test_a_dwell_rests_exactly_and_the_lobe_keeps_its_acceleration(angles):
    (lift, _, acceleration), said = lift_of(rows(angles, harmonic(np.array(angles) % 360)))
    inner, outer = abs(TURN - 180) < 60, abs(TURN - 180) > 60
    assert lift == pytest.approx(harmonic(TURN), abs=1e-4)
    assert abs(lift[outer]).max() == abs(acceleration[outer]).max() == 0
    assert acceleration[inner] == pytest.approx(27 * np.cos(np.radians(3 * (TURN[inner] - 120))), abs=0.2)
    assert not said.checks


@pytest.mark.parametrize(("step", "decimals"), [(5, 4), (1, 3), (2, 2)])
def test_a_lobe_that_starts_gently_gets_no_jump(step, decimals):
    angles = np.arange(0, 360, step)
    (lift, _, acceleration), said = lift_of(rows(angles, cycloidal(angles), decimals))
    assert lift == pytest.approx(cycloidal(TURN), abs=max(10.0**-decimals, 0.002))
    assert abs(np.diff(acceleration)).max() < 0.05 * abs(acceleration).max()
    assert abs(acceleration).max() == pytest.approx(6 * math.tau / (math.pi / 3) ** 2, rel=0.1)
    assert not said.checks


def test_rises_given_by_their_ends_alone_are_3_4_5_polynomials():
    (lift, *_), _ = lift_of([[0, 0], [90, 10], [180, 10], [270, 0], [360, 0]])
    share = TURN[:361] / 90
    assert lift[:361] == pytest.approx(10 * share**3 * (10 - 15 * share + 6 * share**2), abs=1e-6)
    assert (set(lift[361:720]), set(lift[1081:-1])) == ({10}, {0})


def test_equal_rows_either_side_of_a_peak_are_no_dwell():
    angles = np.arange(7.5, 360, 15)
    (lift, *_), _ = lift_of(rows(angles, 5 - 5 * np.cos(np.radians(angles))))
    assert lift == pytest.approx(5 - 5 * np.cos(np.radians(TURN)), abs=2e-4)


def test_a_constant_stretch_stays_constant_beside_a_sudden_change():
    angles = np.arange(0, 360, 10)
    ratios = np.where(angles <= 100, 0.6, 0.6 + 0.8 * np.sin(np.radians((angles - 100) * 180 / 260)))
    found = values(read_table(rows(angles, ratios), key="table").fit(period=math.tau).law, np.radians(TURN))
    assert found[:401] == pytest.approx(0.6, abs=1e-12)
    assert found.min() > 0.598


def test_a_gap_whose_ends_differ_a_little_grows_no_hump():
    lifts = harmonic(LOBE) + 0.02 * (LOBE - 120) / 120
    (lift, *_), said = lift_of(rows([0, *LOBE, 360], [0.01, *lifts, 0.01]))
    assert lift == pytest.approx(harmonic(TURN), abs=0.03)
    assert "nothing between row" in fires(said, "table").message


@pytest.mark.parametrize(("shift", "span"), [(0, None), (-180, None), (0, (0, math.tau))])
def test_outside_a_lone_lobe_the_lift_rests(shift, span):
    (lift, *_), said = lift_of(rows(LOBE + shift, harmonic(LOBE)), span=span)
    assert lift == pytest.approx(harmonic((TURN - shift) % 360), abs=1e-4)
    assert "one lobe" in fires(said, "table").message


def test_half_a_rise_is_no_lobe():
    with pytest.raises(InputError, match=r"cover 120° to 180°"):
        lift_of(rows(LOBE[:16], harmonic(LOBE[:16])))


@pytest.mark.parametrize("angles", [np.array([0, *LOBE, 360]), np.arange(0, 360, 7)], ids=["ends", "rows"])
def test_crank_degrees_need_their_period(angles):
    table = rows(2 * angles, harmonic(angles))
    assert lift_of(table, period=720)[0][0] == pytest.approx(harmonic(TURN), abs=0.01)
    with pytest.raises(InputError, match=r"contradict.* set period = 720"):
        lift_of(table)


def test_turns_that_agree_are_one_turn():
    angles = np.arange(0, 720, 7)
    (lift, *_), _ = lift_of(rows(angles, 5 - 5 * np.cos(np.radians(angles))))
    assert lift == pytest.approx(5 - 5 * np.cos(np.radians(TURN)), abs=1e-4)


NOISES = {
    "normal": (lambda chance: chance.normal(0, 0.02, 360), 4),
    "as large as the last digit": (lambda chance: chance.normal(0, 0.004, 360), 2),
    "with stray rows": (lambda chance: 0.01 * chance.standard_t(4, 360), 4),
    "shared by neighbours": (lambda chance: np.convolve(chance.normal(0, 0.01, 366), np.hanning(7) / 3, "valid"), 4),
}


@pytest.mark.parametrize("name", NOISES)
def test_noise_is_found_and_does_not_reach_the_acceleration(name):
    draw, decimals = NOISES[name]
    angles = np.arange(360)
    table = rows(angles, 10 - 10 * np.cos(np.radians(angles)) + draw(np.random.default_rng(1)), decimals)
    (_, _, acceleration), said = lift_of(table)
    assert acceleration == pytest.approx(10 * np.cos(np.radians(TURN)), abs=0.5)
    assert [check.status for check in lift_of(table, **fires(said, "noise").change)[1].checks] == ["pass"]


def test_the_noise_of_an_outline_is_found():
    turn = np.linspace(0, math.tau, 200, endpoint=False)
    points = (40 + np.random.default_rng(2).normal(0, 0.02, 200)) * np.exp(1j * turn)
    with collected_notes() as notes:
        law, _ = read_outline(coordinates(points).round(4), key="outline", unit=1).polar(0j)
    assert fires(Analysis(checks=notes), "noise").value == pytest.approx(0.02, rel=0.25)
    assert abs(values(law, turn, 2)).max() < 0.2


def test_radii_are_not_taken_for_a_lift_in_silence():
    angles = np.arange(0, 360, 5)
    assert "never fall under 45" in fires(lift_of(rows(angles, 45 + harmonic(angles)))[1], "table").message


BODY = [(0, 0.5), (90, 1.25), (180, 2.5), (270, 1.75)]


def text(form):
    return "".join(form.format(*row) + "\n" for row in BODY)


FORMS = {
    "angular displacement": ("Angular displacement (deg),Follower travel (in)\n" + text("{},{}"), {}),
    "a unit as a heading": ("# CA     inch\n" + text("{} {}"), {}),
    "spaced headings": ("cam angle valve lift (in)\n" + text("{} {}"), {}),
    "a third column once": ("angle,lift in,rpm\n" + text("{},{},").replace(",\n", ",1200\n", 1), {}),
    "on one line": ("angle,lift in\n" + text("({}, {})").replace("\n", ", "), {}),
    "time": ("day,lift in\n" + "".join(f"{a * 365 / 360},{s}\n" for a, s in BODY), {"period": 365}),
    "by heading": ("x_mm,lift_in,input_deg,lift2\n" + text("7.5,{1},{0},3.5"), {"columns": ("input", "lift_in")}),
    "by place": ("a,b,c (in)\n" + text("{},7.5,{}") + ",7.5,\n", {"columns": (1, "C")}),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_are_read(tmp_path, form):
    content, keys = FORMS[form]
    (tmp_path / "t.csv").write_text(content)
    table = read_table(tmp_path / "t.csv", key="table", choice=Choice(**keys))
    assert np.column_stack([np.degrees(table.angles), table.values]) == pytest.approx(np.array(BODY))
    assert table.value_unit == "in"


def test_a_workbook_gives_the_sheet_and_the_numbers_that_it_holds(tmp_path):
    large = [[0, 950], [90, 1.125], [180, 980], [270, 990]]
    file = workbook(tmp_path / "t.xlsx", BODY, large, more='<row r="1000000"><c r="Z1000000" s="1"/></row>')
    for sheet in ("sheet2", 2):
        assert list(read_table(file, key="table", choice=Choice(sheet=sheet)).values) == [950, 1.125, 980, 990]
    with pytest.raises(InputError, match=r"no sheet = 'Lift'. The workbook has 'Sheet1', 'Sheet2'"):
        read_table(file, key="table", choice=Choice(sheet="Lift"))


@pytest.mark.parametrize("place", [0, 2, 4])
def test_rows_of_errors_in_a_workbook_do_not_vanish(tmp_path, place):
    file = workbook(tmp_path / "t.xlsx", [*BODY[:place], ["#REF!", "#REF!"], *BODY[place:]])
    with pytest.raises(InputError, match=f"row {place + 1} .*the error #REF!"):
        read_table(file, key="table")


@pytest.mark.parametrize(("step", "decimals"), [(1, 1), (1, 12), (3, 4)])
def test_corners_are_not_taken_for_noise(step, decimals):
    angles, corners = np.arange(0, 360, step), ([0, 40, 100, 160, 180, 260, 360], np.sqrt([0, 26, 401, 150, 0, 50, 0]))
    (lift, *_), said = lift_of(rows(angles, np.interp(angles, *corners), decimals))
    assert lift[: -1 : 4 * step] == pytest.approx(np.interp(angles, *corners), abs=10.0 ** -min(decimals, 6))
    assert not said.checks
