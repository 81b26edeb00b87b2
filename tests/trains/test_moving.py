import cmath

import numpy as np
import pytest

import centrode
from centrode.geometry.transform import Transform
from centrode.model import cycle
from centrode.trains.moving import Move
from centrode.verify.verdict import inspect


@pytest.fixture(scope="module")
def pair():
    pitch = {"ratio": "1 + 0.2*cos(phi) + 0.1*sin(2*phi)"}
    return centrode.GearPair(pitch=pitch, teeth={"count": 20, "module": 2, "backlash": 0.1}).assemble()


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_moved_pair_meshes_as_before_and_every_point_goes_where_it_is_sent(pair, mirrored):
    place, axes = Transform(30 + 5j, 1.0, mirrored), {"driver": Transform(0j, 0.7, mirrored)}
    move = Move(mechanism=pair, inputs=cycle(), name="a", place=place, axes=axes, law=lambda t: t + np.pi / 2)
    moved = inspect(move.result())
    assert not moved.failures
    assert moved.figures["play_min_mm"] == pytest.approx(0.1, abs=0.015)
    for name in ("driver", "driven"):
        (position, angle), (new_position, new_angle) = pair.poses[name], moved.poses[f"a-{name}"]
        mark, new_mark = (m.part(n).region.holes[0].circle.center for m, n in ((pair, name), (moved, f"a-{name}")))
        path = np.roll((position + np.exp(1j * angle) * mark)[:-1], -180)
        sent = (path.conjugate() if mirrored else path) * cmath.rect(1, 1.0) + 30 + 5j
        assert (new_position + np.exp(1j * new_angle) * new_mark)[:-1] == pytest.approx(sent, abs=1e-7)
