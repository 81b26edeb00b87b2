"""Random Geneva drives and trains."""

import numpy as np

from tests.robustness.kinds.gears import assert_follows_its_law
from tests.robustness.luck import between, pick, sometimes


def geneva(rng):
    design = {"slots": int(rng.integers(3, 19)), "center_distance": between(rng, 80, 400)}
    return (
        design | sometimes(rng, 0.3, pin=between(rng, 8, 20)) | sometimes(rng, 0.3, clearance=between(rng, 0.05, 0.4))
    )


def _turning(rng):
    ratio = f"1 + {between(rng, 0, 0.3)}*cos({pick(rng, 1, 1, 2)}*phi)"
    gears = {"kind": "gear-pair", "pitch": {"ratio": ratio}, "teeth": {"count": pick(rng, 24, 30), "module": 3}}
    return pick(
        rng, gears, gears, {"kind": "geneva", "slots": pick(rng, 3, 4), "center_distance": between(rng, 90, 150)}
    )


def _last(rng):
    crank = between(rng, 20, 40)
    lift = [{"rise": between(rng, 5, 15), "over": 120}, {"dwell": 120}]
    return pick(
        rng,
        {"kind": "slider-crank", "crank": crank, "rod": between(rng, 90, 160)},
        {"kind": "four-bar", "frame": 110, "crank": crank, "coupler": 110, "rocker": between(rng, 70, 100)},
        {"kind": "cam", "segments": [*lift, {"fall": lift[0]["rise"], "over": 120}]},
    )


def train(rng):
    last = _last(rng) | sometimes(rng, 0.5, phase=between(rng, 0, 360))
    return {"stages": [{"name": "first", **_turning(rng)}, {"name": "last", **last}]}


def inspect_geneva(design, files):
    assert np.isclose(np.ptp(files.columns["driven.angle_deg"]), 360 / design["slots"])


def inspect_train(design, files):
    """Gears keep their law, and the last stage's crank or cam turns with the wheel that drives it."""
    first, last = design["stages"]
    if first["kind"] == "gear-pair":
        assert_follows_its_law(first, files, "first-")
    driver = "last-cam" if last["kind"] == "cam" else "last-crank"
    assert np.ptp(np.unwrap(files.angle(driver) - files.angle("first-driven"))) < 1e-6
    assert abs(files.position(driver) - files.position("first-driven")).max() < 1e-6


DRAWS, INSPECT = {"geneva": geneva, "train": train}, {"geneva": inspect_geneva, "train": inspect_train}

PLATES = {"plates.width": 16, "plates.pin": 5, "plates.fit": 0.3, "plates.gap": 2}
GEARS = {"name": "gears", "kind": "gear-pair", "teeth": {"count": 24, "module": 3}}
PRESS = {"name": "press", "kind": "slider-crank", "crank": 25, "rod": 100}
ROCKER = {"name": "rocker", "kind": "four-bar", "frame": 100, "crank": 30, "coupler": 100, "rocker": 70}

DRAG_LINK = ROCKER | {"frame": 25, "crank": 70, "coupler": 65, "rocker": 75}

REFUSED = {"geneva": ({"slots": 4, "center_distance": 100}, {"plates.bridge": True})}
CHANGES = {
    "geneva": [
        (
            {"slots": 4, "center_distance": 100, "rpm": 10},
            {"slots": 5, "center_distance": 90, "pin": 9, "clearance": 0.2, "rpm": 20, **PLATES},
        )
    ],
    "train": [
        (
            {"stages": [ROCKER, ROCKER | {"name": "other"}], "load": {}},
            {"stages[2].name": "last", "stages[2].phase": 30, "stages[2].orientation": 100, "load.torque": 2}
            | {"stages[2].same_shaft_as": "rocker", "stages[2]": PRESS, **PLATES},
        ),
        (
            {"stages": [GEARS, PRESS], "motion": {"steady": {"start": 15, "end": 40, "over": 90}}, "load": {}},
            {"motion.steady.start": 18, "motion.steady.end": 38, "motion.steady.over": 80, "load.force": 5}
            | {("motion",): ({"dwell": 40},), "motion": {"law": "25*cos(phi)"}},
        ),
        ({"stages": [DRAG_LINK]}, {"plates.bridge": False}),
        ({"stages": [GEARS], "motion": {"ratio": "1 + 0.1*cos(phi)"}}, {"motion.ratio": "1 + 0.2*cos(phi)"}),
    ],
}
