import io
import json
import os
import subprocess
import sys
import threading
from contextlib import nullcontext
from pathlib import Path

import pytest

from centrode import advice
from centrode.cli.building import BuildOptions, folder_name, run_designs
from centrode.cli.spinner import busy
from centrode.profiles.gears.gear_pair import GearPair
from centrode.progress import tracked

BORE_TOO_LARGE = "--set parts.driver.bore=47"
UNDERCUT = "--set teeth.count=[14,14]"


def contents(folder="."):
    return {file.as_posix(): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def copy_design(name, top=""):
    Path(name).write_text(top + "\n" + Path("gears.toml").read_text(), encoding="utf-8")


def test_a_build_writes_dxf_step_and_html_under_the_designs_name(command):
    result = command("build gears.toml")
    written = {"dxf/driver.dxf", "step/driven.step", "report.html", "report.json", "motion.csv"}
    assert (result.exit_code, result.stderr) == (0, "")
    assert {f"out/gears/{name}" for name in written} <= set(contents())
    assert "Centre distance 48 mm" in " ".join(result.stdout.split())
    assert str(Path("out/gears/report.html")) in result.stdout


def test_json_is_the_report_alone_whatever_a_kind_prints(command, monkeypatch):
    checked = GearPair.checked
    monkeypatch.setattr(GearPair, "checked", lambda self: print("chatter") or checked(self))
    result = command("build gears.toml --to DXF, -o here --json")
    assert json.loads(result.stdout) == json.loads(Path("here/report.json").read_text(encoding="utf-8"))
    assert "chatter" in result.stderr


@pytest.mark.parametrize(
    ("change", "status", "said"), [("", 0, ""), (UNDERCUT, 0, "warning"), (BORE_TOO_LARGE, 1, "failed")]
)
def test_check_gives_the_verdict_and_writes_nothing(command, change, status, said):
    result = command(f"check gears.toml {change}")
    last = result.stderr.strip().rpartition("\n")[2]
    assert (result.exit_code, last.partition(": gears.toml: ")[0]) == (status, said)
    assert "checks pass" in result.stdout
    assert list(contents()) == ["gears.toml"]


def test_set_replaces_numbers_lists_and_text(command):
    result = command("check gears.toml --json --set teeth.module=3 --set teeth.count=[30,30] --set", "name=a = b")
    report = json.loads(result.stdout)
    assert (report["figures"]["center_distance_mm"], report["name"]) == (pytest.approx(90), "a = b")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("build absent.toml", "absent.toml"),
        ("build .", "error: .: "),
        ("build gears.toml --to dfx", "dxf"),
        ("build gears.toml --to dfx --watch", "dxf"),
        ("build gears.toml --set module", "key=value"),
        ("build gears.toml --set teeth.modul=3", "module"),
        ("build gears.toml --set teeth.module=-3", "teeth.module = -3"),
        ("build gears.toml --set kind=gears", "gear-pair"),
        ("build gears.toml --to html -o gears.toml", "Cannot write"),
        ("check gears.toml --force", "--force"),
        ("build", "DESIGN"),
    ],
)
def test_a_wrong_call_or_input_is_status_2_and_says_what(command, line, named):
    before = contents()
    result = command(line)
    assert (result.exit_code, result.stdout, contents()) == (2, "", before)
    assert named in result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize("flags", ["--to dfx", "--set teeth.module=0"])
def test_an_error_is_json_too(command, flags):
    result = command(f"build gears.toml --json {flags}")
    assert json.loads(result.stdout)["error"] in result.stderr


def test_a_failing_build_adds_failed_html_alone_and_a_good_one_removes_it(command):
    command("build gears.toml --to dxf")
    before = contents()
    result = command(f"build gears.toml --to dxf --json {BORE_TOO_LARGE}")
    after = contents()
    assert result.exit_code == 1
    assert "fail" in {check["status"] for check in json.loads(result.stdout)["checks"]}
    assert "failed.html" in result.stderr
    assert b"Fails" in after.pop("out/gears/failed.html")
    assert after == before
    command("build gears.toml --to dxf")
    assert contents() == before


def test_the_fault_is_told_even_if_it_cannot_be_drawn(command):
    result = command(f"build gears.toml -o gears.toml {BORE_TOO_LARGE}")
    assert result.exit_code == 1
    assert all(text in result.stderr for text in ["bore", "could not be drawn"])


def test_force_writes_the_files_and_still_reports_failure(command):
    assert command(f"build gears.toml --to dxf --force {BORE_TOO_LARGE}").exit_code == 1
    assert "out/gears/dxf/driver.dxf" in contents()


def test_each_of_several_designs_is_built_and_the_worst_status_returned(command):
    copy_design("wrong.toml", "colour = 1")
    copy_design("last.toml")
    result = command("build gears.toml wrong.toml last.toml --to html -o all --json")
    assert result.exit_code == 2
    assert [report.get("name") for report in json.loads(result.stdout)] == ["gears", None, "last"]
    assert {"all/gears/report.html", "all/last/report.html"} <= set(contents())


def test_two_designs_cannot_share_a_folder(command):
    copy_design("other.toml", 'name = "GEARS"')
    result = command("build gears.toml other.toml --to html")
    assert result.exit_code == 2
    assert "also builds into" in result.stderr
    assert json.loads(Path("out/gears/report.json").read_text())["name"] == "gears"


@pytest.mark.parametrize(
    ("name", "folder"),
    [("Ölpumpe 2", "Ölpumpe 2"), ("../../up", "up"), ("a/b:c", "a-b-c"), ("..", "design"), ("nul.1", "design-nul.1")],
)
def test_a_name_becomes_one_plain_folder(name, folder):
    assert folder_name(name) == folder


def test_a_name_is_not_read_as_markup_or_control_codes(command):
    copy_design("odd.toml", r'name = "[red]:smile:\u001b[2J"')
    assert command("check odd.toml").stdout.startswith("[red]:smile:?[2J (gear-pair)")


@pytest.mark.parametrize("flag", ["", "--debug"])
def test_a_traceback_needs_debug(command, monkeypatch, flag):
    monkeypatch.setattr(GearPair, "checked", lambda self: 1 / 0)
    result = command(f"build gears.toml {flag}")
    assert result.exit_code == 1
    assert "ZeroDivisionError" in result.stderr
    assert ("Traceback" in result.stderr) == bool(flag)


@pytest.mark.parametrize(("change", "page"), [("", "report.html"), (BORE_TOO_LARGE, "failed.html")])
def test_open_shows_the_page_even_if_to_leaves_it_out(command, opened, change, page):
    command(f"build gears.toml --to dxf --open {change}")
    assert opened == [Path("out/gears", page).resolve(strict=True).as_uri()]


def test_open_without_a_browser_warns(command, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda address: False)
    result = command("build gears.toml --to html --open")
    assert result.exit_code == 0
    assert "No browser" in result.stderr


def test_the_program_exits_with_the_status_and_loads_no_library_that_it_does_not_need(command):
    program = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from centrode.cli.main import run; run()"
    )
    arguments = ["build", "gears.toml", "--to", "dxf,svg", "--force", *BORE_TOO_LARGE.split()]
    result = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert "Traceback" not in result.stderr
    libraries = {"numpy", "jinja2", "cadquery", "matplotlib", "scipy", "ezdxf", "rich"}
    assert libraries & set(result.stdout.split()) == {"numpy"}


def test_a_closed_pipe_neither_stops_the_output_with_an_error_nor_hides_the_verdict(command, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed:
        monkeypatch.setattr(sys, "stdout", closed)
        statuses = [
            run_designs([Path("gears.toml")], BuildOptions(changes=[f"parts.driver.bore={bore}"])) for bore in (47, 8)
        ]
    assert statuses == [1, 0]


def test_long_work_shows_its_text_and_its_progress_at_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "Trying [red]" in text and "━" in text:
                shown.set()
            return super().write(text)

    shown = threading.Event()
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(Terminal, "encoding", "utf-8", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("centrode.cli.spinner._FIRST_FRAME", 0)
    with busy(Path("gears.toml")) as show:
        show("Trying [red]")
        list(tracked([1, 2]))
        assert shown.wait(30)


def test_an_inch_design_is_shown_in_inches_and_recorded_in_millimetres(command):
    copy_design("inch.toml", 'units = "in"\nname = "5 mm gears"')
    result = command("build inch.toml --to dxf -o here --set teeth.module=0.125 --set stock.thickness=0.25")
    shown = " ".join(result.stdout.split())
    assert shown.startswith("5 mm gears")
    assert all(words in shown for words in ("Centre distance 3 in", "0.25 in thick", "% is used"))
    assert json.loads(Path("here/report.json").read_text())["figures"]["center_distance_mm"] == pytest.approx(76.2)
    failed = command("build inch.toml --to dxf --set teeth.module=0.125 --set parts.driver.bore=4")
    assert "The bore of driver, 4 in," in failed.stderr


def test_a_verdict_is_shown_before_its_remedies_are_tried(command, monkeypatch):
    texts = []
    monkeypatch.setattr("centrode.cli.building.busy", lambda _: nullcontext(texts.append))
    checked = GearPair.checked
    monkeypatch.setattr(GearPair, "checked", lambda self: texts.append(advice.trials_allowed()) or checked(self))
    assert command(f"check gears.toml {BORE_TOO_LARGE}").exit_code == 1
    assert (texts[0], texts[2]) == (False, True)
    assert "breaks through" in texts[1]


def test_a_drawing_with_several_parts_comes_back_with_its_loops_numbered(command):
    discs = '<circle cx="20" cy="20" r="15"/><circle cx="70" cy="20" r="15"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="40mm" viewBox="0 0 90 40">{discs}</svg>'
    Path("two.svg").write_text(svg)
    Path("two.toml").write_text('kind = "friction-pair"\npitch = { outline = "two.svg" }')
    result = command("build two.toml --to dxf")
    assert (result.exit_code, "failed-loops.svg" in result.stderr) == (2, True)
    assert "<svg" in Path("out/two/failed-loops.svg").read_text()
