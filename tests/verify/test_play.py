"""A slider-crank written out by hand, against the closed form of its error."""

import numpy as np
import pytest

from centrode.geometry.contour import Region
from centrode.geometry.jet import asin, cis, cos
from centrode.geometry.motion import Pose, fixed, sliding, turning
from centrode.geometry.shapes import circle, rectangle, rounded_hull
from centrode.model import FRAME, Body, Hardware, Mechanism, Part, Pivot, Scheme, Slide, cycle
from centrode.verify.verdict import inspect

CRANK, ROD = 30, 90


def lean(t):
    return -asin(np.sin(t) * (CRANK / ROD))


MOTIONS = {
    FRAME: fixed(),
    "crank": turning(lambda t: t),
    "rod": lambda t: Pose(CRANK * cis(t), lean(t)),
    "slider": sliding(lambda t: CRANK * cos(t) + ROD * cos(lean(t))),
}
PIVOTS = [
    Pivot("O", {FRAME: 0j, "crank": 0j}),
    Pivot("A", {"crank": CRANK + 0j, "rod": 0j}),
    Pivot("B", {"rod": ROD + 0j, "slider": 0j}),
]


def slider_crank(radial, side):
    """Each of the six holes has the radial clearance, and the block has the other on each side."""

    def holes(*places):
        return [circle(2 + radial, at) for at in places]

    regions = {
        FRAME: (
            Region(
                rectangle(-20 - 20j, 150 + 20j), [*holes(0), rectangle(45 - (5 + side) * 1j, 135 + (5 + side) * 1j)]
            ),
            0,
        ),
        "crank": (Region(rounded_hull([0, CRANK], 6), holes(0, CRANK)), 6),
        "rod": (Region(rounded_hull([0, ROD], 6), holes(0, ROD)), 12),
        "slider": (Region(rectangle(-8 - 5j, 8 + 5j), holes(0)), 0),
    }
    parts = [Part(name, region, MOTIONS[name], 5, z, link=name) for name, (region, z) in regions.items()]
    pins = [("O", 0, 11, FRAME, 0), ("A", 6, 11, "rod", 0), ("B", 0, 17, "rod", ROD)]
    hardware = [Hardware(name, "pin", 4, length, z, fixed(), on=on, at=at) for name, z, length, on, at in pins]
    bodies = [Body(name, motion, points={"D": 0j} if name == "rod" else {}) for name, motion in MOTIONS.items()]
    scheme = Scheme(bodies=bodies, joints=[*PIVOTS, Slide("slider")], input="crank", output="slider", supply="linkage")
    return inspect(Mechanism(parts=parts, inputs=cycle(), hardware=hardware, scheme=scheme))


@pytest.mark.parametrize(("radial", "side"), [(0.05, 0.1), (0.0, 0.2), (0.1, 0.0)])
def test_the_error_is_each_clearance_times_the_force_on_it(radial, side):
    mechanism = slider_crank(radial, side)
    assert not mechanism.failures
    slope = np.arcsin(np.sin(mechanism.inputs) * CRANK / ROD)
    expected = 6 * radial / np.cos(slope) + side * abs(np.tan(slope))
    (curve,) = mechanism.curves
    assert (curve.name, curve.values) == ("play_error_mm", pytest.approx(expected, abs=1e-4))
    assert mechanism.figures["play_error_mm"] == pytest.approx(expected.max(), abs=1e-4)
    # A load on the rod's end passes whole through two holes at A and two at O.
    assert mechanism.figures["path_play_error_mm"] == pytest.approx(4 * radial, abs=1e-5)
