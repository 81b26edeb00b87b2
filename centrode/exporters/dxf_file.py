"""One DXF file in the version and unit that `[output]` asks for. Everything is handed over in millimetres."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

import ezdxf
import numpy as np
from ezdxf import document, units
from ezdxf.enums import TextEntityAlignment

from centrode.exporters.outlines import output_unit
from centrode.geometry.arcs import ArcPath
from centrode.geometry.bspline import BSpline
from centrode.geometry.contour import Arc, Line, coordinates
from centrode.geometry.jet import Array
from centrode.model import Mechanism

_DECIMALS = 10


@contextmanager
def dxf_file(mechanism: Mechanism, path: Path) -> Iterator[Drawing]:
    """A drawing that is saved at `path` when the block ends."""
    # Without this option, ezdxf stamps each file with the time and a random number.
    before, ezdxf.options.write_fixed_meta_data_for_testing = ezdxf.options.write_fixed_meta_data_for_testing, True
    try:
        drawing = Drawing(mechanism)
        yield drawing
        drawing.save(path)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before


class Drawing:
    def __init__(self, mechanism: Mechanism) -> None:
        self.unit, self.r12 = output_unit(mechanism), mechanism.output.dxf == "r12"
        self._document = document.Drawing.new("R12" if self.r12 else "R2000")
        self._document.header["$INSUNITS"] = units.MM if self.unit == 1 else units.IN
        self._document.header["$MEASUREMENT"] = int(self.unit == 1)
        self._space = self._document.modelspace()
        self._corners: list[complex] = []
        self._names: dict[str, str] = {}
        # Settled first, so that a layer has the same name in every file, whichever others are used there.
        for name, _ in mechanism.output.layers.resolved().values():
            self._name_in_file(name)

    def layer(self, name: str, color: int) -> str:
        """Makes the layer if it is new, and returns the name that it has in the file."""
        name, layers = self._name_in_file(name), self._document.layers
        (layers.get(name) if name in layers else layers.add(name)).color = color
        return name

    def _name_in_file(self, name: str) -> str:
        """Names that differ only in letters which the file cannot hold are numbered, and so stay different layers."""
        if name not in self._names:
            plain = re.sub(r"[^A-Za-z0-9$-]", "_", name).upper()[:31] if self.r12 else _ascii(name)
            numbered = (f"{plain[:27] if self.r12 else plain}-{n}" for n in count(2))
            taken = {known.upper() for known in self._names.values()}
            self._names[name] = next(free for free in chain([plain], numbered) if free.upper() not in taken)
        return self._names[name]

    def path(self, path: ArcPath, layer: str) -> None:
        if path.circle:
            self.circle(path.circle.center, path.circle.radius, layer)
        else:
            self.polyline(path.vertices, layer, bulges=path.bulges, closed=True)

    def polyline(self, points: Array, layer: str, *, bulges: Array | None = None, closed: bool = False) -> None:
        rows = np.zeros((len(points), 5))  # Each has x, y, two widths and the bulge.
        rows[:, :2], rows[:, 4] = self._points(points), 0 if bulges is None else np.round(bulges, _DECIMALS) + 0
        if self.r12:
            self._space.add_polyline2d(rows[:, [0, 1, 4]].tolist(), "xyb", close=closed, dxfattribs={"layer": layer})
        else:
            # Given to `add_lwpolyline`, the points would be copied anew for each one that is added.
            self._space.add_lwpolyline([], close=closed, dxfattribs={"layer": layer}).lwpoints.set(rows.tolist())

    def circle(self, center: complex, radius: float, layer: str) -> None:
        self.include(center + radius * np.array([1 + 1j, -1 - 1j]))
        self._space.add_circle(self._point(center), self._length(radius), {"layer": layer})

    def line(self, start: complex, end: complex, layer: str) -> None:
        self._space.add_line(self._point(start), self._point(end), {"layer": layer})

    def edges(self, pieces: Sequence[Line | Arc | BSpline], shift: complex, turn: complex, layer: str) -> None:
        """A contour as one entity a piece, moved so that a point p lies at p * turn + shift."""
        for piece in pieces:
            if isinstance(piece, Line):
                self.line(piece.start * turn + shift, piece.end * turn + shift, layer)
            elif isinstance(piece, Arc):
                first, last = sorted(math.degrees(piece.angle + cmath.phase(turn) + s) for s in (0, piece.sweep))
                center, radius = self._point(piece.center * turn + shift), self._length(piece.radius)
                self._space.add_arc(center, radius, first % 360, last % 360, dxfattribs={"layer": layer})
            else:
                knots = np.repeat(piece.knots / piece.knots[-1], piece.multiplicities).tolist()
                poles = self._points(piece.poles * turn + shift).tolist()
                spline = self._space.add_open_spline(poles, 3, knots, {"layer": layer, "extrusion": (0, 0, 1)})
                spline.set_flag_state(spline.PLANAR)

    def text(self, words: str, middle: complex, height: float, layer: str) -> None:
        text = self._space.add_text(_plain_text(words), height=self._length(height), dxfattribs={"layer": layer})
        text.set_placement(self._point(middle), align=TextEntityAlignment.MIDDLE_CENTER)

    def dimension(self, start: complex, end: complex, label: str, *, aside: float, height: float, layer: str) -> None:
        """A true DIMENSION, drawn `aside` to the left of its two points."""
        self.include(np.array([start, end]) + 1.5j * aside * (end - start) / abs(end - start))
        size, words = height / self.unit, f"{_plain_text(label)} <>".strip()
        style = {"dimtxt": size, "dimasz": size, "dimexe": size / 2, "dimexo": size / 2, "dimgap": size / 3}
        style |= {"dimdec": 3 if self.unit == 1 else 4, "dimzin": 8, "dimtad": 1, "dimdsep": ord(".")}
        ends = self._point(start), self._point(end)
        self._space.add_aligned_dim(*ends, aside / self.unit, words, "Standard", style, {"layer": layer}).render()

    def include(self, points: Array) -> None:
        """Counts points in the drawing's extents, so that a CAD program opens with everything in sight."""
        self._corners += [complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())]

    def save(self, path: Path) -> None:
        self.include(np.array(self._corners or [0j]))
        low, high = self._corners[-2:]
        self._space.dxf.extmin, self._space.dxf.extmax = (*self._point(low), 0), (*self._point(high), 0)
        self._document.set_modelspace_vport(self._length(abs(high - low)) or 1, self._point((low + high) / 2))
        # Registered here because ezdxf would list them in the order of a set, which differs from run to run.
        for name in sorted(self._document.entitydb.dxf_types_in_use()):
            self._document.classes.add_class(name)
        with path.open("w", encoding="ascii", newline="\n") as file:
            self._document.write(file)

    def _points(self, points: Array) -> Array:
        self.include(points)
        return np.round(coordinates(points) / self.unit, _DECIMALS) + 0

    def _point(self, point: complex) -> tuple[float, float]:
        self._corners.append(point)
        return self._length(point.real), self._length(point.imag)

    def _length(self, length: float) -> float:
        return round(float(length) / self.unit, _DECIMALS) + 0


def _plain_text(words: str) -> str:
    """Without the signs that start DXF's control codes, fields and formatting."""
    plain = "".join(letter if letter.isprintable() and letter not in "\\%^{}<>" else " " for letter in words)
    return _ascii(plain[:100])


def _ascii(words: str) -> str:
    """DXF's own escapes, which mean the same in every code page."""
    return "".join(c if c.isascii() else f"\\U+{ord(c):04X}" if ord(c) <= 0xFFFF else "_" for c in words)
