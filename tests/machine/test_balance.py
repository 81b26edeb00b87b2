"""Balancing, against the centroids of the polygons that are cut."""

import numpy as np
import pytest

from centrode import InputError
from centrode.design import from_data
from tests.firing import fires

CAM = {"kind": "cam", "base_radius": 40, "segments": [{"rise": 6, "over": 100}, {"fall": 6, "over": 260}]}
CAM |= {"load": {"rpm": 3000, "force": 500}}
GEARS = {"kind": "gear-pair", "pitch": {"ellipse": {"eccentricity": 0.3}}, "teeth": {"module": 2, "count": 24}}


def unbalance(mechanism, *names):
    """In kg·mm."""
    shapes = ((mechanism.part(name), mechanism.part(name).polygon()) for name in names)
    return abs(
        sum(1e-9 * part.density * part.thickness * s.area * complex(*s.centroid.coords[0]) for part, s in shapes)
    )


def test_holes_take_away_a_cams_shaking_force():
    plain = from_data(CAM | {"parts": {"cam": {"keyway": True}}}).build()
    drilled = from_data(CAM | {"parts": {"cam": {"keyway": True, "balance": "holes"}}}).build()
    assert plain.figures["shaking_force_max_n"] == pytest.approx(
        unbalance(plain, "cam") * (100 * np.pi) ** 2 / 1000, rel=1e-3
    )
    assert unbalance(drilled, "cam") < 0.01 * unbalance(plain, "cam")
    assert drilled.figures["shaking_force_max_n"] < 0.01 * plain.figures["shaking_force_max_n"]
    assert drilled.part("cam").polygon().exterior.equals(plain.part("cam").polygon().exterior)


def test_where_holes_cannot_do_it_a_counterweight_does():
    design = from_data(GEARS | {"parts": {"driver": {"balance": "holes", "keyway": True}}})
    drilled = design.build()
    change = fires(drilled, "balance", "warn").change | {"parts.driver-counterweight.material": "brass"}
    mechanism = design.with_changes(change | {"parts.driven.balance": "counterweight"}).build()
    for wheel in ("driver", "driven"):
        assert unbalance(mechanism, wheel, f"{wheel}-counterweight") < 0.02 * unbalance(mechanism, wheel)
        assert np.array_equal(mechanism.poses[wheel], mechanism.poses[f"{wheel}-counterweight"])


def test_a_part_that_does_not_turn_on_a_pivot_cannot_be_balanced():
    with pytest.raises(InputError, match=r"parts\.follower\.balance: only a part that turns"):
        from_data(CAM | {"parts": {"follower": {"balance": "holes"}}}).build()
