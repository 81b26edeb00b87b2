"""Random rolling guides."""

import numpy as np

from tests.reading import distances
from tests.robustness.kinds.gears import FILES, TABLE, waves
from tests.robustness.luck import chance, pick

FOUR_BAR = 'kind = "four-bar"\ncrank = {:.2f}\ncoupler = {:.2f}\nrocker = {:.2f}\nframe = {:.2f}\n'


def guide(rng, size):
    def length(low, high):
        return round(size * rng.uniform(low, high), 2)

    return pick(
        rng,
        {"line": length(-0.3, 0.3)},
        {"line": length(-0.3, 0.3), "angle": int(rng.integers(30, 150))},
        {"circle": length(0.3, 0.8)},
        {"circle": length(0.5, 1.2), "center": [length(0.5, 1.2), length(-0.3, 0.3)]},
        {"x": f"{length(0.3, 0.9)}*cos(t)", "y": f"{length(0.3, 0.9)}*sin(t)"},
        {"x": f"{size}*t", "y": f"{length(0.1, 0.5)}*t^2"},
    )


def rolling_guide(rng):
    size, start = pick(rng, 20, 60, 100, 300), int(rng.integers(-90, 90))
    design = {"span": [start, start + int(rng.integers(15, 70))]}
    source = pick(rng, "pole", "segment", "segment", "link")
    if source == "pole":
        radius = f"{size * rng.uniform(0.15, 0.45):.2f}*({waves(rng, pick(rng, 1, 2))[0]})"
        design = {"pole": {"radius": radius, "circle": size}, "span": [start, start + int(rng.integers(60, 360))]}
    elif source == "segment":
        design["segment"] = {"length": size, "start": guide(rng, size), "end": guide(rng, size)}
    else:
        lengths = size * rng.uniform([0.2, 0.8, 0.7, 0.8], [0.45, 1.2, 1.1, 1.2])
        design |= {"link": {"design": "link.toml"}, "files": {"link.toml": FOUR_BAR.format(*lengths)}}
    if chance(rng, 0.3):
        design["teeth"] = {"module": size * pick(rng, 0.01, 0.02, 0.03)}
    if chance(rng, 0.3):
        design["points"] = [[round(size * rng.uniform(0, 1), 1), round(size * rng.uniform(0.2, 0.5), 1)]]
    return design


def inspect_guide(design, files):
    """Every tracing point is the middle of a round hole."""
    holder = "carrier" if "carrier" in files.parts else "moving"
    joints = [name[:-5] for name in files.columns if name.endswith(".x_mm") and name[:-5] not in files.parts]
    for joint in joints:
        own = (files.position(joint) - files.position(holder)) * np.exp(-1j * files.angle(holder))
        assert abs(own - own[0]).max() < 1e-6
        assert min(distances(own[0], hole.centroid) for hole in files.shapes[holder].interiors) < files.tolerance


DRAWS = {"rolling-guide": rolling_guide}
INSPECT = {"rolling-guide": inspect_guide}

RADII = TABLE.replace(",1.", ",31.").replace(",0.", ",30.")
DATA = FILES | {"radii.csv": RADII, "other.csv": RADII.replace("31.100", "31.101")}
DATA |= {"moved.csv": FILES["outline.csv"].replace("33.0000", "33.0010")}
DATA |= {"one.toml": FOUR_BAR.format(20, 60, 50, 55), "two.toml": FOUR_BAR.format(21, 60, 50, 55)}
DATA["six.toml"] = """kind = "linkage"
[joints]
O = { fixed = [0, 0] }
A = { crank = "O", length = 45 }
B = { slider = "A", length = 90, guide = {}, links = ["coupler", "first"] }
C = { slider = "A", length = 70, guide = {}, side = "behind", links = ["rod", "second"] }
"""
ELLIPSE = {"x": "40*cos(t)", "y": "45*sin(t)"}
TEETH = {"addendum": 0.9, "dedendum": 1.3, "fillet": 0.2, "backlash": 0.3, "pressure_angle": 25, "profile_shift": 0.2}


def segment(start, end, span=(-25, 25)):
    return {"span": list(span), "segment": {"length": 90, "start": start, "end": end}}


def pole(**source):
    return {"span": [0, 120], "pole": {"circle": 100, **source}, "files": DATA}


CHANGES = {
    "rolling-guide": [
        (
            segment({"circle": 45}, {"line": 0}),
            {"span": [-20, 25], "points": [[40, 20]], "width": 20, "hole_diameter": 2, "segment.length": 95}
            | {"segment.start.circle": 40, "segment.start.center": [2, 1]}
            | {"segment.end.line": 3, "segment.end.angle": 4},
        ),
        (
            segment({"line": 0}, {"circle": 50, "center": [0, 40]}, (20, 50)),
            {
                "segment.start.line": 2,
                "segment.start.angle": 3,
                "segment.end.circle": 52,
                "segment.end.center": [0, 42],
            },
        ),
        (
            segment(ELLIPSE, {"x": "100*t", "y": "2*t^2"}),
            {"segment.start.x": "41*cos(t)", "segment.start.y": "44*sin(t)", "segment.end.range": [-2, 0.5]}
            | {"segment.end.x": "90*t", "segment.end.y": "3*t^2"},
        ),
        (
            pole(radius="30 + 3*cos(phi)") | {"teeth": {"module": 2}},
            {"pole.circle": 110, "pole.radius": "30", "teeth.module": 1.5}
            | {("teeth.module", "teeth.diametral_pitch"): (None, 16)}
            | {f"teeth.{key}": value for key, value in TEETH.items()},
        ),
        (pole(table="radii.csv"), {"pole.table": "other.csv", "pole.smooth": 0.05}),
        (pole(outline="outline.csv"), {"pole.outline": "moved.csv", "pole.pivot": [1, 0]}),
        ({"span": [-20, 20], "link": {"design": "one.toml"}, "files": DATA}, {"link.design": "two.toml"}),
        ({"span": [-20, 20], "link": {"design": "six.toml"}, "files": DATA}, {"link.name": "rod"}),
    ]
}
REFUSED = {"rolling-guide": (segment(ELLIPSE, {"line": 0}), {"segment.start.range": [0, 1]})}
