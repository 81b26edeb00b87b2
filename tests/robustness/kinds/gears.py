"""Random gear pairs and friction pairs."""

from fractions import Fraction

import numpy as np
import pytest

from tests.profiles.cams.following import evaluated
from tests.profiles.gears.meshing import assert_play
from tests.robustness.luck import chance, pick

PHI = np.radians(np.arange(0, 360, 5))


def waves(rng, lobes):
    """A law about 1 with up to three harmonics, from all but round to deeply lobed: its text, and its values."""
    size = pick(rng, 0.03, 0.1, 0.2, 0.4)
    terms = [(round(rng.normal() * size / (k * lobes) ** 1.3, 4), k * lobes) for k in range(1, rng.integers(2, 5))]
    terms = [(*term, round(rng.uniform(0, 6.28), 2)) for term in terms]
    text = "1" + "".join(f" + {a}*cos({k}*phi + {shift})" for a, k, shift in terms)
    return text, 1 + sum(a * np.cos(k * PHI + shift) for a, k, shift in terms)


def pitch_and_files(rng, lobes, mean, size):
    """`mean` is the mean ratio, or the travel a radian for a rack."""
    text, law = waves(rng, lobes)
    source = pick(rng, "radius", "radius", "ratio", "ratio", "motion", "ellipse", "circle", "table", "outline")
    if chance(rng, 0.12):
        held = int(rng.integers(20, 160)) / lobes
        ratio = round(float(Fraction(mean)) * (1 + rng.uniform(-0.5, 0.4) / lobes), 3)
        return {"segments": [{"ratio": ratio, "over": held}, {"over": 360 / lobes - held}]}, {}
    if source == "ratio":
        return {"ratio": f"{mean}*({text})"}, {}
    if source == "motion":
        return {"motion": f"{mean}*(phi + {rng.uniform(-0.4, 0.4) / lobes**1.5:.4f}*sin({lobes}*phi))"}, {}
    if source == "ellipse":
        return {"ellipse": {"eccentricity": round(rng.uniform(0, 0.6) / lobes**1.5, 3), "lobes": lobes}}, {}
    if source == "circle" and lobes == 1:
        return {"eccentric_circle": {"eccentricity": round(rng.uniform(0, 0.6), 3)}}, {}
    noisy = size * (law + rng.normal(0, pick(rng, 0, 5e-4), len(PHI)))
    if source == "table":
        rows = "".join(f"{angle:.0f},{radius:.5f}\n" for angle, radius in zip(np.degrees(PHI), noisy, strict=True))
        return {"table": "pitch.csv", "smooth": size / 300}, {"pitch.csv": "angle,radius\n" + rows}
    if source == "outline":
        rows = "".join(f"{point.real:.5f} {point.imag:.5f}\n" for point in noisy * np.exp(1j * PHI))
        return {"outline": "pitch.txt", "smooth": size / 300}, {"pitch.txt": rows}
    return {"radius": f"{size}*({text})"}, {}


def pair(rng, size):
    """The design so far, and how many lobes each part has."""
    mesh = pick(rng, "external", "external", "external", "internal", "rack")
    lobes = pick(rng, 1, 1, 1, 2, 2, 3, 5)
    mate = {"external": pick(rng, lobes, lobes, 1, lobes + 1), "internal": lobes * pick(rng, 2, 3, 4)}.get(mesh, lobes)
    pitch, files = pitch_and_files(rng, lobes, size if mesh == "rack" else f"{lobes}/{mate}", size)
    design = {"mesh": mesh, "pitch": pitch, "files": files}
    if chance(rng, 0.2) and "segments" not in pitch:
        start = int(rng.integers(0, 100))
        design["span"] = [start, start + int(rng.integers(40, 220))]
    if mesh != "rack" and not ("span" in design and set(pitch) & {"ratio", "motion"}):
        design["turns"] = [mate, lobes]
    if chance(rng, 0.15):
        design["blank"] = {"shape": pick(rng, "outline", "bar", "plate"), "allowance": size / 20}
    return design, lobes, mate


def friction_pair(rng):
    size = pick(rng, 3, 10, 30, 60, 400)
    design, lobes, mate = pair(rng, size)
    sized = design["mesh"] == "rack" or (set(design["pitch"]) & {"radius", "table", "outline"} and chance(rng, 0.7))
    return design if sized else design | {"center_distance": size * (1 + mate / lobes)}


def gear_pair(rng):
    module = pick(rng, 0.2, 0.5, 1, 1.5, 2, 2, 3, 5, 12, 50)
    count = pick(rng, 6, 10, 14, 18, 24, 30, 40, 50, 60, 80, 120)
    design, lobes, _ = pair(rng, module * count / 2)
    teeth = {"module": module, "count": -(-count // lobes) * lobes}
    options = {
        "pressure_angle": pick(rng, 14.5, 17.5, 22.5, 25, 30, 35),
        "profile_shift": round(rng.uniform(-0.5, 0.5), 2),
        "backlash": module * pick(rng, 0, 0.02, 0.05, 0.2),
        "fillet": pick(rng, 0, 0.02, 0.1, 0.2),
        "addendum": pick(rng, 0.8, 0.9, 1.1, 1.2),
    }
    teeth |= {key: value for key, value in options.items() if chance(rng, 0.25)}
    if chance(rng, 0.05):
        design = {"mesh": "external", "pitch": {"spiral": {"growth": pick(rng, 1.3, 2, 3, 5)}}}
    if chance(rng, 0.25):
        design["load"] = {"torque": module**2 * count / 500, "rpm": pick(rng, 10, 300)}
        design["stock"] = {"material": pick(rng, "steel", "hardened-steel", "pom")}
    return design | {"teeth": teeth, "output": {"tolerance": min(0.005, module / 200)}}


def assert_follows_its_law(design, files, prefix=""):
    """The driven part moves as the design's formula asks, but for the scaling that closes a turn."""
    source = next((key for key in ("ratio", "motion", "radius") if key in design["pitch"]), None)
    if source is None:
        return
    phi, mesh = np.radians(files.inputs), design.get("mesh", "external")
    middles, law = (phi[1:] + phi[:-1]) / 2, design["pitch"][source]
    driven = files.position(f"{prefix}driven") if mesh == "rack" else np.unwrap(files.angle(f"{prefix}driven"))
    found = abs(np.diff(driven)) / np.diff(phi)
    asked = np.diff(evaluated(law, phi)) / np.diff(phi) if source == "motion" else evaluated(law, middles)
    if source == "radius":  # Only its shape is asked for, since the teeth or the centre distance give its size.
        found = found / (1 + {"external": 1, "internal": -1, "rack": 0}[mesh] * found)
        asked = asked * found.mean() / asked.mean()
    assert np.allclose(found, asked, rtol=0.002, atol=0)


def inspect_gears(design, files):
    assert_follows_its_law(design, files)
    if design["mesh"] != "rack" or not {"ratio", "motion", "segments"} & set(design["pitch"]):
        assert files.figures["module_mm"] == pytest.approx(design["teeth"]["module"])
    if "spiral" not in design["pitch"]:
        assert_play(files)


DRAWS = {"gear-pair": gear_pair, "friction-pair": friction_pair}
INSPECT = {"gear-pair": inspect_gears, "friction-pair": assert_follows_its_law}

TABLE = "".join(f"{np.degrees(phi):.0f},{1 + 0.1 * np.cos(phi) + 2e-4 * np.cos(17 * phi):.6f}\n" for phi in PHI)
OUTLINE = "".join(f"{30 * np.cos(phi) + 3:.4f},{28 * np.sin(phi):.4f}\n" for phi in PHI)
FILES = {"table.csv": TABLE, "outline.csv": OUTLINE}


def pair_changes(size, teeth):
    """`size` is what sizes a pair of this kind."""
    ring = {"mesh": "internal", "turns": [3, 1], "pitch": {"radius": "1"}, "blank": {"allowance": 2}} | size
    sources = {
        ("pitch.ellipse", "pitch.eccentric_circle"): (None, {"eccentricity": 0.2}),
        ("pitch.ellipse", "pitch.radius"): (None, "1 + 0.1*cos(phi)"),
        ("pitch.ellipse", "pitch.ratio"): (None, "1 + 0.1*cos(phi)"),
        ("pitch.ellipse", "pitch.motion"): (None, "phi + 0.1*sin(phi)"),
        ("pitch.ellipse", "pitch.spiral", "span"): (None, {"growth": 1.5}, [0, 200]),
        ("pitch.ellipse", "pitch.segments"): (None, [{"ratio": 0.9, "over": 90}, {"over": 270, "ramp": 0.2}]),
        "amplitude": 0.5,
    }
    plain = {"pitch.ellipse.eccentricity": 0.15, "pitch.ellipse.lobes": 2, "turns": [2, 1], "span": [0, 120]}
    rim = {"rim.width": 20, "rim.holes": 4, "rim.hole_diameter": 1.5, "blank.allowance": 3, "blank.shape": "plate"}
    table = {"pitch.table": "other.csv", "pitch.quantity": "ratio", "pitch.smooth": 0.05}
    other = {"other.csv": TABLE.replace("1.100", "1.101"), "moved.csv": OUTLINE.replace("33.0000", "33.0010")}
    return [
        ({"pitch": {"ellipse": {"eccentricity": 0.1}}} | size, sources | plain | {"timing_marks": 1} | teeth),
        (ring, rim | {("mesh", "rim"): ("external", None)}),
        ({"pitch": {"table": "table.csv"}, "files": FILES | other} | size, table),
        (
            {"pitch": {"outline": "outline.csv"}, "files": FILES | other} | size,
            {"pitch.outline": "moved.csv", "pitch.pivot": [1, 0]},
        ),
    ]


TEETH = {
    "teeth.count": 26,
    "teeth.module": 2.5,
    "teeth.pressure_angle": 25,
    "teeth.addendum": 0.9,
    "teeth.dedendum": 1.3,
    "teeth.fillet": 0.2,
    "teeth.backlash": 0.3,
    "teeth.profile_shift": 0.2,
    ("teeth.module", "center_distance"): (None, 50),
    ("teeth.module", "teeth.diametral_pitch"): (None, 12),
}
LOADED = {"pitch": {"ratio": "1 + 0.1*cos(phi)"}, "teeth": {"count": 20, "module": 2}, "load": {"torque": 1, "rpm": 60}}
LOADS = {"load.torque": 2, "load.rpm": 90, "load.inertia": 500, ("load.torque", "load.driven_torque"): (None, 1)}
CHANGES = {
    "gear-pair": [*pair_changes({"teeth": {"count": 24, "module": 2}}, TEETH), (LOADED, LOADS)],
    "friction-pair": pair_changes({"center_distance": 60}, {"center_distance": 70}),
}
