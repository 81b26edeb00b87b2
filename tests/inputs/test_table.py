import math

import numpy as np
import pytest

from centrode.errors import InputError
from centrode.geometry.jet import values
from centrode.inputs.table import read_table
from tests.inputs.saving import workbook

ANGLES = np.arange(0, 361, 15)
RADII = (40 + 12 * np.cos(np.radians(ANGLES))).round(3)
TURN = np.linspace(0, math.tau, 1001)


def lines(form="{},{}", angles=ANGLES, radii=RADII):
    return "".join(form.format(a, r, i) + "\n" for i, (a, r) in enumerate(zip(angles, radii, strict=True), 1))


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.csv", key="pitch.table")

    return read


FORMS = {
    "bare": lines(),
    "tabs": "angle\tradius\n" + lines("{}\t{}"),
    "spaces": "# angle (deg)  radius (mm)\n" + lines("  {:4} {:10.4f}"),
    "spaces and commas": lines("{} {}").replace(".", ","),
    "semicolons": ("sep=;\nWinkel;Radius\n" + lines("{};{};;") + ";;\n").replace(".", ","),
    "quoted commas": lines('"{}","{}"').replace(".", ","),
    "titles": "Wheel 12\nTeeth,24\n2024-01-05\n\nangle,radius\n°,mm\n" + lines("{}, {}\n") + "Checked by,QA\n",
    "comments": lines("{},{}  # measured\n// and again"),
    "units in cells": lines("{}°;{} mm"),
    "row numbers": "#,angle,radius\n" + lines("{2},{0},{1}"),
    "unnamed row numbers": ",angle,radius\n" + lines("{2},{0},{1}"),
    "other columns": "note,radius,speed,angle\n" + lines("ok,{1},0.5,{0}"),
    "empty first column": lines(",{},{}"),
    "count first": "25\n" + lines("{} {}"),
    "descending": lines(angles=ANGLES[::-1], radii=RADII[::-1]),
    "exponents": lines("{:E},{:E}"),
    "radians": "phi [rad],r\n" + lines("{:.4f},{}", np.radians(ANGLES)),
    "centimetres": "angle,radius (cm)\n" + lines("{},{:.4f}", radii=RADII / 10),
    "gon": "angle (gon),radius\n" + lines("{:.6f},{}", ANGLES / 0.9),
    "thousandths of an inch": "angle,radius (mils)\n" + lines("{},{:.12f}", radii=RADII / 0.0254),
    "minutes of arc": lines("{}°00′;{}"),
    "from a web page": "| angle | radius |\n|---|---|\n" + lines("| {} | {} |"),
    "utf-16": ("φ\tr\r\n" + lines("{}\t{}\r")).encode("utf-16"),
    "cyrillic": ("угол;радиус\n" + lines("{};{}")).encode("cp1251"),
    "japanese": ("角度,半径\n" + lines()).encode("cp932"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_table(read, form):
    table = read(FORMS[form])
    assert table.angles == pytest.approx(np.radians(ANGLES), abs=1e-14)
    assert table.values == pytest.approx(RADII, abs=1e-12)


def test_a_signal_to_stop_is_not_taken_for_a_damaged_workbook(tmp_path, monkeypatch):
    class Stopped(BaseException):
        pass

    def stop(*_):
        raise Stopped

    monkeypatch.setattr("centrode.inputs.workbook._sheets", stop)
    with pytest.raises(Stopped):
        read_table(workbook(tmp_path / "t.xlsx", [[1, 2]]), key="table")


def test_reads_a_workbook(tmp_path):
    rows = [["Wheel"], [], [None, "angle", "lift, in"], *([None, a, r] for a, r in zip(ANGLES, RADII, strict=True))]
    table = read_table(workbook(tmp_path / "t.xlsx", [["Notes"]], rows), key="table")
    assert (table.quantity, table.value_unit, list(table.values)) == ("lift", "in", list(RADII))
    with pytest.raises(InputError, match="several sheets"):
        read_table(workbook(tmp_path / "t.xlsx", rows, rows), key="table")
    with pytest.raises(InputError, match="limit"):
        read_table(workbook(tmp_path / "t.xlsx", [[1] * 20], first_row=1_000_000), key="table")


@pytest.mark.parametrize(
    ("header", "quantity", "unit"),
    [
        ("angle,value", None, None),
        ("angle_deg,radius_in", "radius", "in"),
        ("Angle,Radius in mm", "radius", "mm"),
        ("angle,speed ratio", "ratio", None),
        ("driver angle (deg),driven angle (rad)", "motion", "rad"),
        ("φ,s [mm]", "lift", "mm"),
        ("угол,радиус", "radius", None),
        ("angle,lift\n[-],[-]", "lift", None),
        ("Radius table,draft\na,b", None, None),
        ("a,lift\ndeg,inch", "lift", "in"),
        ("All dimensions in inches\nangle,radius", "radius", "in"),
        ("# units: inch\nangle,radius (mm)", "radius", "mm"),
        ("2 inch cam\nangle,radius", "radius", None),
        ("All dimensions in mm\nangle,ratio", "ratio", None),
    ],
)
def test_the_header_tells_quantity_and_unit(read, header, quantity, unit):
    table = read(f"{header}\n{lines()}".encode("cp1251" if "у" in header else "utf-8"))
    assert (table.quantity, table.value_unit) == (quantity, unit)
    assert table.angles[-1] == pytest.approx(math.tau)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (lines().replace("\n45,", "\n4S,"), "row 4 .*'4S' is not a number"),
        (lines().replace("0,52.0", "0,5Z.0", 1), "row 1 .*not a number"),
        ("(15),51.591\n" + lines(), "row 1 .*not a number"),
        ("#DIV/0!,51.591\n" + lines(), "row 1 .*the error #DIV/0!"),
        (lines().replace("360,52.0", "360,"), "row 25 .*missing"),
        (lines().replace("48.485", "#DIV/0!", 1), "row 4 .*the error #DIV/0!"),
        (lines().replace("48.485", "48,485", 1), "row 4 .*semicolons"),
        (lines().replace(".", ","), "semicolons"),
        ("angle,radius\n" + lines().replace(".", ","), "row 2 .*semicolons"),
        ("0;950\n90;1,050\n180;980\n270;990", "row 2 .*thousands"),
        (lines("{};{}").replace("48.485", "48,485", 1).replace("52.0", "52.01"), "row 4 .*thousands"),
        (lines().replace("\n150,", "\n15.5,"), "row 11 .*out of order"),
        ("angle,radius,lift\n" + lines("{0},{1},{1}"), "'radius' or 'lift'"),
        ("x,y\n" + lines(), "outline"),
        ("angle,diameter\n" + lines(), "must be a radius"),
        (lines("{},{} mm").replace("40.0 mm", "1.5 in"), "one unit"),
        (lines() + "90,41\n", "two values at one angle: row 7 .* row 26"),
        (lines().replace("360,52.0", "360,53"), "does not close.*by 1"),
        (lines(angles=ANGLES[:13], radii=RADII[:13]), "cover 0° to 180°"),
        (lines(angles=np.radians(ANGLES)), "radians"),
        ("angle\tlift\nabout " + lines("{}\t{}"), "row 2 .*not a number"),
        ("time (s),lift\n" + lines(), "no column is headed angle"),
        ("angle,ratio (%)\n" + lines(), "in %"),
        ("deg,min,radius\n" + lines("{},30,{}"), "minutes of arc"),
        ("grad,radius\n" + lines(angles=(ANGLES / 0.9).round(3)), "400 to the turn"),
        ("angle,0,90,180,270\nradius,4,5,6,5", "one under another"),
        ("0,1\n" * 200_200, "limit"),
        (("1," * 900 + "\n") * 2500, "limit of 2,000,000 cells"),
        ("#" * 9000, "limit is 2,000"),
        ("a" + "\r" * 1_000_000 + "b", "no rows"),
        (b"PK\x03\x04 and no more", "workbook"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_refusals_name_the_row_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"pitch.table = 't.csv': .*{cause}"):
        read(content).fit(period=math.tau)


def test_thousands_are_read_where_there_is_no_doubt(read):
    for text in ("0;950.5\n120;1,050.25\n240;1,100", "0;950,5\n120;1.050,25\n240;1 100"):
        assert list(read(text).values) == [950.5, 1050.25, 1100]


@pytest.mark.parametrize(
    ("step", "form", "bound"), [(5, ".4f", 5e-5), (1, ".2f", 0.005), (0.1, ".1f", 0.05), (1, ".4g", 0.005)]
)
def test_rounding_leaves_no_ripples(read, step, form, bound):
    angles = np.arange(0, 360, step)
    fit = read(lines(f"{{:g}},{{:{form}}}", angles, 40 + 12 * np.cos(np.radians(angles)))).fit(period=math.tau)
    assert 0.5 * bound < fit.error <= 1.003 * bound
    assert values(fit.law, TURN) == pytest.approx(40 + 12 * np.cos(TURN), abs=bound)
    assert values(fit.law, TURN, 2) == pytest.approx(-12 * np.cos(TURN), abs=0.05)
    assert np.count_nonzero(np.diff(values(fit.law, TURN + 1, 3) > 0)) == 2


def test_a_short_table_of_round_numbers_is_met_exactly(read):
    assert read("0,40\n90,50\n180,44\n270,47").fit(period=math.tau).error < 1e-6


def test_noise_at_uneven_steps_is_smoothed(read):
    chance = np.random.default_rng(3)
    angles = np.sort(chance.uniform(-180, 180, 300))
    table = read(lines(angles=angles, radii=40 + 5 * np.sin(np.radians(2 * angles)) + chance.uniform(-0.1, 0.1, 300)))
    fit = table.fit(period=math.tau, within=0.12)
    assert fit.error == pytest.approx(abs(values(fit.law, table.angles) - table.values).max())
    assert fit.error <= 0.12
    assert values(fit.law, TURN, 2) == pytest.approx(-20 * np.sin(2 * TURN), abs=0.6)
    fewer = read(lines(angles=np.degrees(table.angles[::8]), radii=table.values[::8]))
    assert fewer.fit(period=math.tau, within=0).error < 1e-5


def test_a_motion_advances_each_period(read):
    table = read(lines("{},{:.6f}", radii=ANGLES / 2 + 10 * np.sin(np.radians(ANGLES))))
    law = table.fit(period=math.tau, advance=None).law
    assert values(law, 3 * TURN) == pytest.approx(np.degrees(1.5 * TURN) + 10 * np.sin(3 * TURN), abs=1e-5)
    with pytest.raises(InputError, match="add a row at 360°"):
        read(lines(angles=ANGLES[:-1], radii=ANGLES[:-1])).fit(period=math.tau, advance=None)


def test_an_open_fit_keeps_its_curvature_to_the_ends(read):
    angles = np.arange(0, 91, 2)
    table = read(lines("{},{:.6f}", angles, 30 * np.exp(np.radians(angles) / 2)))
    at = TURN / 4
    assert values(table.fit(period=None).law, at, 2) == pytest.approx(7.5 * np.exp(at / 2), rel=0.002)
    table.require_cover(math.pi / 2, 0)
    with pytest.raises(InputError, match="cover 0° to 90°, but 0° to 100° is needed"):
        table.require_cover(0, math.radians(100))


def test_minutes_and_seconds_of_arc(read):
    table = read("-0°30' 5\n12°07'30\" 6\n20° 7")
    assert np.degrees(table.angles) == pytest.approx([-0.5, 12.125, 20])


def test_a_mistyped_value_warns_each_time_with_the_likely_one(read):
    table = read(lines().replace("48.485", "48.845", 1))
    for _ in range(2):
        with pytest.warns(UserWarning, match=r"row 4 \(48.845 at 45°\) stands apart.* suggest 48.4[78]"):
            table.fit(period=math.tau)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "shape",
    [
        lambda t: abs(np.sin(t)),
        lambda t: np.clip(3 * np.sin(t), 0, 1),
        lambda t: np.exp(20 * (np.cos(t - 2) - 1)),
    ],
    ids=["corner", "dwells", "peak"],
)
def test_a_true_feature_is_no_slip(read, shape):
    angles = np.arange(0, 360, 5)
    assert read(lines("{},{:.4f}", angles, 40 + shape(np.radians(angles)))).fit(period=math.tau).error < 6e-5
