"""Random eccentrics, cams and copiers, and a change for each of their keys."""

import math

import numpy as np

from tests.profiles.cams.copying import assert_copies, points_file
from tests.profiles.cams.following import ACCELERATIONS, assert_cam_follows, assert_eccentric_follows, evaluated

LAWS = [*ACCELERATIONS, "constant-velocity"]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def between(rng, low, high):
    return float(f"{rng.uniform(low, high):.3g}")


def sometimes(rng, chance, **keys):
    return keys if rng.random() < chance else {}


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
    return keys | {"direction": pick(rng, "clockwise", "counter-clockwise")}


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
