"""Random linkages of every kind, what their files must show, and a change for each of their keys."""

import numpy as np

from tests.assembling import assert_assembles
from tests.robustness.luck import chance, pick


class Ruler:
    """Lengths about one size, from a watch's to a crane's. Coarse ones often add up exactly, into change points."""

    def __init__(self, rng):
        self.rng, self.size = rng, float(pick(rng, 4, 20, 50, 50, 50, 100, 100, 400, 2000))
        self.steps = pick(rng, 4, 4, 1000, 1000, 1000)

    def signed(self, low, high):
        return round(self.rng.uniform(low, high) * self.steps) * self.size / self.steps

    def __call__(self, low, high):
        return self.signed(low, high) or self.size / self.steps

    def point(self, reach=1.5):
        return [self.signed(-reach, reach), self.signed(-reach, reach)]


def with_options(rng, ruler, design, *, spanned=True):
    size = ruler.size
    plates = {"pin": size / pick(rng, 8, 16, 25), "width": size / pick(rng, 3, 5, 7), "fit": pick(rng, 0, size / 400)}
    plates |= {"gap": pick(rng, 0, size / 20), "bridge": True}
    design["plates"] = {key: value for key, value in plates.items() if chance(rng, 0.6 if key == "bridge" else 0.2)}
    if spanned and chance(rng, 0.12):
        start = int(rng.integers(-200, 200))
        design["span"] = [start, start + pick(rng, 3, 40, 100, 500)]
    if chance(rng, 0.4):
        load = {"rpm": 300, "acceleration": -20, "gravity": True, pick(rng, "force", "mass", "torque"): 8}
        design["load"] = {key: value for key, value in load.items() if chance(rng, 0.5)}
    if chance(rng, 0.2):
        crank = pick(rng, {"thickness": size / 4}, {"hub": True}, {"bore": size / 8}, {"flat": size / 400})
        design["parts"] = {"crank": crank}
    if size <= 20 and chance(rng, 0.3):
        design |= {"units": "in", "stock": {"thickness": 0.25}}
    return design


def four_bar(rng):
    ruler = Ruler(rng)
    design = {key: ruler(0.7, 2) for key in ("frame", "crank", "coupler", "rocker")}
    design[pick(rng, "crank", "crank", *design)] = ruler(0.15, 0.8)
    design["branch"] = pick(rng, "open", "crossed")
    return with_options(rng, ruler, design | ({"point": ruler.point()} if chance(rng, 0.6) else {}))


def slider_crank(rng):
    ruler = Ruler(rng)
    design = {"crank": ruler(0.2, 1), "rod": ruler(0.4, 3), "offset": pick(rng, 0, ruler.signed(-1, 1))}
    design["side"] = pick(rng, "ahead", "behind")
    design = with_options(rng, ruler, design | ({"point": ruler.point()} if chance(rng, 0.4) else {}))
    design["plates"].pop("bridge", None)
    return design


def slotted_link(rng):
    ruler = Ruler(rng)
    design = {"frame": ruler(0.2, 2), "crank": ruler(0.2, 2), "driver": pick(rng, "crank", "slot")}
    if chance(rng, 0.15):
        design["crank"] = design["frame"]
        design |= {"intermittent": chance(rng, 0.5)} if design["driver"] == "slot" else {}
    elif chance(rng, 0.5):
        design["offset"] = ruler.signed(-0.6, 0.6)
    return with_options(rng, ruler, design)


def variable_structure(rng):
    ruler = Ruler(rng)
    crank, coupler = ruler(0.3, 0.8), ruler(0.7, 2)
    rocker = coupler + ruler.signed(0, 2)
    frame = crank + rocker - coupler
    key, value = pick(rng, ("rocker", rocker), ("a", rocker / crank), ("mu", rocker / (frame + crank)))
    design = {"crank": crank, "coupler": coupler, key: value, "special_position": pick(rng, "rebound", "pass")}
    if chance(rng, 0.7):
        design["pivot_shift"] = ruler(0.1, 0.9 * frame / ruler.size)
    return with_options(rng, ruler, design, spanned=False)


def group(rng, ruler, fixed, moving, links):
    """One more joint, on a two-link group of any of the five kinds. It hangs from a joint that moves."""
    driver = pick(rng, moving[-1], *moving)
    other = pick(rng, *fixed[1:] * 3, *(joint for joint in (*fixed, *moving) if joint != driver))

    def guide(*carriers):
        return {"on": pick(rng, *carriers), "through": ruler.point(0.8), "angle": pick(rng, 0, 90, 35, -120)}

    way, line = pick(rng, "ahead", "behind"), guide("frame", "frame", "frame", *links[1:])
    pin = {"pin": [driver, other], "lengths": [ruler(1, 2.2), ruler(1, 2.2)], "side": pick(rng, "left", "right")}
    slot = {"slot": pick(rng, [other, driver], [driver, other]), "length": ruler(0.5, 3), "side": way}
    return pick(
        rng,
        pin,
        pin,
        {"slider": driver, "length": ruler(1, 3), "guide": line, "side": way},
        slot | {"offset": pick(rng, 0, ruler.signed(-0.4, 0.4))},
        {"yoke": driver, "guide": line, "angle": pick(rng, 90, 60, -100)},
        {"guides": [guide("frame"), guide(*links)]},
    )


def linkage(rng):
    ruler = Ruler(rng)
    joints = {"O": {"fixed": pick(rng, [0, 0], ruler.point(0.3))}, "P": {"fixed": [ruler(0.8, 2), ruler.signed(-1, 1)]}}
    joints["A"] = {"crank": "O", "length": ruler(0.2, 0.6), "angle": pick(rng, 0, 0, 50)}
    moving, links = ["A"], ["crank"]
    for name in "BCDE"[: pick(rng, 1, 1, 2, 2, 2, 3, 4)]:
        joint = joints[name] = group(rng, ruler, ["O", "P"], moving, links)
        moving.append(name)
        if "pin" not in joint or joint["pin"] == ["A", "P"]:
            joint["links"] = [f"first-{name}", f"second-{name}"]
            links += joint["links"]
        if chance(rng, 0.3):
            joints[f"{name}1"] = {"on": pick(rng, *links[-2:]), "at": ruler.point(1)}
            moving.append(f"{name}1")
    return with_options(rng, ruler, {"joints": {name: joints[name] for name in rng.permutation(list(joints)).tolist()}})


DRAWS = {
    "four-bar": four_bar,
    "slider-crank": slider_crank,
    "slotted-link": slotted_link,
    "variable-structure": variable_structure,
    "linkage": linkage,
}


def lengths_of(design):
    """The distances between joints that the design asks for."""
    if design["kind"] == "linkage":
        for name, joint in design["joints"].items():
            ends = joint.get("pin") or [joint.get("crank") or joint.get("slider") or joint.get("slot", [None])[0]]
            yield from zip(ends, [name] * 2, joint.get("lengths") or [joint.get("length")], strict=False)
    else:
        crank = "CA" if design["kind"] == "slotted-link" else "OA"
        for key, ends in {"frame": "OC", "crank": crank, "coupler": "AB", "rod": "AB", "rocker": "CB"}.items():
            yield *ends, design.get(key)


def inspect(design, files):
    unit = 25.4 if design.get("units") == "in" else 1
    for one, other, length in lengths_of(design):
        if length:
            apart = abs(files.position(one) - files.position(other))
            assert np.allclose(apart, length * unit, rtol=1e-7, atol=1e-7), f"{one}-{other} is not {length}"
    # A folded linkage keeps two pins over each other, and then the files do not show which hole is whose.
    if all(check["code"] != "output-at-rest" for check in files.report["checks"]):
        assert_assembles(files)


INSPECT = dict.fromkeys(DRAWS, inspect)

LOAD = {"load.rpm": 90, "load.acceleration": 30, "load.gravity": True, "load.masses.A": 2}
LOAD |= {"load.forces.A": [5, 8], "load.torques.crank": 2, "load.force": 20, "load.mass": 1}
PLATES = {"plates.width": 19, "plates.pin": 3, "plates.fit": 0.3, "plates.gap": 2}
SHARED = LOAD | PLATES
LOADED = {"load": {"rpm": 60}}
SPAN = {"span": [10, 80]}
BRIDGE = {"plates.bridge": False}
FAMILY = {"crank": 30, "coupler": 80}
CRANK = {"O": {"fixed": [0, 0]}, "P": {"fixed": [100, 0]}, "A": {"crank": "O", "length": 30}}
DRAG_LINK = {"P": {"fixed": [15, 0]}, "B": {"pin": ["A", "P"], "lengths": [40, 45], "side": "left"}}
JOINTS = CRANK | {
    "B": {"pin": ["A", "P"], "lengths": [90, 70], "side": "left"},
    "D": {"on": ["A", "B"], "at": [50, 40]},
}
SLIDES = CRANK | {
    "S": {"slot": ["P", "A"], "length": 170, "links": ["lever", "block"]},
    "X": {"guides": [{"through": [-110, 0], "angle": 90}, {"on": "lever"}]},
}

CHANGES = {
    "four-bar": [
        (
            {"frame": 100, "crank": 35, "coupler": 90, "rocker": 70, **LOADED},
            {"frame": 95, "crank": 30, "coupler": 85, "rocker": 75, "branch": "crossed", "point": [40, 30]}
            | {"load.torque": 3, **SHARED, **SPAN},
        ),
        ({"frame": 25, "crank": 70, "coupler": 65, "rocker": 75}, BRIDGE),
    ],
    "slider-crank": [
        (
            {"crank": 30, "rod": 100, **LOADED},
            {"crank": 25, "rod": 90, "offset": 15, "side": "behind", "point": [40, 30], **SHARED, **SPAN},
        ),
    ],
    "slotted-link": [
        (
            {"frame": 21, "crank": 75, "driver": "slot", **LOADED},
            {"frame": 25, "crank": 70, "driver": "crank", "offset": 8, "load.torque": 3, **SHARED, **SPAN, **BRIDGE},
        ),
        ({"frame": 40, "crank": 40, "driver": "slot"}, {"intermittent": False}),
    ],
    "variable-structure": [
        (
            {**FAMILY, "rocker": 120, **LOADED},
            {"crank": 25, "coupler": 70, "rocker": 110, "pivot_shift": 28, "special_position": "pass"}
            | {"load.torque": 3, **SHARED},
        ),
        ({**FAMILY, "a": 2.8, "special_position": "pass"}, {"a": 4.5, **BRIDGE}),
        ({**FAMILY, "mu": 1.2}, {"mu": 1.15}),
    ],
    "linkage": [
        (
            {"joints": JOINTS, **LOADED},
            {"joints.P.fixed": [95, 5], "joints.A.length": 25, "joints.A.angle": 20, "joints.B.lengths": [85, 75]}
            | {"joints.B.pin": ["P", "A"], "joints.B.side": "right", "joints.B.links": ["coupler", "rocker"]}
            | {"joints.D.on": "P-B", "joints.D.at": [40, 30], "joints.A.crank": "P", "follow": "B"}
            | {"load.torque": 3, **SHARED, **SPAN},
        ),
        ({"joints": CRANK | DRAG_LINK}, BRIDGE),
        (
            {"joints": JOINTS | {"S": {"slider": "B", "length": 120, "guide": {}}}},
            {"joints.S.slider": "D", "joints.S.guide.through": [0, 9], "joints.S.guide.angle": 9}
            | {"joints.S.guide.on": "crank", "joints.S.guide.joints": ["P", "O"]},
        ),
        ({"joints": JOINTS | {"Y": {"yoke": "B", "guide": {"through": [0, 120]}}}}, {"joints.Y.yoke": "D"}),
        (
            {"joints": SLIDES},
            {"joints.S.slot": ["A", "P"], "joints.S.offset": 12}
            | {"joints.X.guides": [{"joints": ["P", "S"]}, {"on": "frame", "through": [-120, 0], "angle": 80}]},
        ),
    ],
}
REFUSED = {"slider-crank": ({"crank": 30, "rod": 100}, {"load.torque": 3, "plates.bridge": True})}
