"""One DXF file in the version and unit that `[output]` asks for. Everything is handed over in millimetres."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

import numpy as np

from centrode.exporters.dxf_frame import Measure, frame
from centrode.exporters.outlines import output_unit, rows_of
from centrode.geometry.arcs import ArcPath
from centrode.geometry.bspline import BSpline
from centrode.geometry.contour import Arc, Line
from centrode.geometry.jet import Array
from centrode.model import Mechanism

_DECIMALS = 10
_XY = " 10\n%.10f\n 20\n%.10f\n"
_BULGE = " 42\n%.10f\n"


@contextmanager
def dxf_file(mechanism: Mechanism, path: Path) -> Iterator[Drawing]:
    """A drawing that is saved at `path` when the block ends."""
    drawing = Drawing(mechanism)
    yield drawing
    path.write_bytes(drawing.text_of_file().encode("ascii"))


class Drawing:
    """Entities are kept as their type, their layer and the text of their own group codes."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.unit, self.r12 = output_unit(mechanism), mechanism.output.dxf == "r12"
        self._layers: dict[str, int] = {}
        self._entities: list[tuple[str, str, str]] = []
        self._measures: list[Measure] = []
        self._corners: list[complex] = []
        self._names: dict[str, str] = {}
        # Settled first, so that a layer has the same name in every file, whichever others are used there.
        for name, _ in mechanism.output.layers.resolved().values():
            self._name_in_file(name)

    def layer(self, name: str, color: int) -> str:
        """Makes the layer if it is new, and returns the name that it has in the file."""
        name = self._name_in_file(name)
        self._layers[name] = color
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
        curved = [bulges] if bulges is not None and bulges.any() else []
        vertices = rows_of(_XY + _BULGE * len(curved), [*self._columns(points), *curved], _DECIMALS)
        if not self.r12:
            self._add("LWPOLYLINE", layer, AcDbPolyline=f" 90\n{len(points)}\n 70\n{closed:d}\n{vertices}")
            return
        self._add("POLYLINE", layer, AcDb2dPolyline=f" 66\n1\n 10\n0.0\n 20\n0.0\n 30\n0.0\n 70\n{closed:d}\n")
        self._entities += [("VERTEX", layer, f" 10\n{codes}") for codes in vertices.split(" 10\n")[1:]]
        self._add("SEQEND", layer)

    def circle(self, center: complex, radius: float, layer: str) -> None:
        self.include(center + radius * np.array([1 + 1j, -1 - 1j]))
        self._add("CIRCLE", layer, AcDbCircle=self._point(center) + self._length(radius))

    def line(self, start: complex, end: complex, layer: str) -> None:
        self._add("LINE", layer, AcDbLine=self._point(start) + self._point(end, 11))

    def edges(self, pieces: Sequence[Line | Arc | BSpline], shift: complex, turn: complex, layer: str) -> None:
        """A contour as one entity a piece, moved so that a point p lies at p * turn + shift."""
        for piece in pieces:
            if isinstance(piece, Line):
                self.line(piece.start * turn + shift, piece.end * turn + shift, layer)
            elif isinstance(piece, Arc):
                first, last = sorted(math.degrees(piece.angle + cmath.phase(turn) + s) for s in (0, piece.sweep))
                circle = self._point(piece.center * turn + shift) + self._length(piece.radius)
                self._add("ARC", layer, AcDbCircle=circle, AcDbArc=f" 50\n{first % 360:.12f}\n 51\n{last % 360:.12f}\n")
            else:
                knots = np.repeat(piece.knots / piece.knots[-1], piece.multiplicities)
                counts = f" 72\n{len(knots)}\n 73\n{len(piece.poles)}\n 74\n0\n"
                head = f"210\n0.0\n220\n0.0\n230\n1.0\n 70\n8\n 71\n3\n{counts}"
                poles = rows_of(_XY + " 30\n0.0\n", self._columns(piece.poles * turn + shift), _DECIMALS)
                self._add("SPLINE", layer, AcDbSpline=head + rows_of(" 40\n%.14f\n", [knots], 14) + poles)

    def text(self, words: str, middle: complex, height: float, layer: str) -> None:
        codes = (
            f"{self._point(middle)}{self._length(height)}  1\n{_plain_text(words)}\n 72\n1\n{self._point(middle, 11)}"
        )
        # TEXT names its subclass twice.
        self._add("TEXT", layer, AcDbText=codes + "100\nAcDbText\n" * (not self.r12) + " 73\n2\n")

    def dimension(self, start: complex, end: complex, label: str, *, aside: float, height: float, layer: str) -> None:
        """A true DIMENSION, drawn `aside` to the left of its two points."""
        self.include(np.array([start, end]) + 1.5j * aside * (end - start) / abs(end - start))
        a, b = ((round(point.real / self.unit, 9), round(point.imag / self.unit, 9)) for point in (start, end))
        self._measures.append(Measure(a, b, _plain_text(label), aside / self.unit, height / self.unit, layer))

    def include(self, points: Array) -> None:
        """Counts points in the drawing's extents, so that a CAD program opens with everything in sight."""
        self._corners += [complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())]

    def text_of_file(self) -> str:
        around = frame(tuple(sorted(self._layers.items())), tuple(self._measures), r12=self.r12, inches=self.unit > 1)
        owned = "" if self.r12 else f"330\n{around.owner}\n100\nAcDbEntity\n"
        entities = "".join(
            f"  0\n{kind}\n  5\n{handle:X}\n{owned}  8\n{layer}\n{codes}"
            for handle, (kind, layer, codes) in enumerate(self._entities, around.next_handle)
        )
        self.include(np.array(self._corners or [0j]))
        return around.filled(entities, len(self._entities), *(corner / self.unit for corner in self._corners[-2:]))

    def _add(self, kind: str, layer: str, /, **subclasses: str) -> None:
        codes = "".join(text if self.r12 else f"100\n{name}\n{text}" for name, text in subclasses.items())
        self._entities.append((kind, layer, codes))

    def _columns(self, points: Array) -> list[Array]:
        self.include(points)
        return [points.real / self.unit, points.imag / self.unit]

    def _point(self, point: complex, code: int = 10) -> str:
        self._corners.append(point)
        return f"{self._length(point.real, code)}{self._length(point.imag, code + 10)} {code + 20}\n0.0\n"

    def _length(self, length: float, code: int = 40) -> str:
        return f" {code}\n{round(length / self.unit, _DECIMALS) + 0:.10f}\n"


def _plain_text(words: str) -> str:
    """Without the signs that start DXF's control codes, fields and formatting."""
    plain = "".join(letter if letter.isprintable() and letter not in "\\%^{}<>" else " " for letter in words)
    return _ascii(plain[:100])


def _ascii(words: str) -> str:
    """DXF's own escapes, which mean the same in every code page."""
    return "".join(c if c.isascii() else f"\\U+{ord(c):04X}" if ord(c) <= 0xFFFF else "_" for c in words)
