"""Random dwell linkages."""

from tests.assembling import assert_assembles
from tests.robustness.kinds.linkages import SHARED
from tests.robustness.luck import between, pick, sometimes
from tests.synthesis.dwell.resting import assert_rests


def dwell_linkage(rng):
    size = pick(rng, 20, 100, 100, 600)

    def length(low, high):
        return between(rng, low * size, high * size)

    design = {"frame": size, "crank": length(0.15, 0.5), "coupler": length(0.6, 1.5), "rocker": length(0.6, 1.4)}
    given = [length(0, 2), length(-0.8, 0.8)]
    point = pick(rng, "ball", "ball", "order-4", "order-5", "order-5", "chebyshev", "burmester", given)
    design |= {"point": point, "position": between(rng, 0, 360), "accuracy": pick(rng, 0.001, 0.01, 0.05)}
    design |= sometimes(rng, 0.3 * (point != "burmester"), output="slotted-rocker")
    drag_link = {key: length(0.4, 0.7) for key in ("crank", "coupler", "follower")}
    design |= sometimes(rng, 0.35, drag_link=drag_link | sometimes(rng, 0.3, phase=between(rng, 0, 360)))
    return design | sometimes(rng, 0.25, load={"rpm": 120, "masses": {"B": 0.5}})


def inspect(design, files):
    assert_rests(files)
    assert_assembles(files)


DRAWS, INSPECT = {"dwell-linkage": dwell_linkage}, {"dwell-linkage": inspect}

BASE = {"frame": 100, "crank": 35, "coupler": 100, "rocker": 85}
SIX = BASE | {"position": 210, "point": "ball"}
DRAG_LINK = {"crank": 55, "coupler": 60, "follower": 50}

CHANGES = {
    "dwell-linkage": [
        (
            SIX | {"load": {"rpm": 60}},
            {"frame": 98, "crank": 33, "coupler": 97, "rocker": 82, "position": 200, "point": "order-4"}
            | {"output.type": "slotted-rocker", "accuracy": 0.02, "speed_share": 0.1, "length_error": 0.1, **SHARED},
        ),
        (
            SIX | {"point": {"arm": 60, "angle": 120}, "output": "slotted-rocker", "load": {}},
            {"point.arm": 62, "point.angle": 118, "pivot": 400, "load.torque": 3},
        ),
        (BASE | {"position": 250, "point": "burmester"}, {"link": 300}),
        (
            SIX | {"drag_link": DRAG_LINK},
            {f"drag_link.{key}": 52 for key in DRAG_LINK}
            | {"drag_link.frame": 18, "drag_link.phase": 40, "plates.bridge": False},
        ),
    ]
}
