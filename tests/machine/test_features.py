import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import centrode
from centrode import InputError
from centrode.geometry.contour import Region
from centrode.geometry.motion import fixed, turning
from centrode.geometry.shapes import circle
from centrode.inputs.design_file import changed
from centrode.machine.mass import mass_properties
from centrode.model import Hardware, Series
from tests.reading import check_of, read_loops
from tests.shop.plates import SPIN, bar, built, disc, lobe


def shaft_hole(**options):
    return shapely.Polygon(built(disc(radius=100), parts={"disc": options}).parts[0].polygon().interiors[0])


def advised(check):
    """The key and the value that a remedy names."""
    key, value = re.search(r'Set (\S+) (?:to|=) "?([\d.]*\d|\w+)', check.remedy).groups()
    return {key: value if value.isalpha() else float(value)}


@pytest.mark.parametrize(
    ("bore", "width", "depth"), [(6, 2, 1), (8, 2, 1), (8.5, 3, 1.4), (20, 6, 2.8), (110, 28, 6.4)]
)
def test_a_standard_keyway_has_the_sizes_of_din_6885(bore, width, depth):
    hole = shaft_hole(bore=bore, keyway=True)
    assert hole.bounds[2] - hole.bounds[0] == pytest.approx(bore + depth, abs=1e-3)
    assert hole.intersection(shapely.box(bore / 2 + 0.1, -99, 99, 99)).bounds[3] == pytest.approx(width / 2)


def test_a_keyway_turns_to_its_angle_and_a_flat_goes_opposite():
    hole = shaft_hole(bore=10, keyway={"width": 2.5, "depth": 2, "angle": 90}, flat=0.5)
    assert hole.bounds == pytest.approx((-5, -4.5, 5, 7), abs=1e-3)


def test_a_flat_takes_a_circular_segment():
    segment = 25 * math.acos(0.8) - 4 * 3
    assert shaft_hole(bore=10, flat=1).area == pytest.approx(25 * math.pi - segment, abs=0.02)


def test_lengths_in_inches_are_converted_but_standard_sizes_are_not():
    options = {"bore": 0.5, "keyway": True, "hub": {"length": 0.25}}
    part = built(disc(), units="in", parts={"disc": options}).parts[0]
    assert part.polygon().interiors[0].bounds[2] == pytest.approx(6.35 + 2.3)
    assert (part.hub.diameter, part.hub.length) == pytest.approx((25.4, 6.35))


def test_bolt_holes_are_circles_in_the_cut_file(tmp_path):
    bolts = {"diameter": 26, "hole": 4, "count": 3, "angle": 90}
    centrode.export(built(disc(), parts={"disc": {"bolt_circle": bolts}}), tmp_path, to="dxf")
    holes = read_loops(tmp_path / "dxf" / "disc.dxf")[2:]
    centers = sorted((complex(*hole.centroid.coords[0]) for hole in holes), key=np.angle)
    assert centers == pytest.approx(13 * np.exp(1j * np.radians([-150, -30, 90])), abs=1e-6)
    assert [hole.area for hole in holes] == pytest.approx([4 * math.pi] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "amount", "words"),
    [
        ({"bore": 43}, 1.5, "the outline"),
        ({"bore": 30, "keyway": {"width": 8, "depth": 6, "angle": 40}}, math.hypot(21, 4) - 20, "the outline"),
        ({"bolt_circle": {"diameter": 38, "hole": 4}}, 1, "the outline by 1 mm at"),
        ({"bolt_circle": {"diameter": 50, "hole": 4}}, 7, "the outline"),
        ({"bolt_circle": {"diameter": 13, "hole": 4}}, 0.5, "the shaft's hole"),
        ({"keyway": True, "bolt_circle": {"diameter": 16, "hole": 4}}, 0.4, "the shaft's hole by 0.4 mm at 0°"),
        ({"bolt_circle": {"diameter": 20, "hole": 6, "count": 12}}, 6 - 20 * math.sin(math.pi / 12), "next bolt"),
        ({"hub": 24, "bolt_circle": {"diameter": 26, "hole": 4}}, 1, "the hub's edge"),
        ({"hub": 44}, 2, "the outline"),
        ({"hub": 9}, 0.5, "the shaft's hole"),
        ({"keyway": 12}, 2, "the sides of the bore"),
        ({"flat": 6}, 1, "the shaft's axis"),
        ({"keyway": True, "flat": {"depth": 1, "angle": 0}}, 5 * (math.acos(0.8) + math.asin(0.3)), "the keyway"),
    ],
)
def test_a_feature_that_breaks_through_says_by_how_much_and_what_works(options, amount, words):
    (failure,) = built(disc(), parts={"disc": options}).failures
    assert (failure.code, failure.part) == ("feature", "disc")
    assert -failure.value == pytest.approx(amount, abs=2e-3)
    assert words in failure.message
    ((key, value),) = advised(failure).items()
    feature, _, field = key.removeprefix("parts.disc.").partition(".")
    table = options.get(feature) if isinstance(options.get(feature), dict) else {}
    assert not built(disc(), parts={"disc": options | {feature: table | {field: value} if field else value}}).failures


def test_a_bolt_hole_keeps_clear_of_the_kinds_own_holes():
    tables = {"parts": {"lobe": {"bolt_circle": {"diameter": 20, "hole": 3, "angle": 37}}}}
    (failure,) = built(lobe(), **tables).failures
    assert "another hole" in failure.message
    assert not built(lobe(), **changed(tables, advised(failure))).failures


def test_a_thin_wall_warns_only_if_the_user_chose_it():
    warning = check_of(built(disc(), parts={"disc": {"bore": 38}}), "feature")
    assert (warning.status, warning.value) == ("warn", pytest.approx(1, abs=1e-3))
    assert check_of(built(disc(), **changed({}, advised(warning))), "feature").status == "pass"
    assert check_of(built(disc(bore=38)), "feature").status == "pass"


def test_a_ring_takes_bolts_but_no_bore():
    ring = replace(disc(bore=None), region=Region(circle(30), [circle(20)]))
    assert not built(ring, parts={"disc": {"bolt_circle": {"diameter": 50, "hole": 4}}}).failures
    assert "bore = 0" in built(ring, parts={"disc": {"bore": 8}}).failures[0].remedy


def test_a_blank_shares_the_holes_but_not_the_hub():
    options = {"bore": 12, "keyway": True, "flat": 1, "bolt_circle": {"diameter": 32, "hole": 3}, "hub": True}
    blank = disc("blank", 25, motion=None, bore=None, blank_of="disc")
    model, blank = built(disc(), blank, parts={"disc": options}).parts
    assert len(blank.polygon().interiors) == 5
    assert all(a.equals(b) for a, b in zip(model.polygon().interiors, blank.polygon().interiors, strict=True))
    assert blank.hub is None


@pytest.mark.parametrize("table", ["wheel", "back"])
def test_the_plates_of_a_body_share_their_shaft(table):
    plates = [disc("back", body="wheel"), disc("front", 15, z=5, body="wheel")]
    back, front = built(*plates, parts={table: {"bore": 8, "keyway": True}}).parts
    assert back.polygon().interiors[0].bounds[2] == front.polygon().interiors[0].bounds[2] == pytest.approx(5)


@pytest.mark.parametrize(
    ("parts", "key"),
    [
        ({"disk": {"bore": 3}}, "Did you mean disc"),
        ({"disc": {"bore": 4, "keyway": True}}, "parts.disc.keyway"),
        ({"disc": {"keyway": 2.7}}, "parts.disc.keyway.depth"),
        ({"disc": {"bore": 0, "flat": 1}}, "parts.disc.flat"),
        ({"disc": {"flat": True}}, "parts.disc.flat"),
        ({"disc": {"bolt_circle": {"diameter": 30}}}, "parts.disc.bolt_circle.hole"),
        ({"blank": {"bore": 3}}, "parts.disc.bore"),
    ],
)
def test_wrong_options_name_their_key(parts, key):
    with pytest.raises(InputError, match=key):
        built(disc(), disc("blank", motion=None, blank_of="disc"), parts=parts)


def arm(z):
    """Passes within 6 mm of the origin at input 90°."""
    return replace(disc("arm", bore=None, z=z), region=Region(circle(4, 20j)), motion=turning(lambda t: t, 30))


@pytest.mark.parametrize(
    ("others", "key"),
    [([arm(5)], "side"), ([arm(8), disc("under", z=-5)], "length"), ([arm(5), disc("under", 7, z=-5)], "")],
)
def test_a_hub_may_not_hit_a_neighbour(others, key):
    tables = {"parts": {"disc": {"hub": {"diameter": 20}}}}
    (failure,) = built(disc(), *others, **tables).failures
    assert (failure.code, failure.value, failure.input_deg) == ("hub", pytest.approx(4, abs=1e-3), pytest.approx(90))
    if key:
        assert f"hub.{key}" in failure.remedy
        assert not built(disc(), *others, **changed(tables, advised(failure))).failures


def test_a_hub_lets_its_shaft_through_but_hits_a_pin():
    def status(item):
        return check_of(built(disc(), extra={"hardware": [item]}, parts={"disc": {"hub": 20}}), "hub").status

    assert status(Hardware("shaft", "shaft", 10, 30, -5, SPIN)) == "pass"
    assert status(Hardware("pin", "pin", 4, 10, 6, fixed(11))) == "fail"


def test_mass_of_an_eccentric_disc_with_a_hub(tmp_path):
    eccentric = replace(disc(), region=Region(circle(30, 8j)))
    mechanism = built(eccentric, stock={"density": 2700}, parts={"disc": {"hub": {"diameter": 20, "length": 7}}})
    centrode.export(mechanism, tmp_path, to=[])
    (found,) = json.loads((tmp_path / "report.json").read_text())["parts"]
    plate, hub, bore = 2700e-9 * math.pi * np.array([900 * 5, 100 * 7, 25 * 12])
    mass, inertia = plate + hub - bore, plate * (450 + 64) + hub * 50 - bore * 12.5
    assert found["mass_kg"] == pytest.approx(mass) == mechanism.figures["mass_kg"]
    assert found["center_of_mass_mm"] == pytest.approx([0, 8 * plate / mass], abs=1e-6)
    assert found["inertia_kg_mm2"] == pytest.approx(inertia)
    assert found["central_inertia_kg_mm2"] == pytest.approx(inertia - (8 * plate) ** 2 / mass)


def test_mass_of_a_bar_about_its_corner():
    mass, center, inertia = mass_properties(bar("bar", 30, 10))
    assert (mass, center, inertia) == pytest.approx((1500 * 7850e-9, 15 + 5j, mass * (900 + 100) / 3))


@pytest.mark.parametrize(
    "name", ["../x", "a/b", "a\\b", "=1+1", "-a", "a,b", "a\nb", "", "nul", "a.b", "x" * 61, "DISC"]
)
def test_an_unsafe_part_name_is_refused(name):
    with pytest.raises(InputError, match="name"):
        built(disc(), disc(name, motion=None))


@pytest.mark.parametrize(
    "extra",
    [
        {"attachments": {"../notes.txt": ""}},
        {"attachments": {"Report.json": ""}},
        {"joints": {"@SUM(1)": np.zeros(721)}},
        {"joints": {"disc": np.zeros(721)}},
        {"curves": [Series("input_deg", np.zeros(721))]},
    ],
)
def test_other_unsafe_names_are_refused(extra):
    with pytest.raises(InputError):
        built(disc(), extra=extra)


def test_a_wall_just_below_the_x_axis_is_at_0_degrees():
    mechanism = built(disc(), parts={"disc": {"bolt_circle": {"diameter": 39, "hole": 4, "count": 1, "angle": -0.01}}})
    assert mechanism.failures[0].message.endswith(" at 0°.")
