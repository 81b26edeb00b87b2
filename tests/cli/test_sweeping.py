"""`centrode sweep`, read back from its CSV."""

import csv
import math
from pathlib import Path

import pytest

from centrode.sweep.workers import in_parallel

ECCENTRIC = 'kind = "eccentric"\nname = "$a$ <b>"\neccentricity = 10\nradius_ratio = 4\nposition = 90\n'


@pytest.fixture
def sweep(command):
    Path("disc.toml").write_text(ECCENTRIC)
    return lambda line: command(f"sweep disc.toml {line}")


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_nomogram_holds_the_closed_form(sweep):
    result = sweep("--vary position=0:180:13 --vary radius_ratio=3,4,6 --figure pressure_angle_deg -o nu.svg")
    rows = rows_of("nu.csv")
    assert (result.exit_code, len(rows)) == (0, 39)
    for row in rows:
        sine = math.sin(math.radians(float(row["position"]))) / float(row["radius_ratio"])
        assert float(row["pressure_angle_deg"]) == pytest.approx(math.degrees(math.asin(sine)), abs=1e-8)
    assert "$a$ &lt;b&gt;" in Path("nu.svg").read_text("utf-8")


def test_designs_that_warn_or_fail_are_marked_and_stop_nothing(sweep):
    result = sweep("--vary radius_ratio=0.5,1.5,4 --figure pressure_angle_max_deg -o nu.png")
    found = [(row["status"], row["reason"]) for row in rows_of("nu.csv")]
    assert (result.exit_code, found) == (0, [("fail", "invalid"), ("warn", "pressure-angle"), ("pass", "")])
    assert Path("nu.png").read_bytes().startswith(b"\x89PNG")


def test_a_map_is_drawn_without_any_outline_and_gives_the_same_bytes(sweep, monkeypatch):
    monkeypatch.delattr("centrode.profiles.cams.eccentric.Eccentric.assemble")
    for name in ("one", "two"):
        sweep(f"--vary eccentricity=5:15:11 --vary radius_ratio=1.5:6:10 --figure working_radius_mm -o {name}.pdf")
    assert all(row["working_radius_mm"] for row in rows_of("one.csv"))
    assert Path("one.pdf").read_bytes() == Path("two.pdf").read_bytes()


def test_a_figure_that_needs_the_outline_gets_it(sweep):
    sweep("--vary stock.thickness=4,8 --figure mass_kg -o mass.png")
    thin, thick = (float(row["mass_kg"]) for row in rows_of("mass.csv"))
    assert thick > 1.8 * thin


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--vary radius_ration=2:4:3 --figure stroke_mm", "Did you mean radius_ratio?"),
        ("--vary radius_ratio=2:4:3 --figure strok_mm", "Did you mean stroke_mm?"),
        ("--vary radius_ratio=2:4 --figure stroke_mm", "key=from:to:count"),
        ("--vary radius_ratio=2:4:1000 --vary position=0:9:1000 --figure stroke_mm", "the limit is 250,000"),
        ("--vary radius_ratio=2:4:3 --figure stroke_mm -o chart.jpg", ".png, .svg or .pdf"),
    ],
)
def test_a_wrong_call_is_named_and_writes_nothing(sweep, line, words):
    result = sweep(line)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    assert not Path("out").exists()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_work_on_several_cores_comes_back_in_order():
    counts = []
    assert in_parallel(math.sqrt, range(100), 1.0, counts.append) == [math.sqrt(n) for n in range(100)]
    assert sum(counts) == 100
