"""A design in inches is the same design 25.4 times as large, and one that runs the other way is its mirror image."""

import numpy as np
import pytest
from shapely import affinity

from centrode.design import from_data

MOVES = [{"rise": 0.5, "over": 100}, {"dwell": 60}, {"fall": 0.5, "over": 200}]
FOUR_BAR = {"frame": 4, "crank": 1.4, "coupler": 4, "rocker": 3.4}
DESIGNS = {
    "gear-pair": {"pitch": {"ratio": "1 + 0.2*cos(phi)"}, "teeth": {"count": 20, "module": 0.1, "backlash": 0.005}},
    "friction-pair": {"pitch": {"radius": "2 + 0.3*cos(phi)"}},
    "rolling-guide": {"pole": {"radius": "1.5 + 0.2*cos(phi)", "circle": 5}, "span": [0, 200]},
    "eccentric": {"stroke": 1, "max_pressure_angle": 20, "follower": {"roller_radius": 0.3}},
    "cam": {"segments": MOVES, "base_radius": 1.5, "follower": {"roller_radius": 0.3}},
    "copier": {"workpiece": {"radius": "2 + 0.2*cos(3*phi)"}, "stylus_radius": 0.3, "cutter_radius": 0.2},
    "four-bar": FOUR_BAR | {"point": [2, 1]},
    "slider-crank": {"crank": 1, "rod": 3, "offset": 0.5},
    "slotted-link": {"frame": 3, "crank": 1.2, "offset": 0.4},
    "variable-structure": {"crank": 1.2, "coupler": 3.2, "a": 4},
    "linkage": {
        "joints": {"O": {"fixed": [0, 1]}, "A": {"crank": "O", "length": 1}, "Y": {"yoke": "A", "guide": {}}},
    },
    "dwell-linkage": FOUR_BAR | {"position": 210, "point": "ball", "length_error": 0.001},
}
# These follow the stock, the tolerance or the list of common pin sizes, none of which scale.
UNSCALED = ("error", "play", "mass", "levels", "stack", "gouge", "stock")


@pytest.mark.parametrize("kind", DESIGNS)
def test_lengths_scale_and_angles_stay(kind):
    small, large = (
        from_data({"kind": kind, "units": units, "output": {"tolerance": 2e-4}, **DESIGNS[kind]}).build()
        for units in ("mm", "in")
    )
    for name, value in small.figures.items():
        if isinstance(value, float) and (not any(word in name for word in UNSCALED) or name.startswith("dwell")):
            scaled = value * 25.4 ** ("_mm" in name)
            assert large.figures[name] == pytest.approx(scaled, rel=1e-5, abs=1e-6), name
    for name, places in small.joints.items():
        assert large.joints[name] == pytest.approx(25.4 * places, abs=1e-5)
    for name in {"driver", "driven", "cam", "eccentric", "copier"} & set(small.poses):
        grown = affinity.scale(small.part(name).polygon().exterior, 25.4, 25.4, origin=(0, 0))
        assert grown.hausdorff_distance(large.part(name).polygon().exterior) <= 2.2 * large.tolerance


@pytest.mark.parametrize("follower", ["roller", "flat"])
def test_a_cam_that_turns_the_other_way_is_mirrored(follower):
    one, other = (
        from_data(
            {"kind": "cam", "units": "in", "segments": MOVES, "direction": direction}
            | {"follower": {"type": follower, "offset": offset}}
        ).build()
        for direction, offset in (("clockwise", 0.2), ("counter-clockwise", -0.2))
    )
    mirrored = affinity.scale(one.part("cam").polygon(), -1, 1, origin=(0, 0))
    assert mirrored.hausdorff_distance(other.part("cam").polygon()) <= 2.2 * one.tolerance


def test_the_crossed_branch_mirrors_the_open_one():
    at = np.arange(0, 360, 3)
    opened, crossed = (
        from_data({"kind": "four-bar", **FOUR_BAR, "branch": branch, "point": [2, way]}).positions(way * at)["D"]
        for branch, way in (("open", 1), ("crossed", -1))
    )
    assert crossed == pytest.approx(opened.conjugate())
