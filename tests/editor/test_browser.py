"""The editor as a user meets it."""

import numpy as np
import pytest
import shapely

from centrode.inputs.design_file import changed, typed_value
from tests.editor.serving import FOUR_BAR, GEARS, unruly
from tests.editor.using import (
    choose,
    design,
    downloaded,
    drag,
    drop,
    enter,
    field,
    figure,
    middle,
    settled,
    start,
    stroke,
)
from tests.reading import as_points

LINKAGE = """kind = "linkage"
units = "in"
[joints]
O = { fixed = [0, 0] }
C = { fixed = [4, 0] }
A = { crank = "O", length = 1.4 }
B = { pin = ["A", "C"], lengths = [3.5, 3], side = "left" }
D = { on = ["A", "B"], at = [2, 2] }
"""


def radii(folder, part):
    return abs(as_points(folder.placed(part, 0).exterior))


def test_from_the_gallery_to_the_dxf_of_a_gear_pair(page, server, tmp_path):
    if page.is_visible("#to-gallery"):
        page.click("#to-gallery")
    page.locator(".card path.body").first.wait_for()
    choose(page, "elliptical-gears", wait=False).uncheck('input[name="kit"]')
    settled(page).get_by_label("Count, slider").click(position={"x": 65, "y": 8})
    teeth, mate = design(settled(page))["teeth"]["count"]
    assert teeth == mate == figure(page, "driver_teeth") < 31
    folder = downloaded(page, tmp_path, ["dxf", "gcode"])
    assert "output.gcode.tool" in page.text_content("#packing")
    outline = as_points(folder.placed("driver", 0).exterior)
    teeth_found = abs(np.fft.rfft(abs(np.interp(np.linspace(0, 1, 2048), *_by_length(outline)))))[10:].argmax() + 10
    assert teeth_found == teeth
    assert (tmp_path / "design/elliptical-gears.toml").read_text() == page.input_value("#text")
    assert server.files() == []


def _by_length(points):
    lengths = np.cumsum(abs(np.diff(points, prepend=points[0])))
    return lengths / lengths[-1], points


def test_from_the_gallery_to_the_dxf_of_a_cam_whose_join_is_dragged(page, tmp_path):
    before = design(choose(page, "cam"))["segments"]
    width = page.locator(".plot").first.bounding_box()["width"]
    after = design(drag(page, page.get_by_label("End of segment 1"), width * 20 / 360 + 25j))["segments"]
    assert after[0]["over"] == pytest.approx(before[0]["over"] + 20, abs=1)
    assert after[0]["over"] + after[1]["dwell"] == before[0]["over"] + before[1]["dwell"]
    assert after[0]["rise"] == after[2]["fall"] == figure(page, "stroke_mm") < before[0]["rise"] - 2
    field(page, "segments[3].over").press("ArrowUp")
    settled(page).get_by_text("Add one").locator("visible=true").last.click()
    assert (len(design(settled(page))["segments"]), page.inner_text("#verdict")[:6]) == (5, "Passes")
    assert design(page)["segments"][2]["over"] > after[2]["over"]
    offset = design(page)["follower"]["offset"]
    centres = radii(downloaded(page, tmp_path), "cam") + design(page)["follower"]["roller_radius"]
    assert np.ptp(np.sqrt(centres**2 - offset**2)) == pytest.approx(after[0]["rise"], abs=0.01)


def test_from_the_gallery_to_the_dxf_of_a_synthesis_whose_pose_is_dragged(page, tmp_path):
    choose(page, "lid-hinge", wait=False)
    pose = page.get_by_label("Pose 2", exact=True)  # It can be moved while the first search runs.
    x, y, _ = design(drag(page, pose, 5 + 4j))["positions"]["poses"][1]
    assert (50 < x < 60, 35 < y < 45) == (True, True)
    page.locator(".pick").last.click()  # How many runners-up there are depends on where the pose lands.
    assert design(settled(page))["kind"] != "synthesis"
    folder = downloaded(page, tmp_path)
    path = folder.columns["D.x_mm"] + 1j * folder.columns["D.y_mm"]
    row = abs(path - complex(x, y)).argmin()
    holes = [as_points(ring.centroid)[0] for ring in folder.placed("coupler", row).interiors]
    assert min(abs(hole - path[row]) for hole in holes) < 0.01
    assert shapely.linestrings(path.real, path.imag).distance(shapely.Point(x, y)) < 0.05


def test_the_form_and_the_text_follow_each_other_and_the_view_stays(page):
    start(page, FOUR_BAR)
    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [1280, 680]
    page.fill("#angle", "77")
    page.click("#zoom-in")
    page.uncheck("input[data-part=coupler]")
    view = [page.get_attribute("#ruler", "style"), middle(page.locator("#stage .joint circle").first)]
    swing = figure(page, "swing_deg")
    enter(page, "frame", 105)
    assert page.input_value("#text") == FOUR_BAR.replace("100", "105")
    assert figure(page, "swing_deg") != swing
    assert [page.get_attribute("#ruler", "style"), middle(page.locator("#stage .joint circle").first)] == view
    assert (page.input_value("#slider"), page.get_attribute("#stage [data-part=coupler]", "d")) == ("77", "")
    page.click("#play")
    page.fill("#text", FOUR_BAR.replace("35", "30"))
    assert (field(settled(page), "crank").input_value(), page.inner_text("#play")) == ("30", "Pause")
    page.click("#play")


def test_an_error_stands_at_its_field_and_undo_goes_back(page):
    start(page, FOUR_BAR)
    outline = page.get_attribute("#stage [data-part=crank]", "d")
    enter(page, "crank", -3)
    assert "greater than 0" in page.inner_text("#wrong-crank")
    assert page.get_attribute("#stage [data-part=crank]", "d") == outline
    assert "stale" in page.get_attribute("#bench", "class")
    page.keyboard.press("Control+z")
    page.locator("#bench:not(.stale)").wait_for()
    assert (page.input_value("#text"), field(page, "crank").input_value()) == (FOUR_BAR, "35")
    page.keyboard.press("Control+Shift+z")
    page.locator("#bench.stale").wait_for()
    page.fill("#text", FOUR_BAR.replace("= 35", "= 3,5"))
    assert settled(page).inner_text("#painted .faulty") == "crank = 3,5"


def test_joints_go_where_they_are_dragged_by_mouse_or_by_key(page):
    start(page, LINKAGE)
    for name, by in [("D", 25 - 12j), ("B", -15 + 10j), ("C", 10 + 14j)]:
        grip = page.get_by_label(f"Joint {name}")
        wanted = middle(grip) + by
        drag(page, grip, by)
        assert middle(grip) == pytest.approx(wanted, abs=2.5)
    x = design(page)["joints"]["C"]["fixed"][0]
    page.keyboard.press("Shift+ArrowLeft")
    assert design(settled(page))["joints"]["C"]["fixed"][0] < x


def apply_as_shown(page, button):
    """The button changes the keys that it shows, and no others."""
    button.wait_for()
    shown = dict(line.split(" = ", 1) for line in button.locator("code").all_inner_texts())
    expected = changed(design(page), {key: typed_value(text) for key, text in shown.items()})
    assert expected != design(page)
    button.click()
    assert design(settled(page)) == expected


def test_advice_comes_with_a_button_that_applies_it(page):
    start(page, GEARS.replace("24", "17"))
    assert figure(page, "undercut_teeth") > 0
    apply_as_shown(page, page.locator("#checks .apply").first)
    assert figure(page, "undercut_teeth") == 0


def test_a_refusal_without_a_mechanism_has_that_button_too(page):
    start(page, 'kind = "geneva"\nslots = 4\ncenter_distance = 80\npin = 60\n')
    apply_as_shown(page, page.locator("#faults .apply"))
    assert figure(page, "step_deg") == 90


def test_a_pitch_curve_can_be_drawn_or_dropped_in(page, server):
    start(page, GEARS.replace("gear-pair", "friction-pair").partition("ellipse")[0] + 'radius = "40"\n')
    page.click("#draw")
    turn = np.linspace(0, 2 * np.pi, 25)
    stroke(page, middle(page.locator("#stage")) + 80 + 66 * np.cos(turn) + 55j * np.sin(turn))
    page.locator('.given input[name="pitch.outline"]').wait_for()
    assert figure(settled(page), "ratio_max") / figure(page, "ratio_min") == pytest.approx(1.2**2, abs=0.05)
    drop(page, "egg.svg", '<svg width="99mm" viewBox="0 0 99 99"><circle cx="50" cy="50" r="25"/></svg>')
    page.locator("#painted :text('egg.svg')").wait_for()
    assert figure(settled(page), "center_distance_mm") == pytest.approx(50, abs=0.01)
    assert server.files() == []


def test_saving_and_changes_from_another_editor(page, server):
    file = server.folder / "design.toml"
    start(page, FOUR_BAR)
    field(page, "crank").fill("30")
    page.keyboard.press("Control+s")
    page.locator("#saved:text-is('saved')").wait_for()
    assert file.read_text() == FOUR_BAR.replace("35", "30")
    file.write_text(FOUR_BAR + "# theirs\n")
    page.locator("#painted :text('# theirs')").wait_for()
    enter(page, "crank", 31)
    file.write_text(FOUR_BAR + "# again\n")
    page.click("text=Decide later")
    page.keyboard.press("Control+s")
    page.locator("text=Overwrite it").wait_for()
    assert (design(page)["crank"], file.read_text()) == (31, FOUR_BAR + "# again\n")
    page.click("text=Overwrite it")
    page.locator("#saved:text-is('saved')").wait_for()
    assert "crank = 31" in file.read_text()


def test_a_plugin_has_a_form_and_its_search_can_be_stopped_and_its_crash_loses_nothing(page):
    start(page, unruly("none") + "reach = 14\n")
    field(page, "reach").focus()
    assert page.inner_text("#help") == "reach: How far it <b>reaches</b>."
    page.keyboard.press("ArrowUp")
    assert design(settled(page))["reach"] == 14.5
    field(page, "trouble").fill("search")
    page.locator("progress[value]").wait_for()
    page.click("#stop")
    assert settled(page).inner_text("#verdict") == "Stopped"
    assert "crashed" in enter(page, "trouble", "crash").inner_text("#faults")
    assert enter(page, "trouble", "none").inner_text("#verdict").startswith("Passes")
    page.reload()
    assert design(settled(page))["reach"] == 14.5


def test_users_text_stays_text(page):
    text = "</textarea><img id=bold src=x>"
    start(page, f'# {text}\n{FOUR_BAR}[parts."{text}"]\n', f"{text}.toml")
    assert text in page.inner_text("#faults")
    assert text in page.inner_text("#painted")
    assert text in page.inner_text("#form")
    assert page.locator("#bold").count() == 0
