"""The page as a reader meets it. Shapes are read back from the drawing and measured against the page's own ruler."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import centrode
from centrode.exporters.folder import export_failure
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed, sliding
from centrode.geometry.shapes import circle, polygon
from centrode.model import Part, Series, cycle
from centrode.settings import Output
from tests.exporters.models import WARNING, disc_and_roller
from tests.reading import SAMPLES, Folder, as_points, distances


def loops(page, part):
    """A part's contours in pixels, with y upward."""
    text = page.get_attribute(f'#stage path[data-part="{part}"]', "d")
    pairs = [[pair.split(",") for pair in loop.rstrip(" z").split()] for loop in text.split("M")[1:]]
    return [np.array(loop, float) @ [1, -1j] for loop in pairs]


def line(points):
    return shapely.LineString([(p.real, p.imag) for p in [*points, points[0]]])


def middle(points):
    return as_points(line(points).convex_hull.centroid)[0]


def pixels_a_mm(page):
    width = page.evaluate("parseFloat(document.getElementById('ruler').style.width)")
    return width / float(page.inner_text("#ruler").removesuffix(" mm"))


def angle(page):
    return float(page.input_value("#slider"))


def slide(page, input_deg):
    page.evaluate(
        "to => { const slider = document.getElementById('slider'); slider.value = to;"
        " slider.dispatchEvent(new Event('input')); }",
        float(input_deg),
    )


def centre_of(page, selector):
    box = page.locator(selector).bounding_box()
    return complex(box["x"] + box["width"] / 2, -box["y"] - box["height"] / 2)


def corner_of_stage(page):
    box = page.locator("#stage").bounding_box()
    return complex(box["x"], -box["y"])


def in_sight(page, points):
    box = page.locator("#stage").bounding_box()
    return points[(points.real > 0) & (points.real < box["width"]) & (points.imag < 0) & (-points.imag < box["height"])]


@pytest.fixture(scope="module")
def gears(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gears")
    mechanism = centrode.load(SAMPLES / "elliptical-gears.toml", changes={"teeth.backlash": 0, "kit": None}).build()
    centrode.export(mechanism, folder, to=["dxf", "html"])
    return Folder(folder)


def test_the_slider_puts_the_dxf_outlines_at_the_poses_of_motion_csv(visit, gears):
    page = visit(gears.path / "report.html")
    bore = max(loops(page, "driver")[1:], key=lambda loop: line(loop).length)
    scale, origin = pixels_a_mm(page), middle(bore)
    for row in [0, 101, 333, len(gears.inputs) - 2]:
        slide(page, gears.inputs[row])
        for name in ("driver", "driven"):
            drawn = (loops(page, name)[0] - origin) / scale
            assert len(drawn) > 200
            assert distances(drawn, gears.placed(name, row).exterior).max() < 0.2 / scale


def test_a_close_up_shows_teeth_in_contact(visit, gears):
    page = visit(gears.path / "report.html")
    page.click("#close-up")
    scale = pixels_a_mm(page)
    assert scale > 15
    for input_deg in [0, 77.25, 200.1]:
        slide(page, input_deg)
        driver, driven = (loops(page, name)[0] for name in ("driver", "driven"))
        assert distances(in_sight(page, driver), line(driven)).min() < 2 * gears.tolerance * scale + 0.3


def test_contact_holds_far_beyond_single_precision(visit):
    """Discs of 2 m, a ten-thousandth of a millimetre apart, where a float's step is 0.0002 mm."""
    parts = [
        Part("a", Region(circle(2000)), fixed(0j, 0.3), 5, tolerance=1e-4),
        Part("b", Region(circle(1500)), fixed(3500.0001, 1), 5, tolerance=1e-4),
    ]
    empty = {"checks": [], "contacts": [], "sketches": [], "hardware": [], "joints": {}}
    mechanism = disc_and_roller(parts=parts, output=Output(tolerance=1e-4), **empty)
    page = visit(replace(mechanism, checks=[replace(WARNING, part=None, place=2000 + 0j)]))
    page.click("button.check")
    page.click("#close-up")
    for _ in range(35):
        page.press("#stage", "+")
    scale, (a, b) = pixels_a_mm(page), (in_sight(page, loops(page, name)[0]) for name in "ab")
    assert scale == pytest.approx(6e5, rel=0.01)
    assert (b.real.mean() - a.real.mean()) / scale == pytest.approx(1e-4, abs=2e-5)


def test_a_click_on_a_warning_goes_to_its_angle_and_marks_the_place(visit):
    page = visit(disc_and_roller(), motion="no-preference")
    assert not page.is_visible("#stage .mark")
    page.click(".warn button.check")
    assert (angle(page), page.inner_text("#play")) == (123, "Play")
    marked = centre_of(page, "#stage .mark") - corner_of_stage(page) - middle(loops(page, "disc")[1])
    assert marked / pixels_a_mm(page) == pytest.approx(26 * np.exp(1j * np.radians(123)), abs=0.1)
    page.keyboard.press("Escape")
    assert not page.is_visible("#stage .mark")


def test_failed_html_opens_at_the_fault(visit, tmp_path):
    parts = disc_and_roller().parts
    mechanism = disc_and_roller(parts=[parts[0], replace(parts[1], motion=fixed(33j))], contacts=[])
    page = visit(export_failure(mechanism, tmp_path), motion="no-preference")
    assert 10 < angle(page) == pytest.approx(mechanism.failures[0].input_deg)
    assert page.is_visible("#stage .mark")
    assert page.is_visible("#lens")
    assert page.locator(".check").first.inner_text().startswith("Collision")
    assert page.inner_text("#play") == "Play"


def test_it_plays_and_pauses(visit):
    page = visit(disc_and_roller(), motion="no-preference")
    page.evaluate("new Promise(done => setInterval(() => slider.valueAsNumber > 2 && done(), 20))")
    page.click("#play")
    stopped = angle(page)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert angle(page) == stopped > 0


def test_the_charts_cursor_follows_the_input_and_sets_it(visit):
    page = visit(disc_and_roller())
    slide(page, 90)
    assert float(page.inner_text(".reading")) == pytest.approx(864**0.5 - 24, abs=0.006)
    assert centre_of(page, ".dot").real == pytest.approx(centre_of(page, ".across:text-is('90°')").real, abs=1.5)
    page.click(".plot")
    assert angle(page) == pytest.approx(180, abs=2)


def test_it_works_from_the_keyboard(visit):
    page = visit(disc_and_roller())
    whole, start = pixels_a_mm(page), middle(loops(page, "disc")[1])
    for key in ["Tab", ".", ".", "ArrowLeft"]:
        page.keyboard.press(key)
    assert angle(page) == 1
    assert middle(loops(page, "disc")[1]) - start == pytest.approx(40, abs=0.2)
    page.keyboard.press("+")
    assert pixels_a_mm(page) == pytest.approx(1.6 * whole, rel=1e-3)
    page.keyboard.press("0")
    assert pixels_a_mm(page) == whole
    page.press("#slider", "PageUp")
    assert angle(page) == 11
    page.fill("#angle", "42.25")
    assert angle(page) == 42.25
    page.press(".warn button.check", "Enter")
    assert angle(page) == 123


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(visit):
    page = visit(disc_and_roller())
    whole, bore = pixels_a_mm(page), middle(loops(page, "disc")[1])
    spot = bore + corner_of_stage(page)
    page.mouse.move(spot.real, -spot.imag)
    page.mouse.wheel(0, -200)
    page.locator("#stage:not(.whole)").wait_for()
    page.mouse.down()
    page.mouse.move(spot.real + 50, -spot.imag + 20)
    page.mouse.up()
    assert pixels_a_mm(page) > 1.5 * whole
    assert middle(loops(page, "disc")[1]) - bore == pytest.approx(50 - 20j, abs=1.5)


def test_layers_and_parts_can_be_switched(visit):
    page = visit(disc_and_roller())
    assert page.get_attribute("#stage .centrode", "d").count("M") == 2
    page.uncheck("[data-layer=centrode]")
    assert page.get_attribute("#stage .centrode", "d") == ""
    page.uncheck("input[data-part=roller]")
    assert loops(page, "roller") == []


def test_a_cycle_may_start_anywhere_and_run_backward(visit):
    page = visit(disc_and_roller(cycle(np.radians(-100), np.radians(-250))))
    assert angle(page) == -100
    page.click(".warn button.check")
    assert angle(page) == 123 - 360
    offset = (middle(loops(page, "disc")[0]) - middle(loops(page, "disc")[1])) / pixels_a_mm(page)
    assert offset == pytest.approx(6 * np.exp(1j * np.radians(123)), abs=0.03)


def test_a_broken_mechanism_is_still_drawn(visit):
    parts = [
        Part("bow", Region(polygon([0, 10 + 10j, 10, 12j])), fixed(), 5),
        Part("lost", Region(circle(2)), sliding(lambda t: (3 - t) ** 0.5), 5),
    ]
    curves = [Series("gaps_mm", np.where(cycle() < 3, np.nan, 1.0)), Series("nothing", np.full(721, np.inf))]
    with np.errstate(invalid="ignore"):
        page = visit(disc_and_roller(parts=parts, contacts=[], curves=curves))
    assert (len(loops(page, "bow")[0]), len(loops(page, "lost")), page.inner_text(".reading")) == (5, 1, "–")
    slide(page, 300)
    assert (loops(page, "lost"), float(page.inner_text(".reading"))) == ([], 1)


def test_users_text_stays_text(visit):
    text = "</script></title><b id='bold'>\"&amp;{{ 7*7 }}<!--"
    disc, *others = disc_and_roller().parts
    mechanism = disc_and_roller(
        name=text,
        parts=[replace(disc, name=text), *others],
        contacts=[],
        checks=[replace(WARNING, message=text, part=text)],
        figures={text: text},
        joints={text: np.zeros(721, complex)},
        design={"name": text},
    )
    page = visit(mechanism)
    page.click(".warn button.check")
    assert page.title() == page.inner_text("h1") == page.inner_text(".check-message") == text
    assert page.text_content("#stage .joint text") == text
    assert (page.locator("#bold").count(), angle(page)) == (0, 123)


@pytest.mark.parametrize(("width", "media"), [(320, "screen"), (700, "screen"), (680, "print")])
def test_nothing_is_wider_than_a_phone_or_a_sheet(visit, gears, width, media):
    page = visit(gears.path / "report.html", width=width, media=media)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert len(in_sight(page, loops(page, "driven")[0])) == len(loops(page, "driven")[0])
    assert page.is_visible("#slider") == (media == "screen")


def test_without_scripts_the_mechanism_stands_still(browser, gears):
    page = browser.new_page(java_script_enabled=False)
    page.goto((gears.path / "report.html").as_uri())
    driver, driven = (page.locator(".poster use").nth(i).bounding_box() for i in range(2))
    assert driver["x"] < driven["x"] < driver["x"] + driver["width"]
    assert page.locator(".curve").first.is_visible()
    assert not page.is_visible("#play")
    page.close()


def test_a_notebook_shows_the_page(visit, tmp_path):
    (tmp_path / "notebook.html").write_text("<meta charset=utf-8>" + disc_and_roller()._repr_html_(), encoding="utf-8")
    frame = visit(tmp_path / "notebook.html").frame_locator("iframe")
    assert frame.locator("#stage path[data-part=disc]").get_attribute("d").count("M") == 2
