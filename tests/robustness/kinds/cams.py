"""Random eccentrics, cams and copiers, and a change for each of their keys."""

import math

import numpy as np

from tests.profiles.cams.copying import assert_copies, points_file
from tests.profiles.cams.following import ACCELERATIONS, assert_cam_follows, assert_eccentric_follows, evaluated
from tests.robustness.luck import between, pick, sometimes

LAWS = [*ACCELERATIONS, "constant-velocity"]


def sized(rng):
    """A length that sets the design's size, in its units, and the keys that every kind here has."""
    size, inches = math.exp(rng.uniform(math.log(3), math.log(150))), rng.random() < 0.15
    unit = 25.4 if inches else 1
    blank = {"allowance": between(rng, 0, 0.4 * size / unit), "shape": pick(rng, "outline", "bar", "plate")}
    keys = sometimes(rng, inches, units="in") | sometimes(rng, 0.35, blank=blank)
    return size / unit, keys | sometimes(rng, 0.2, output={"tolerance": pick(rng, 0.001, 0.02, 0.05) / unit})


def follower(rng, size, kind):
    keys = {"type": kind} | sometimes(rng, "flat" not in kind, roller_radius=between(rng, 0.15 * size, size))
    if "rocker" in kind:
        keys["pivot_distance"] = between(rng, 5 * size, 10 * size)
        keys |= sometimes(rng, 1 - (kind != "rocker") / 2, arm=between(rng, 0.7, 1.05) * keys["pivot_distance"])
    return keys | sometimes(rng, 0.5 * (kind != "rocker"), offset=between(rng, -0.6 * size, 0.6 * size))


def running(rng):
    load = {"rpm": between(rng, 10, 1500), "mass": between(rng, 0, 3), "force": between(rng, 0, 400)}
    return sometimes(rng, 0.4, load=load | sometimes(rng, 0.5, spring_rate=3, efficiency=0.9))


def eccentric(rng):
    size, keys = sized(rng)
    kind = pick(rng, "roller", "roller", "rocker")
    travel = [{"stroke": between(rng, size, 2 * size)}, {"eccentricity": between(rng, size / 2, size)}]
    radius = [
        {"max_pressure_angle": between(rng, 8, 30) + 15 * (kind == "rocker")},
        {"pitch_radius": between(rng, 2 * size, 6 * size)},
        {"radius_ratio": between(rng, 2.5, 7)},
    ]
    keys |= pick(rng, *travel, *[{"swing": between(rng, 5, 25)}] * (kind == "rocker")) | pick(rng, *radius)
    keys |= {"follower": follower(rng, size, kind), "direction": pick(rng, "clockwise", "counter-clockwise")}
    held = pick(rng, "frame", "frame", "eccentric", "roller", "follower")
    return keys | {"fixed": held} | (running(rng) if held in ("frame", "eccentric") else {})


def segments(rng, stroke, total):
    ups, downs = (rng.dirichlet(np.full(rng.integers(1, 3), 6)) * stroke for _ in range(2))
    moves = [("rise", up) for up in ups.tolist()] + [("fall", down) for down in downs.tolist()]
    moves = [*moves, *[("dwell", 0)] * rng.integers(0, 4)]
    moves = [moves[i] for i in rng.permutation(len(moves))]
    times = np.array([rng.uniform(0.05, 1) if key == "dwell" else rng.uniform(1, 2) for key, _ in moves])
    times = (times / times.sum() * total).tolist()
    return [
        {"dwell": time} if key == "dwell" else {key: amount, "over": time, "law": pick(rng, *LAWS)}
        for (key, amount), time in zip(moves, times, strict=True)
    ]


def wave(rng, height):
    """A periodic formula that spans about `height`, perhaps with corners."""
    first, second = between(rng, 0.3, 0.5) * height, between(rng, 0, 0.12) * height
    text = (
        f"{first:.4g}*cos({rng.integers(1, 3)}*phi + {between(rng, 0, 6)}) + {second:.4g}*sin({rng.integers(2, 5)}*phi)"
    )
    return pick(rng, text, text, text, f"max({text}, {-first / 2:.4g})", f"min({text}, {first / 2:.4g})")


def table_of(formula, quantity, step, digits):
    angles = np.arange(0, 360 + step, step)
    rows = zip(angles, evaluated(formula, np.radians(angles)), strict=True)
    return f"angle,{quantity}\n" + "".join(f"{angle},{value:.{digits}f}\n" for angle, value in rows)


def cam(rng):
    size, keys = sized(rng)
    form = pick(rng, "disc", "disc", "groove", "conjugate", "linear")
    kind = pick(rng, "roller", "rocker", *["flat", "flat-rocker"] * (form in ("disc", "conjugate")))
    keys |= {"form": form, "follower": follower(rng, size, kind)} | running(rng)
    stroke = between(rng, 3, 14) if "rocker" in kind else between(rng, 0.3 * size, 1.2 * size)
    length = between(rng, 10 * size, 25 * size)
    table = {"table": "lift.csv", "files": {"lift.csv": table_of(wave(rng, stroke), "lift", pick(rng, 2, 5, 10), 4)}}
    listed = {"segments": segments(rng, stroke, length if form == "linear" else 360)}
    keys |= pick(rng, listed, listed, listed, {"lift": wave(rng, stroke)}, table)
    if form == "linear":
        keys["follower"].pop("offset", None)
        keys["follower"] |= {"pivot_distance": between(rng, size, 3 * size)} if kind == "rocker" else {}
        keys |= {} if "segments" in keys else {"length": length}
        return keys | sometimes(rng, 0.5, height=between(rng, size, 3 * size))
    keys |= sometimes(rng, 0.4, base_radius=between(rng, 1.5 * size, 4 * size))
    keys |= sometimes(rng, 0.2, max_pressure_angle=between(rng, 20, 50))
    keys |= sometimes(rng, 0.2, min_curvature_radius=between(rng, 0.05 * size, 0.5 * size))
    keys |= sometimes(rng, 0.5 * (form == "groove"), clearance=pick(rng, 0, between(rng, 0, 0.02 * size)))
    keys |= {"direction": pick(rng, "clockwise", "counter-clockwise")}
    return keys if rng.random() < 0.6 else special(rng, keys, size, stroke)


def special(rng, keys, size, stroke):
    """The cam with a knife edge, the best offset, a polynomial, a drop or a given outline."""
    disc, slides = keys["form"] == "disc", "rocker" not in keys["follower"]["type"]
    if disc and slides and rng.random() < 0.5:
        keys["follower"] = {"type": "knife"} | sometimes(rng, 0.5, offset=between(rng, -0.4 * size, 0.4 * size))
    keys = {key: value for key, value in keys.items() if key not in ("segments", "lift", "table", "files")}
    if disc and rng.random() < 0.4:
        angles = np.linspace(0, math.tau, pick(rng, 9, 36, 120), endpoint=False)
        points = (3 * size + evaluated(wave(rng, size), angles)) * np.exp(1j * angles)
        keys.pop("base_radius", None)
        return keys | {"outline": "cam.csv", "files": {"cam.csv": points_file(points[:: pick(rng, 1, -1)])}}
    keys["follower"] |= sometimes(rng, 0.4 * slides, offset="best")
    over = between(rng, 150, 300)
    moves = [{"over": over, "points": [{"at": between(rng, 0.4, 0.6) * over, "lift": stroke}]}]
    if disc and "flat" not in keys["follower"]["type"] and rng.random() < 0.6:
        moves = [{"rise": stroke, "over": over, "law": pick(rng, *LAWS)}, {"drop": stroke}]
    moves.insert(pick(rng, 0, len(moves)), {"dwell": 360 - over})
    return keys | {"segments": moves}


def workpiece(rng, size, *, closed):
    side = {"side": pick(rng, "outside", "outside", "inside")}
    if rng.random() < 0.6:
        radius = f"{3 * size:.4g} + {wave(rng, between(rng, 0.2, 1.2) * size)}"
        return {"workpiece": side | {"radius": radius} | ({} if closed else {"length": between(rng, 6, 15) * size})}
    count = rng.integers(4, 7)
    steps, heights = np.arange(count) + rng.uniform(-0.2, 0.2, count), size * rng.uniform(2.4, 3.6, count)
    corners = heights * np.exp(1j * math.tau * steps / count) if closed else 2 * size * steps + 1j * heights
    table = side | {"outline": "part.csv", "closed": closed, "straight": True}
    return {"workpiece": table, "files": {"part.csv": points_file(corners[:: pick(rng, 1, -1)])}}


def linkage(rng, size, *, closed):
    """A crank-rocker or a drag link, and one of its links."""
    lengths = pick(rng, (10, 1, 9, 7), *[(1, 6, 5.5, 6.5)] * closed)
    keys = zip(("frame", "crank", "coupler", "rocker"), lengths, strict=True)
    text = 'kind = "four-bar"\n' + "".join(f"{key} = {length * size / 4:.4g}\n" for key, length in keys)
    return text, pick(rng, "coupler", "coupler", "rocker", *["crank"] * closed)


def copier(rng):
    size, keys = sized(rng)
    motion, closed = pick(rng, "fixed", "sliding", "rotating", "compound"), bool(rng.random() < 0.6)
    scale, cutter = pick(rng, 1, 1, between(rng, 0.5, 4)), pick(rng, 0, *[between(rng, 0.05 * size, size)] * 5)
    stylus = pick(rng, cutter * scale, cutter * scale * between(rng, 0.3, 0.9), 0) or between(rng, 0.1 * size, size)
    keys |= workpiece(rng, size, closed=closed) | {"motion": motion, "scale": scale}
    keys |= {"stylus_radius": stylus, "cutter_radius": cutter}
    if motion == "compound":
        text, link = linkage(rng, size * (25.4 if "units" in keys else 1), closed=closed)
        keys |= {"linkage": "carrier.toml", "link": link, "files": keys.get("files", {}) | {"carrier.toml": text}}
        keys |= sometimes(rng, 0.5, point=[between(rng, -size, size), between(rng, -size, size)])
    geared = motion == "sliding" or (motion == "rotating" and not closed)
    return keys | sometimes(rng, 0.4 * geared, travel=between(rng, 12, 30) * size * scale)


DRAWS = {"eccentric": eccentric, "cam": cam, "copier": copier}
INSPECT = {"eccentric": assert_eccentric_follows, "cam": assert_cam_follows, "copier": assert_copies}

LOAD = {"rpm": 200, "mass": 1, "force": 90, "spring_rate": 2, "efficiency": 0.9, "torque": 3}
LOAD |= {"modulus": 70000, "poisson": 0.2, "max_stress": 900, "spring_margin": 1.5, "spring_mass": 2}
SHARED = {f"load.{key}": value for key, value in LOAD.items()} | {"direction": "clockwise", "max_pressure_angle": 40}
SHARED |= {"follower.roller_radius": 6, "follower.offset": 3}
BLANK = {"blank.allowance": 3, "blank.shape": "bar"}
RUNNING = {"load": {"rpm": 100, "force": 50}, "blank": {}}
ROCKER = {"follower": {"type": "rocker", "arm": 85, "pivot_distance": 100}}
LEVERS = {"follower.arm": 90, "follower.pivot_distance": 105}
MOVES = {"segments": [{"rise": 8, "over": 150}, {"dwell": 40}, {"fall": 8, "over": 170}]}
POINT = {"at": 100, "lift": 9, "velocity": 0.01, "acceleration": -0.002}
TABLES = {
    "files": {
        "one.csv": table_of("20 + 4*cos(phi)", "value", 10, 2),
        "two.csv": table_of("20 + 5*cos(phi)", "value", 10, 2),
        "curve.csv": points_file(
            (20 + np.cos(np.arange(24) * math.tau / 12)) * np.exp(1j * np.arange(24) * math.tau / 24)
        ),
        "arch.csv": points_file(np.array([0, 20 + 6j, 40 + 8j, 60 + 6j, 80])),
        "one.toml": 'kind = "four-bar"\nframe = 50\ncrank = 5\ncoupler = 45\nrocker = 35\n',
        "two.toml": 'kind = "four-bar"\nframe = 50\ncrank = 4\ncoupler = 45\nrocker = 35\n',
    }
}
TOOLS = {"stylus_radius": 4, "cutter_radius": 4, **TABLES}

CHANGES = {
    "eccentric": [
        (
            {"eccentricity": 8, "pitch_radius": 45, **RUNNING},
            {"eccentricity": 9, "pitch_radius": 50, "position": 30, "fixed": "eccentric", **SHARED, **BLANK},
        ),
        ({"stroke": 12, "radius_ratio": 6}, {"stroke": 14, "radius_ratio": 7}),
        (
            {"swing": 10, "pitch_radius": 45, **ROCKER},
            {"swing": 12, ("follower", "swing", "stroke"): ({"type": "roller"}, None, 15), **LEVERS},
        ),
    ],
    "cam": [
        (
            {"base_radius": 30, **MOVES, **RUNNING},
            {"base_radius": 32, "min_curvature_radius": 5, "form": "conjugate", "segments[1].law": "3-4-5"}
            | {("segments[1].rise", "segments[3].fall"): (9, 9), ("segments[1].over", "segments[2].dwell"): (140, 50)}
            | SHARED
            | BLANK,
        ),
        ({"base_radius": 30, **MOVES, **ROCKER}, {"follower.type": "flat-rocker", **LEVERS}),
        (
            {"base_radius": 30, "segments": [{"over": 200, "points": [{"at": 90, "lift": 8}]}, {"dwell": 160}]},
            {f"segments[1].points[1].{key}": value for key, value in POINT.items()}
            | {"segments": [{"rise": 8, "over": 360}, {"drop": 8}]},
        ),
        ({"outline": "curve.csv", **TABLES}, {"pivot": [1, 0], ("outline", "lift"): (None, "cos(phi)")}),
        ({"base_radius": 30, "form": "groove", **MOVES}, {"clearance": 0.2}),
        ({"form": "linear", "lift": "4*cos(phi)", "length": 90}, {"lift": "5*cos(phi)", "length": 99, "height": 20}),
        ({"base_radius": 30, "table": "one.csv", **TABLES}, {"table": "two.csv", "smooth": 0.1}),
    ],
    "copier": [
        (
            {"workpiece": {"radius": "20 + cos(phi)"}, "motion": "sliding", "blank": {}, **TOOLS},
            {"workpiece.radius": "21", "workpiece.length": 80, "workpiece.side": "inside", "motion": "fixed"}
            | {"stylus_radius": 3, "cutter_radius": 5, "scale": 2, "travel": 200, "max_pressure_angle": 50, **BLANK},
        ),
        (
            {"workpiece": {"table": "one.csv"}, **TOOLS},
            {"workpiece.table": "two.csv", "workpiece.smooth": 0.1, "datums": [[0, 0], [8, 0]], "datum_diameter": 2},
        ),
        (
            {"workpiece": {"outline": "curve.csv"}, **TOOLS},
            {"workpiece.pivot": [2, 0], "workpiece.straight": True}
            | {("workpiece.outline", "workpiece.closed"): ("arch.csv", False)},
        ),
        (
            {"workpiece": {"radius": "30"}, "motion": "compound", "linkage": "one.toml", "link": "coupler", **TOOLS},
            {"linkage": "two.toml", "link": "rocker", "point": [3, 0]},
        ),
    ],
}
