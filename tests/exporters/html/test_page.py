"""What can be told from the page's text, with no browser."""

import json
import re
import tomllib
from dataclasses import replace
from html import unescape
from itertools import pairwise
from urllib.parse import unquote

import numpy as np
import pytest

import centrode
from centrode.exporters import html
from centrode.exporters.html import live
from centrode.exporters.html.animation import animation
from centrode.exporters.html.charts import charts
from centrode.exporters.html.packing import packed
from centrode.exporters.html.text import as_toml, number
from centrode.exporters.scene import bodies
from centrode.geometry.contour import Contour, Region, Trace
from centrode.geometry.curves import polar
from centrode.geometry.jet import cis
from centrode.geometry.motion import turning
from centrode.model import Check, Mechanism, Part, Series, cycle
from centrode.settings import Output
from tests.exporters.models import WARNING, disc_and_roller


def unpacked(column):
    step, text = column
    alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
    words = re.findall(r"[g-z0-9_-]*[A-Za-f]", text)
    folded = np.array([sum(alphabet.index(c) % 32 << 5 * i for i, c in enumerate(word)) for word in words])
    return step * np.cumsum(np.where(folded % 2, -(folded + 1) // 2, folded // 2))


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def chart_of(values, **options):
    return charts(disc_and_roller(curves=[Series("lift_mm", values, **options)]))


def rippled_wheel(ripples, tolerance, inputs):
    curve = polar(lambda t: 1000 + 2 * cis(ripples * t).imag)
    outline = Contour([Trace(curve, *ends) for ends in pairwise(np.linspace(0, 2 * np.pi, 2 * ripples + 1))])
    wheel = Part("wheel", Region(outline), turning(lambda t: t + 0.4 * cis(t).imag), 5, tolerance=tolerance)
    return Mechanism(parts=[wheel], inputs=inputs, output=Output(tolerance=tolerance))


@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_packed_numbers_come_back_within_half_a_step(scale):
    values = np.random.default_rng(1).normal(0, scale, 500)
    assert abs(unpacked(packed(values, 1e-6)) - values).max() <= 0.51e-6


@pytest.mark.parametrize("poses", [720, 120_000])
def test_poses_are_within_the_tolerance_at_the_rows_and_between_them(poses):
    data = data_of(html.page(rippled_wheel(5, 0.005, np.linspace(0, 2 * np.pi, poses + 1))))
    inputs, _, _, angles = map(unpacked, data["bodies"][0]["track"][0])
    at = np.random.default_rng(2).uniform(0, 2 * np.pi, 20_000)
    assert 1002 * abs(np.interp(np.degrees(at), inputs, angles) - at - 0.4 * np.sin(at)).max() < 0.005 / 3
    assert len(inputs) < 4000


def test_a_thousand_teeth_with_many_poses_and_noisy_curves_stay_under_2_mb():
    inputs = np.linspace(0, 2 * np.pi, 120_001)
    mechanism = rippled_wheel(1000, 0.005, inputs)
    noise = np.random.default_rng(3).normal(size=len(inputs))
    page = html.page(
        replace(
            mechanism,
            parts=[mechanism.parts[0], replace(mechanism.parts[0], name="mate")],
            curves=[Series(f"noise_{i}", np.where(noise > 2, np.nan, noise)) for i in range(6)],
            checks=[WARNING] * 2000,
            design={"points": noise[:20_000].tolist()},
        )
    )
    assert len(page.encode()) < 2e6
    assert data_of(page)["tolerance"] == 0.005


def test_outlines_too_fine_for_the_room_are_coarsened_and_the_page_says_so(monkeypatch):
    mechanism = rippled_wheel(20, 1e-4, cycle())
    assert animation(mechanism, bodies(mechanism), room=10**7)["tolerance"] == 1e-4
    monkeypatch.setattr(live, "_ANIMATION_ROOM", 20_000)
    page = html.page(mechanism)
    data = data_of(page)
    x, y, _ = map(unpacked, data["bodies"][0]["loops"][0])
    assert len(json.dumps(data["bodies"])) < 20_000
    assert abs(np.hypot(x, y) - 1000 - 2 * np.sin(20 * np.arctan2(y, x))).max() < data["tolerance"]
    assert f"drawn here within {data['tolerance']:g} mm" in page


def test_the_same_mechanism_gives_the_same_bytes_and_names_no_address():
    page = html.page(disc_and_roller())
    assert page == html.page(disc_and_roller())
    assert not re.search(r"https?:|src=|@import|url\((?!#)", page)


def test_every_file_is_linked_and_every_link_is_a_file(tmp_path):
    mechanism = disc_and_roller(attachments={"some notes.txt": "text"})
    files = centrode.export(mechanism, tmp_path, to=["html", "dxf", "points"])
    links = re.findall(r'<a href="([^"]*)"', (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert {tmp_path / unquote(link) for link in links} == set(files) - {tmp_path / "report.html"}


def test_failures_come_first_then_warnings_each_with_value_limit_and_remedy():
    checks = [Check("fine", "pass", "Fine.", remedy="Unsaid."), WARNING, Check("bad", "fail", "Bad.", np.nan, np.inf)]
    page = html.page(disc_and_roller(checks=checks))
    assert re.findall(r'check-message">(.*?)<', page)[:3] == ["Bad.", WARNING.message, "Fine. "]
    assert all(
        text in page for text in ["Value </span><b>31.5</b>", "Limit <b>30</b>", "Make it larger.", "Fails 1 of"]
    )
    assert "Unsaid." not in page


def test_figures_are_in_words_and_parts_have_their_sizes():
    page = html.page(disc_and_roller())
    assert '<dt>Greatest pressure angle</dt><dd data-figure="pressure_angle_max_deg">11.537°</dd>' in page
    assert '<dt>Self locking</dt><dd data-figure="self_locking">no</dd>' in page
    assert re.findall(r'"Size">(.*?)<', page) == ["40 × 40", "20 × 20", "56 × 56"]
    assert float(re.findall(r'"Mass, g">(.*?)<', page)[1]) == pytest.approx(np.pi * 100 * 5 * 7.85e-3, abs=0.01)
    # A disc of radius 20 about (6, 0), less a hole of radius 3 about the origin.
    assert re.findall(r'"Centre of mass">(.*?)<', page)[0] == f"{6 * 400 / 391:.2f}, 0"


def test_an_inch_design_is_shown_in_inches():
    check = Check("wall", "warn", "The wall is 12.7 mm wide.", 12.7, 25.4, unit="mm")
    mechanism = disc_and_roller(checks=[check], units="in", figures={"stroke_mm": 50.8})
    page = html.page(mechanism).replace("\xa0", " ")
    for text in ["Value </span><b>0.5 in</b>", "The wall is 0.5 in wide.", '"stroke_mm">2 in<', ">1.5748 × 1.5748<"]:
        assert text in page
    assert charts(mechanism)[0].summary == "0 to 0.4724\xa0in"
    assert data_of(page)["unit"] == ["in", 25.4]


def test_timing_curves_are_the_first_charts_and_are_lanes():
    found = charts(disc_and_roller(curves=[Series("ratio", cycle()), Series("timing.geneva_deg", cycle())]))
    assert [(chart.title, chart.is_lane) for chart in found] == [("Geneva", True), ("Ratio", False)]


def test_an_attached_design_is_listed_with_its_caption_and_picture():
    attachments = {"second.toml": '# Error <0.3 mm\nkind = "cam"', "second.svg": "<svg/>"}
    page = html.page(disc_and_roller(attachments=attachments), list(attachments))
    assert re.search(r'(?s)base64,PHN2Zy8\+".*?<span>Error &lt;0.3 mm</span>\s*<a href="second.toml"', page)


def test_a_kerf_is_stated():
    assert "kerf" not in html.page(disc_and_roller())
    assert "kerf of 0.2 mm" in html.page(disc_and_roller(output=Output(kerf=0.2)))


def test_the_design_reads_back_as_toml():
    design = {
        "kind": "cam",
        "name": 'A "cam" <é>\n\x7f',
        "parts": {"left arm": {"hub": {"length": 1e-7}}},
        "kit": {},
        "segments": [{"rise": 2.5, "law": {"name": "x"}}, {}],
        "points": [[0, 1.5], [2, {"a": True}]],
    }
    assert tomllib.loads("\n".join(as_toml(design))) == design
    shown = "".join(re.findall(r"(?s)<pre>(.*?)</pre>", html.page(disc_and_roller(design=design))))
    assert tomllib.loads(unescape(shown)) == design


@pytest.mark.parametrize(
    ("value", "text"), [(-0.0, "0"), (-2.5, "−2.5"), (3e-5, "0.00003"), (1234567.8, "1234570"), (np.nan, "none")]
)
def test_numbers(value, text):
    assert number(value) == text


def test_a_chart_draws_its_curve_and_limit_on_the_scale_of_its_ticks():
    (chart,) = chart_of(10 * np.sin(cycle()), limits=(15.0,))
    at, values = zip(*((tick.at, float(tick.text.replace("−", "-"))) for tick in chart.up), strict=True)
    scale = np.polynomial.Polynomial.fit(at, values, 1)
    x, y = np.array(re.findall(r"([\d.]+),([\d.]+)", chart.line), float).T
    assert scale(y) == pytest.approx(10 * np.sin(x / 100 * 2 * np.pi), abs=0.01)
    assert scale(chart.limits[0].at) == pytest.approx(15, abs=0.01)


def test_a_dwell_gets_an_enlarged_band_and_its_span_wraps():
    whole, enlarged = chart_of(50 - 50 * np.cos(cycle()), limits=(0.0, 0.1), spans_deg=((-36.0, 18.0),))
    assert whole.spans == [(0, 5), (90, 100)]
    assert enlarged.limits[0].at - enlarged.limits[1].at > 30


def test_a_pole_does_not_flatten_a_chart_and_a_gap_breaks_its_line():
    (chart,) = chart_of(np.where(abs(cycle() - 1) < 0.1, np.nan, np.tan(cycle())))
    assert 3 < chart.data["top"] < 20
    assert "run off the chart" in chart.summary
    assert chart.line.count("M") == 2


def test_a_short_true_peak_is_shown_whole():
    (chart,) = chart_of(np.sin(cycle()) + 100 * np.exp(-(((cycle() - 1) / 0.1) ** 2)))
    assert chart.data["top"] > 100


def test_rounding_noise_is_a_flat_line():
    (chart,) = chart_of(2 + 1e-13 * np.sin(cycle()))
    assert (chart.line, chart.summary) == ("M0,50 100,50h0", "Constant at 2\N{NO-BREAK SPACE}mm")
