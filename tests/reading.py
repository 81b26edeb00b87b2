"""Reads a build folder back and measures it with ezdxf and shapely alone, as a customer would."""

import csv
import json
from functools import cache
from itertools import combinations
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from shapely import affinity

import centrode

SAMPLES = Path(__file__).parent.parent / "samples"


def read_loops(path, sagitta=2e-4):
    """The closed contours of a DXF, largest first."""
    loops = []
    for entity in ezdxf.readfile(path).modelspace():
        if entity.dxftype() == "CIRCLE":
            (x, y, _), radius = entity.dxf.center, entity.dxf.radius
            corners = np.array([[x + radius, y, 1], [x - radius, y, 1]])
        else:
            assert entity.dxftype() == "LWPOLYLINE"
            assert entity.closed
            corners = np.array(entity.get_points("xyb"))
        points = flattened(corners[:, 0] + 1j * corners[:, 1], corners[:, 2], sagitta)
        loops.append(shapely.Polygon(np.column_stack([points.real, points.imag])))
    return sorted(loops, key=lambda loop: -loop.area)


def flattened(starts, bulges, sagitta):
    """A closed run of arcs as points. A bulge is the tangent of a quarter of the angle through which its arc turns."""
    chords, turns = np.roll(starts, -1) - starts, 4 * np.arctan(bulges)
    lengths = abs(chords) / np.sinc(turns / (2 * np.pi))
    counts = np.maximum(np.ceil(np.sqrt(lengths * abs(turns) / (8 * sagitta))), 1).astype(int)
    arc = np.repeat(np.arange(len(starts)), counts)
    share = (np.arange(len(arc)) - (np.cumsum(counts) - counts)[arc]) / counts[arc]
    reach = share * lengths[arc] * np.sinc(share * turns[arc] / (2 * np.pi))
    return starts[arc] + reach * np.exp(1j * (np.angle(chords)[arc] + (share - 1) * turns[arc] / 2))


def as_points(geometry):
    return shapely.get_coordinates(geometry) @ np.array([1, 1j])


def distances(points, geometry):
    return shapely.distance(geometry, shapely.points(np.real(points), np.imag(points)))


def enclosing_circle(geometry):
    points = as_points(geometry)
    center = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
    return center, abs(points - center).max()


class Folder:
    def __init__(self, path):
        self.path = Path(path)
        self.report = json.loads((self.path / "report.json").read_text(encoding="utf-8"))
        self.figures, self.tolerance = self.report["figures"], self.report["tolerance_mm"]
        self.parts = {part["name"]: part for part in self.report["parts"]}
        with (self.path / "motion.csv").open(encoding="utf-8", newline="") as file:
            columns = zip(*csv.reader(file), strict=True)
        self.columns = {name: np.array([cell or "nan" for cell in cells], dtype=float) for name, *cells in columns}
        self.inputs = self.columns["input_deg"]
        self.shapes = {}
        for name in self.parts:
            outer, *holes = read_loops(self.path / "dxf" / f"{name}.dxf", self.tolerance / 10)
            self.shapes[name] = shapely.Polygon(outer.exterior, [hole.exterior for hole in holes])

    def position(self, name):
        return self.columns[f"{name}.x_mm"] + 1j * self.columns[f"{name}.y_mm"]

    def angle(self, name):
        return np.radians(self.columns[f"{name}.angle_deg"])

    def rows(self, count):
        return np.unique(np.linspace(0, len(self.inputs) - 1, count).astype(int))

    def placed(self, name, row, shape=None):
        turned = affinity.rotate(shape or self.shapes[name], self.angle(name)[row], origin=(0, 0), use_radians=True)
        return affinity.translate(turned, self.position(name)[row].real, self.position(name)[row].imag)

    def seen_from(self, viewer, name, rows, points):
        """A part's points in another part's axes, with a line for each row."""
        world = self.position(name)[rows, None] + np.exp(1j * self.angle(name))[rows, None] * points
        return (world - self.position(viewer)[rows, None]) * np.exp(-1j * self.angle(viewer))[rows, None]

    def rows_within(self, shapes, rows, distance):
        """Those rows at which the edge of the larger of two named shapes comes this near the smaller shape."""
        (small, held), (large, other) = sorted(shapes.items(), key=lambda each: enclosing_circle(each[1])[1])
        (center, radius), found = enclosing_circle(held), set()
        shapely.prepare(held)
        edge = other.boundary if other.area else other
        for ring in shapely.get_parts(shapely.segmentize(edge, radius / 10)):
            points = self.seen_from(small, large, rows, as_points(ring))
            # Only the runs of points that enter the smaller shape's circle are made into lines, which saves most time.
            near = abs(points - center) <= 1.1 * radius + distance
            runs = np.cumsum(near & ~np.pad(near, ((0, 0), (1, 0)))[:, :-1]).reshape(near.shape)[near]
            whole = np.bincount(runs)[runs] > 1
            _, firsts, runs = np.unique(runs[whole], return_index=True, return_inverse=True)
            if len(runs):
                lines = shapely.linestrings(points[near][whole].view(float).reshape(-1, 2), indices=runs)
                met = shapely.dwithin(held, lines, distance) if distance else shapely.intersects(held, lines)
                found.update(rows[np.nonzero(near)[0][whole][firsts][met]].tolist())
        if other.area:
            inside = self.seen_from(large, small, rows, as_points(held.representative_point()))[:, 0]
            found.update(rows[shapely.contains_xy(other, inside.real, inside.imag)].tolist())
        return found

    def assert_sound(self, poses=37, gap=0.0):
        """Every part is one piece, none collide, and those in contact are at most `gap` apart."""
        assert all(shape.is_valid for shape in self.shapes.values())
        assembled, rows = [name for name, part in self.parts.items() if part["assembled"]], self.rows(poses)
        core = cache(lambda name: self.shapes[name].buffer(-1.2 * self.tolerance))
        for a, b in combinations(assembled, 2):
            low = max(self.parts[name]["z_mm"] for name in (a, b))
            if all(self.parts[name]["z_mm"] + self.parts[name]["thickness_mm"] > low + 1e-6 for name in (a, b)):
                hits = self.rows_within({a: core(a), b: core(b)}, rows, 0)
                assert not hits, f"{a} hits {b} at {self.inputs[min(hits)]}"
        for a, b in self.report["contacts"]:
            edges = {name: self.shapes[name].boundary for name in (a, b)}
            apart = set(rows.tolist()) - self.rows_within(edges, rows, gap + 2.4 * self.tolerance)
            assert not apart, f"{a} leaves {b} at {self.inputs[min(apart)]}"


def exported(design, folder):
    """Builds a design to DXF and reads it back."""
    centrode.export(design.build(), folder, to=["dxf"])
    return Folder(folder)


def check_of(mechanism, code):
    """The worst check with this code."""
    found = [check for check in mechanism.checks if check.code == code]
    return max(found, key=lambda check: ["pass", "warn", "fail"].index(check.status))
