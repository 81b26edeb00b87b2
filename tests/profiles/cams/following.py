"""Sets a follower on the exported outline of a cam or an eccentric, from the design and the manual's conventions alone.

The laws are integrated from their textbook accelerations, so that they share no formula with the product.
"""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
import shapely

from centrode.geometry.motion import poses
from tests.reading import as_points, distances

_TIME = np.linspace(0, 1, 80001)


def _mirrored(first_half):
    return lambda x: np.where(x < 0.5, first_half(x), -first_half(1 - x))


ACCELERATIONS = {
    "harmonic": lambda x: np.cos(np.pi * x),
    "cycloidal": lambda x: np.sin(2 * np.pi * x),
    "modified-sine": _mirrored(lambda x: np.where(x < 1 / 8, np.sin(4 * np.pi * x), np.sin(4 * np.pi / 3 * (0.5 - x)))),
    "modified-trapezoid": _mirrored(lambda x: np.where(abs(x - 1 / 4) < 1 / 8, 1, abs(np.sin(4 * np.pi * x)))),
    "constant-acceleration": lambda x: np.sign(0.5 - x),
    "3-4-5": lambda x: x * (1 - x) * (1 - 2 * x),
    "4-5-6-7": lambda x: (x * (1 - x)) ** 2 * (1 - 2 * x),
}


def _integral(found):
    return np.append(0, np.cumsum(found[1:] + found[:-1]))


@cache
def _unit_rise(law):
    rise = _TIME if law == "constant-velocity" else _integral(_integral(ACCELERATIONS[law](_TIME)))
    return rise / rise[-1]


def evaluated(formula, phi):
    names = {"sin": np.sin, "cos": np.cos, "abs": abs, "min": np.minimum, "max": np.maximum, "pi": np.pi, "phi": phi}
    return eval(formula, names) + 0 * phi


def unit_of(design):
    return 25.4 if design.get("units") == "in" else 1.0


def _typed_lift(design, phi):
    if "lift" in design:
        return evaluated(design["lift"], phi)
    durations = np.array([segment.get("over") or segment.get("dwell", 1e-12) for segment in design["segments"]])
    starts = np.cumsum(durations) - durations
    at, lift = phi / math.tau * durations.sum(), 0 * phi
    for segment, start, duration in zip(design["segments"], starts, durations, strict=True):
        change = segment.get("rise", 0) - segment.get("fall", 0) - segment.get("drop", 0)
        lift += change * np.interp((at - start) / duration, _TIME, _unit_rise(segment.get("law", "cycloidal")))
    return lift


def wanted_lift(design, phi):
    """In millimetres from the lowest position; a rocker's along the arc of its arm."""
    follower = Follower(design)
    lowest = _typed_lift(design, np.linspace(0, math.tau, 72001)).min()
    return (_typed_lift(design, phi) - lowest) * (math.radians(follower.arm) if follower.rocks else unit_of(design))


class Follower:
    def __init__(self, design):
        table, unit = design.get("follower", {}), unit_of(design)
        self.rocks, self.flat = (word in table.get("type", "") for word in ("rocker", "flat"))
        self.radius = table["roller_radius"] * unit if "roller_radius" in table else 8.0
        self.radius *= table.get("type") != "knife"
        self.offset, self.pivot = (table.get(key, 0) * unit for key in ("offset", "pivot_distance"))
        self.arm = table.get("arm", 0) * unit or self.pivot

    def roller(self, base, lift):
        """The roller's centre over a base circle about the origin."""
        if not self.rocks:
            return self.offset + 1j * (math.sqrt((base + self.radius) ** 2 - self.offset**2) + lift)
        low = math.acos((self.arm**2 + self.pivot**2 - (base + self.radius) ** 2) / (2 * self.arm * self.pivot))
        return self.pivot - self.arm * np.exp(-1j * (low + lift / self.arm))

    def roller_over_bar(self, height, lift):
        if not self.rocks:
            return 1j * (height + self.radius + lift)
        low = math.asin((self.radius - self.pivot) / self.arm)
        return complex(self.arm * math.cos(low), height + self.pivot) - self.arm * np.exp(-1j * (low + lift / self.arm))

    def face(self, base, lift):
        """The face's normal, away from the cam, and its distance from the shaft."""
        if not self.rocks:
            return 1j + 0 * lift, base + lift
        angle = math.asin((base + self.offset) / self.pivot) + lift / self.arm
        return 1j * np.exp(-1j * angle), self.pivot * np.sin(angle) - self.offset


def cam_axes(design, files, points):
    """Points of the frame, one a row, as the cam sees them."""
    phi = np.radians(files.inputs)
    if design.get("form") == "linear":
        length = design.get("length") or sum(segment.get("over") or segment["dwell"] for segment in design["segments"])
        return points + length * unit_of(design) * phi / math.tau
    return points * np.exp(1j * phi * (1 if design.get("direction") == "clockwise" else -1))


def roller_gaps(shape, centers, radius):
    """Negative where the roller sinks in."""
    inside = shapely.contains_xy(shape, centers.real, centers.imag)
    return distances(centers, shape.boundary) * np.where(inside, -1, 1) - radius


def face_gaps(shape, normals, heights):
    return heights - (as_points(shape.exterior) * normals[:, None].conjugate()).real.max(axis=1)


def _face_of(files, shoe):
    """The straight side of a shoe that is nearest the shaft, read from its outline."""
    shape = files.shapes[shoe]
    first, second = max(pairwise(as_points(shape.exterior)), key=lambda edge: abs(edge[1] - edge[0]))
    turn = np.exp(1j * files.angle(shoe))
    normal = 1j * (second - first) / abs(second - first)
    normal *= np.sign(((files.position(shoe)[0] / turn[0] + as_points(shape.centroid)[0]) / normal).real)
    return normal * turn, (files.position(shoe) / (normal * turn)).real + (as_points(shape) / normal).real.min()


def assert_rests_on_the_cam(design, shape, cam_angle, place, angle, tolerance):
    """Lowered from above, the follower first touches the cam where its poses say that it stands."""
    follower, rows, slack = Follower(design), slice(3, None, 9), 1.2 * tolerance
    back, place, angle = np.exp(-1j * cam_angle[rows]), place[rows], angle[rows]
    for above in np.array([0, 0.001, 0.03, 0.1, 0.3]) * math.sqrt(shape.area / math.pi):
        turn = np.exp(1j * (angle - above / follower.arm)) if follower.rocks else 1
        tip = place + (follower.arm * turn if follower.rocks else 1j * above)
        if follower.flat:
            normal = -1j * turn if follower.rocks else 1j
            face = tip - follower.offset * normal if follower.rocks else tip
            gaps = face_gaps(shape, normal * back, (face / normal).real)
        else:
            gaps = roller_gaps(shape, tip * back, follower.radius)
        assert gaps.min() > -slack
        assert above or gaps.max() < slack


def assert_cam_follows(design, files, *, every=5):
    """The cut outlines, turned as the design says, hold the follower at the wanted lift."""
    if design.get("follower", {}).get("offset") == "best":
        design = design | {"follower": design["follower"] | {"offset": files.figures["offset_mm"] / unit_of(design)}}
    if "outline" in design:
        poses = files.angle("cam"), files.position("follower"), files.angle("follower")
        assert_rests_on_the_cam(design, files.shapes["cam"], *poses, files.tolerance)
        return
    follower, form, rows = Follower(design), design.get("form", "disc"), slice(None, None, every)
    slack, lift = 1.2 * files.tolerance, files.columns["lift_mm"]
    if "table" not in design and not any("points" in segment for segment in design.get("segments", ())):
        rounded = any(c["code"] == "velocity-jump" and c["status"] == "warn" for c in files.report["checks"])
        # Where the follower is on a step, the law has two values.
        at = np.radians(files.inputs) if form == "linear" else np.radians(files.inputs) % math.tau
        before, after = (wanted_lift(design, at + side) for side in (-1e-9, 1e-9))
        driven = np.isfinite(files.columns["pressure_angle_deg"]) & (abs(after - before) < 1e-4 * lift.max())
        miss = abs(lift - after)[driven].max()
        assert miss <= 1e-4 * rounded * lift.max() + 1e-6 * lift.max() + files.figures["motion_error_mm"] * rounded
    main, base = files.shapes["island" if form == "groove" else "cam"], files.figures.get("base_radius_mm")
    if follower.flat:
        faces = {main: follower.face(base, lift)}
        faces |= {files.shapes["return-cam"]: _face_of(files, "return-shoe")} if form == "conjugate" else {}
        for shape, (normal, height) in faces.items():
            assert abs(face_gaps(shape, cam_axes(design, files, normal)[rows], height[rows])).max() <= slack
        return
    height = design["height"] * unit_of(design) if "height" in design else 3 * (follower.radius or 8)
    center = follower.roller_over_bar(height, lift) if form == "linear" else follower.roller(base, lift)
    assert files.position("roller" if follower.radius else "follower") == pytest.approx(center, abs=1e-5)
    tracks = [(main, center, 0.0)]
    if form == "groove":
        usual = files.report["design"]["clearance"] if "kit" in design else 0.05 / unit_of(design)
        tracks.append((files.shapes["ring"], center, design.get("clearance", usual) * unit_of(design)))
    if form == "conjugate":
        assert np.ptp(abs(files.position("return-roller") - center)) < 1e-5
        tracks.append((files.shapes["return-cam"], files.position("return-roller"), 0.0))
    for shape, at, gap in tracks:
        assert abs(roller_gaps(shape, cam_axes(design, files, at)[rows], follower.radius) - gap).max() <= slack


def seen_from(files, part, points):
    return (points - files.position(part)) * np.exp(-1j * files.angle(part))


def assert_eccentric_follows(design, files):
    """Whichever part is held, the frame sees the disc turn evenly and the roller keep to its guide and to the disc."""
    follower, figures, held = Follower(design), files.figures, design.get("fixed", "frame")
    # A kit stands on the body that is held, and what was the frame becomes an arm.
    frame = "arm" if "kit" in design and held != "frame" else "frame"
    held = "frame" if "kit" in design and held not in files.parts else held
    sense = -1 if design.get("direction") == "clockwise" else 1
    turned = files.angle("eccentric") - files.angle(frame)
    assert turned - turned[0] == pytest.approx(sense * np.radians(files.inputs), abs=1e-7)
    roller, lift = files.position("roller"), files.columns["lift_mm"]
    wanted = follower.roller(figures["working_radius_mm"] - figures["eccentricity_mm"], lift)
    assert seen_from(files, frame, roller) == pytest.approx(wanted, abs=1e-5)
    gaps = roller_gaps(files.shapes["eccentric"], seen_from(files, "eccentric", roller)[::5], follower.radius)
    assert abs(gaps).max() <= 0.2 * files.tolerance
    assert (lift[0], lift.min(), lift.max()) == pytest.approx((0, 0, figures["stroke_mm"]), rel=1e-4, abs=1e-7)
    assert np.ptp(files.angle(held)) + abs(files.position(held) - files.position(held)[0]).max() < 1e-7
    if "stroke" in design:
        assert figures["stroke_mm"] == pytest.approx(design["stroke"] * unit_of(design))


def assert_pins_clear(mechanism):
    """No pin passes through a plate, other than in a hole."""
    for pin in mechanism.hardware:
        centers = poses(pin.motion, mechanism.inputs[::10])[0]
        for part in mechanism.assembled:
            if min(pin.z + pin.length, part.z + part.thickness) - max(pin.z, part.z) > 1e-6:
                position, angle = (column[::10] for column in mechanism.poses[part.name])
                gaps = roller_gaps(part.polygon(), (centers - position) * np.exp(-1j * angle), pin.diameter / 2)
                assert gaps.min() > -1.2 * mechanism.tolerance, f"{pin.name} passes through {part.name}"
