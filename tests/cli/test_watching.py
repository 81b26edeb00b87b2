"""`--watch`, with a clock that the test winds: each pause of the command runs the next step of a script."""

import json
from pathlib import Path

import pytest

REPORT = Path("out/gears/report.json")


@pytest.fixture
def watch(command, monkeypatch):
    def run(script, flags=""):
        def pause(seconds):
            if next(script, "done") == "done":
                raise KeyboardInterrupt

        monkeypatch.setattr("centrode.cli.building.time.sleep", pause)
        return command(f"build gears.toml --to html --watch {flags}")

    return run


def edit(old, new, file=Path("gears.toml")):
    file.write_text(file.read_text().replace(old, new))
    yield from range(4)


def figure(name):
    return json.loads(REPORT.read_text(encoding="utf-8"))["figures"][name]


def test_it_rebuilds_on_each_save_and_survives_errors(watch, opened):
    distances = []

    def script():
        for old, new in [("= 2", "= 2.5"), ("[teeth]", "[teeth"), ("[teeth", "[teeth]"), ("= 2.5", "= 3")]:
            yield from edit(old, new)
            distances.append(figure("center_distance_mm"))
        design = Path("gears.toml").rename("aside.toml")
        yield from range(4)
        design.rename("gears.toml")
        yield from range(10)

    result = watch(script(), "--open")
    assert distances == pytest.approx([60, 60, 60, 72])
    assert (result.exit_code, result.stdout.count("Wrote"), len(opened)) == (0, 5, 1)
    assert result.stderr.count("error: gears.toml") >= 2


def test_it_follows_a_data_file_even_one_that_is_missing_at_first(watch):
    list(edit('ratio = "1"', 'table = "radius.csv"'))
    ratios = []

    def script():
        for swing in (0.1, 0.125):
            radii = [1 + swing * wave for wave in (1, 0.866025, 0.5, 0, -0.5, -0.866025)]
            rows = enumerate([*radii, *(2 - radius for radius in radii)])
            Path("radius.csv").write_text("".join(f"{30 * i},{radius}\n" for i, radius in rows))
            yield from range(4)
            ratios.append(figure("ratio_max"))

    result = watch(script())
    assert "radius.csv" in result.stderr.splitlines()[0]
    assert 1.15 < ratios[0] < ratios[1] - 0.03


def test_it_ends_with_the_status_of_the_last_build_even_with_debug(watch):
    result = watch(edit("= 2", "= -2"), "--debug")
    assert (result.exit_code, result.stderr.count("Watching")) == (2, 2)
