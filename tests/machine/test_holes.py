import math

import pytest
import shapely

from centrode import InputError
from centrode.inputs.design_file import changed
from centrode.machine.holes import shaft_room
from centrode.settings import PartOptions
from tests.firing import fires
from tests.shop.plates import built, disc


def shaft_hole(units="mm", **options):
    part = built(disc(radius=100), units=units, parts={"disc": options}).parts[0]
    return shapely.Polygon(part.polygon().interiors[0])


@pytest.mark.parametrize(
    ("bore", "keyway", "width", "across"),
    [(0.5, "ansi", 0.125, 0.560), (0.5, 0.125, 0.125, 0.560), (1, "ANSI", 0.25, 1.114), (0.375, 0.094, 0.094, 0.421)],
)
def test_an_inch_keyway_has_the_sizes_of_ansi_b17_1(bore, keyway, width, across):
    hole = shapely.transform(shaft_hole("in", bore=bore, keyway=keyway), lambda points: points / 25.4)
    assert hole.bounds[2] - hole.bounds[0] == pytest.approx(across, abs=6e-4)
    assert hole.intersection(shapely.box(bore / 2, -9, 9, 9)).bounds[3] == pytest.approx(width / 2)


@pytest.mark.parametrize(("square", "reach"), [(True, 5), (0, 5), (45, 5 * math.sqrt(2))])
def test_a_square_bore_has_the_bore_as_its_side(square, reach):
    hole = shaft_hole(bore=10, square=square)
    assert (hole.area, hole.bounds[2]) == pytest.approx((100, reach))


def test_the_corners_of_a_square_bore_must_stay_inside_the_part():
    check = fires(built(disc(radius=20), parts={"disc": {"bore": 30, "square": True}}), "feature", "fail")
    assert check.value == pytest.approx(20 - 15 * math.sqrt(2), abs=0.01)
    with pytest.raises(InputError, match="drives by itself"):
        shaft_hole(bore=10, square=True, keyway=True)


@pytest.mark.parametrize(
    ("options", "room"),
    [
        ({}, 5),
        ({"keyway": True}, math.hypot(6.4, 1.5)),
        ({"keyway": True, "bore": 4}, 2),
        ({"square": True, "bore": 8}, math.hypot(4, 4)),
        ({"hub": True, "flat": 1}, 10),
        ({"bolt_circle": {"diameter": 30, "hole": 4}, "hub": True}, 17),
    ],
)
def test_the_room_round_a_shaft(options, room):
    assert shaft_room(PartOptions(**options), 10) == pytest.approx(room)


def test_a_broken_wall_gives_its_remedy_as_a_change():
    check = fires(built(disc(), parts={"disc": {"bore": 43}}), "feature", "fail")
    assert not built(disc(), **changed({}, check.change)).failures
