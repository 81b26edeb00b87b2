"""Reads a build folder back and measures it with ezdxf and shapely alone, as a customer would."""

import csv
import json
from itertools import combinations
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf.math import ConstructionCircle
from shapely import affinity

import centrode

SAMPLES = Path(__file__).parent.parent / "samples"


def read_loops(path, sagitta=2e-4):
    """The closed contours of a DXF, largest first."""
    loops = []
    for entity in ezdxf.readfile(path).modelspace():
        if entity.dxftype() == "CIRCLE":
            points = list(ConstructionCircle(entity.dxf.center, entity.dxf.radius).flattening(sagitta))
        else:
            assert entity.dxftype() == "LWPOLYLINE"
            assert entity.closed
            points = []
            for (x, y, bulge), edge in zip(entity.get_points("xyb"), entity.virtual_entities(), strict=True):
                run = list(edge.flattening(sagitta)) if bulge else []
                points += [ezdxf.math.Vec2(x, y), *(run[1:-1] if bulge > 0 else run[-2:0:-1])]
        loops.append(shapely.Polygon([(p.x, p.y) for p in points]))
    return sorted(loops, key=lambda loop: -loop.area)


def as_points(geometry):
    return shapely.get_coordinates(geometry) @ np.array([1, 1j])


def distances(points, geometry):
    return shapely.distance(geometry, shapely.points(np.real(points), np.imag(points)))


class Folder:
    def __init__(self, path):
        self.path = Path(path)
        self.report = json.loads((self.path / "report.json").read_text(encoding="utf-8"))
        self.figures, self.tolerance = self.report["figures"], self.report["tolerance_mm"]
        self.parts = {part["name"]: part for part in self.report["parts"]}
        with (self.path / "motion.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        self.columns = {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}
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

    def assert_sound(self, poses=37, gap=0.0):
        """Every part is one piece, none collide, and those in contact are at most `gap` apart."""
        assert all(shape.is_valid for shape in self.shapes.values())
        assembled = [name for name, part in self.parts.items() if part["assembled"]]
        cores = {name: self.shapes[name].buffer(-1.2 * self.tolerance) for name in assembled}
        for a, b in combinations(assembled, 2):
            low = max(self.parts[name]["z_mm"] for name in (a, b))
            if all(self.parts[name]["z_mm"] + self.parts[name]["thickness_mm"] > low + 1e-6 for name in (a, b)):
                for row in self.rows(poses):
                    held = self.placed(a, row, cores[a])
                    shapely.prepare(held)
                    assert not held.intersects(self.placed(b, row, cores[b])), f"{a} hits {b} at {self.inputs[row]}"
        for a, b in self.report["contacts"]:
            for row in self.rows(poses):
                held = self.placed(a, row).boundary
                shapely.prepare(held)
                near = shapely.dwithin(held, self.placed(b, row).boundary, gap + 2.4 * self.tolerance)
                assert near, f"{a} leaves {b} at {self.inputs[row]}"


def exported(design, folder):
    """Builds a design to DXF and reads it back."""
    centrode.export(design.build(), folder, to=["dxf"])
    return Folder(folder)


def check_of(mechanism, code):
    """The worst check with this code."""
    found = [check for check in mechanism.checks if check.code == code]
    return max(found, key=lambda check: ["pass", "warn", "fail"].index(check.status))
