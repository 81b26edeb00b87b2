"""How a wrong design is worded, and how units are switched."""

import math

import pytest

from centrode import Cam, FourBar, GearPair, InputError

LENGTHS = {"frame": 4, "crank": 1.4, "coupler": 3.6, "rocker": 2.8}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"crank": -1}, "crank = -1: should be greater than 0."),
        ({"crank": True}, "crank = True: should be a number."),
        ({"crank": float("nan")}, "crank = nan: "),
        ({"cuopler": 3}, "cuopler: unknown key. Did you mean coupler?"),
        ({"thickness": 3}, "thickness: unknown key. It belongs under [stock]."),
        ({"plates": {"units": "in"}}, "plates.units: unknown key. It belongs at the top of the file"),
        ({"output": {"tolerance": 5}}, "output.tolerance = 5, outside the limits"),
        ({"format": 2}, "format = 2: "),
    ],
)
def test_an_error_names_the_key_and_the_value(keys, message):
    with pytest.raises(InputError) as refusal:
        FourBar(**LENGTHS | keys)
    assert message in str(refusal.value)


def test_lists_count_from_one():
    with pytest.raises(InputError, match=r"segments\[2\]\.over = -5"):
        Cam(segments=[{"rise": 5, "over": 180}, {"fall": 5, "over": -5}])


def test_inches_switch_what_is_typed_and_leave_the_defaults_their_size():
    design = FourBar(units="in", **LENGTHS)
    assert (design.in_mm().crank, design.in_mm().stock.thickness) == pytest.approx((35.56, 5))
    again = FourBar(**design.as_dict()).in_mm()
    assert (again.crank, again.stock.thickness, again.tolerance) == pytest.approx((35.56, 5, 0.005))
    assert FourBar(**LENGTHS).stock.thickness == 5


def test_a_python_function_is_as_good_as_its_formula():
    figures = [
        GearPair(pitch={"ratio": ratio}, teeth={"count": 24, "module": 2}).analyse().figures
        for ratio in ("1 + 0.2*cos(phi)", lambda phi: 1 + 0.2 * math.cos(phi))
    ]
    assert figures[1] == pytest.approx(figures[0], rel=1e-6)
