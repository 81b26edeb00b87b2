"""Runs a G-code program on a plate of stock, from its text alone, and measures what is left. Lengths are mm."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from tests.reading import read_loops
from tests.shop.plates import arc_points, edges_of


@dataclass
class Stroke:
    """All that is cut between two rapid moves: rows of x + y·i, z and the feed that led there."""

    rows: list
    delay: float = 0.0
    places = cached_property(lambda self: np.array([row[0] for row in self.rows]))
    heights = cached_property(lambda self: np.array([row[1] for row in self.rows]))

    def runs(self, level):
        """The stretches on which the tip is at or below a level."""
        low = np.flatnonzero(self.heights <= level)
        return [self.places[run] for run in np.split(low, np.flatnonzero(np.diff(low) > 1) + 1) if len(run) > 1]


@dataclass
class Run:
    """Holds the program to Grbl's rules, and to those of its machine, as it goes."""

    mill: bool
    strokes: list = field(default_factory=list)
    unit, here, z, feed, waited, on, exact, cutting = None, 0j, None, None, 0.0, False, False, False

    def line(self, line):
        assert len(line) < 80
        assert not set(line) & set("!~?%;")
        code = re.sub(r"^\([^()]*\)$", "", line)
        assert re.fullmatch(r"([GMXYZIJFSP]-?[\d.]+ ?)*", code)
        named, words = code.split(), {word[0]: float(word[1:]) for word in code.split()}
        self.unit = 25.4 if "G20" in named else 1.0 if "G21" in named else self.unit
        self.exact |= "G61" in named
        self.feed = words["F"] * self.unit if "F" in words else self.feed
        if "M" in words:
            assert words["M"] != 2 or not self.on
            self.on, self.waited, self.cutting = words["M"] == 3, 0.0, False
        elif "P" in words:
            self.waited += words["P"]
        elif words.keys() & set("XZ"):
            self.move(words)

    def move(self, words):
        end = complex(words["X"], words["Y"]) * self.unit if "X" in words else self.here
        z = words["Z"] * self.unit if "Z" in words else self.z
        assert self.mill or z is None or z > 0, "A nozzle goes into the plate."
        if words["G"] == 0:
            assert self.mill or not self.on, "The beam is on in a rapid move."
            assert not self.mill or (z > 0 and (end == self.here or self.z > 0)), "A rapid move is in the stock."
            self.cutting = False
        elif self.on:
            assert self.exact
            if not self.cutting:
                self.strokes.append(Stroke([(self.here, self.z if self.mill else -np.inf, 0.0)], self.waited))
            places = [end]
            if words["G"] in (2, 3):
                center = self.here + complex(words["I"], words["J"]) * self.unit
                assert abs(abs(end - center) - abs(self.here - center)) < 0.001
                assert end != self.here
                places = arc_points(self.here, end, center, clockwise=words["G"] == 2)
            heights = np.linspace(self.z, z, len(places) + 1)[1:] if self.mill else [-np.inf] * len(places)
            self.strokes[-1].rows += zip(places, heights, [self.feed] * len(places), strict=True)
            self.cutting = True
        else:
            assert not self.mill, "The cutter feeds with its spindle off."
        self.here, self.z = end, z


def strokes_of(file, *, mill):
    run = Run(mill)
    lines = file.read_text("ascii").splitlines()
    for line in lines:
        run.line(line)
    assert lines[-1] == "M2"
    return run.strokes


def swept(runs, width):
    lines = [shapely.linestrings(run.real, run.imag).simplify(width / 200) for run in runs]
    return shapely.union_all(shapely.buffer(lines, width / 2, quad_segs=8))


def pieces(shape, width):
    """Largest first. A speck far thinner than the cut is a chip."""
    solid = [piece for piece in shapely.get_parts(shape) if not piece.buffer(-width / 50).is_empty]
    return sorted(solid, key=lambda piece: -piece.area)


def distances(places, lines):
    points = shapely.points(places.real, places.imag)
    return shapely.STRtree(edges_of(lines)).query_nearest(points, return_distance=True, all_matches=False)[1]


def thinned(places):
    """Curves are flattened far more finely than they need to be measured."""
    return places[:: min(len(places) // 2000 + 1, 5)]


def rings(shapes):
    return [shapely.get_coordinates(ring) @ [1, 1j] for shape in shapes for ring in shapely.get_rings(shape)]


def error_of_cut(strokes, shapes, width, level):
    """How far the cut down to a level goes into the shapes, or stays off an edge that the tool could reach."""
    runs = [run for stroke in strokes for run in stroke.runs(level)]
    places, whole = np.unique(np.concatenate(runs).round(6)), shapely.MultiPolygon(shapes)
    shapely.prepare(whole)
    assert not shapely.contains_xy(whole, places.real, places.imag).any()
    gouge = width / 2 - distances(thinned(places), rings(shapes)).min()
    # The tool reaches an edge if it can stand beside it. A hair's breadth more keeps off the ends of such stretches.
    ends = shapely.get_coordinates(edges_of(rings(shapely.orient_polygons(shapes)))) @ [1, 1j]
    first, last = thinned(ends[::2]), thinned(ends[1::2])
    middles, aside = (first + last) / 2, -1j * np.exp(1j * np.angle(last - first))
    reach = width / 2 + 0.01
    reached = distances(middles + reach * aside, rings(shapes)) > reach - 1e-4
    assert reached.mean() > 0.5
    return max(gouge, distances(middles[reached], runs).max() - width / 2)


def shapes_in(file, sagitta=2e-4):
    """The parts of a DXF, with their holes. One may lie in another's hole."""
    loops = read_loops(file, sagitta)
    around = [[j for j in range(i) if loops[j].contains(loop)] for i, loop in enumerate(loops)]
    holes = [
        [loop.exterior for loop, outer in zip(loops, around, strict=True) if outer[-1:] == [i]]
        for i in range(len(loops))
    ]
    return [shapely.Polygon(loop.exterior, holes[i]) for i, loop in enumerate(loops) if len(around[i]) % 2 == 0]


def assert_milled(file, shapes, thickness, tool, tolerance, stock=None):
    """The shapes are cut above the tabs, and the stock stays one piece beneath them all the while. Gives the error."""
    strokes = strokes_of(file, mill=True)
    assert strokes[0].delay > 0, "The cutter goes in before the spindle is up to speed."
    assert abs(min(stroke.heights.min() for stroke in strokes) + thickness) < 1e-3
    left = stock or shapely.MultiPolygon(shapes).envelope.buffer(4 * tool + 10)
    through = []
    for stroke in strokes:
        sinking = np.diff(stroke.heights) < 0
        assert (abs(np.diff(stroke.places))[sinking & (stroke.heights[1:] < 0)] > 0).all(), "The cutter plunges."
        through += stroke.runs(1e-3 - thickness)
        left = left.difference(swept(stroke.runs(1e-3 - thickness), tool))
        assert len(pieces(left, tool)) == 1, f"Something comes loose beside the cutter near {stroke.places[0]}."
    assert sum(abs(np.diff(run)).sum() for run in through) > 0.3 * sum(shape.length for shape in shapes)
    error = error_of_cut(strokes, shapes, tool, min(1, thickness / 2) - thickness + 0.02)
    assert error < tolerance
    return error


def assert_burnt(file, shapes, kerf, tolerance, stock=None):
    """Each contour is cut in stock that is still held, from a piercing in the scrap. Gives the error."""
    strokes, whole = strokes_of(file, mill=False), shapely.MultiPolygon(shapes)
    left, fallen = stock or whole.envelope.buffer(20), []
    for stroke in strokes:
        pierced = shapely.Point(stroke.places[0].real, stroke.places[0].imag)
        assert left.contains(pierced), "The beam pierces what has come loose."
        assert whole.distance(pierced) > kerf / 2 + 4 * tolerance
        parted = pieces(left.difference(swept([stroke.places], kerf)), kerf)
        left, *loose = sorted(parted, key=lambda piece: -piece.envelope.area)
        assert loose, "A contour is not closed."
        fallen += loose
    for shape in shapes:
        (part,) = (piece for piece in fallen if piece.contains(shape.buffer(-kerf).representative_point()))
        assert part.symmetric_difference(shape).area < kerf / 10 * shape.length
    error = error_of_cut(strokes, shapes, kerf, 0)
    assert error < tolerance
    return error
