"""One DXF file in the version and unit that `[output]` asks for. Everything is handed over in millimetres."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path

import numpy as np

from centrode.exporters.dxf_document import DECIMALS, Document, number, tags
from centrode.exporters.number_rows import rows_of
from centrode.exporters.outlines import output_unit
from centrode.geometry.arcs import ArcPath
from centrode.geometry.bspline import BSpline
from centrode.geometry.contour import Arc, Line
from centrode.geometry.jet import Array
from centrode.model import Mechanism

# Half the width of an arrowhead, for a length of one.
_ARROW_SPREAD = 1 / 6


@contextmanager
def dxf_file(mechanism: Mechanism, path: Path) -> Iterator[DxfDrawing]:
    """A drawing that is saved at `path` when the block ends."""
    drawing = DxfDrawing(mechanism)
    yield drawing
    drawing.save(path)


class DxfDrawing:
    def __init__(self, mechanism: Mechanism) -> None:
        self.unit, self.r12 = output_unit(mechanism), mechanism.output.dxf == "r12"
        self._document = Document(r12=self.r12, metric=self.unit == 1)
        self._corners: list[complex] = []
        self._names: dict[str, str] = {}
        # Settled first, so that a layer has the same name in every file, whichever others are used there.
        for name, _ in mechanism.output.layers.resolved().values():
            self._name_in_file(name)

    def layer(self, name: str, color: int) -> str:
        """Makes the layer if it is new, and returns the name that it has in the file."""
        name, layers = self._name_in_file(name), self._document.layers
        # A user may name a layer that every file has, and in DXF the case of a name does not count.
        layers["Defpoints" if name.upper() == "DEFPOINTS" else name] = color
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
        self.include(points)
        columns, row = [points.real / self.unit, points.imag / self.unit], " 10\n%f\n 20\n%f\n"
        if bulges is not None and bulges.any():
            columns, row = [*columns, bulges], row + " 42\n%f\n"
        if self.r12:
            self._add("POLYLINE", layer, {"AcDb2dPolyline": tags({66: 1, 10: 0j, 70: int(closed)})})
            for vertex in rows_of(row + "|", columns, DECIMALS).split("|")[:-1]:
                self._add("VERTEX", layer, {"AcDb2dVertex": vertex})
            self._add("SEQEND", layer, {})
        else:
            vertices = rows_of(row, columns, DECIMALS)
            self._add("LWPOLYLINE", layer, {"AcDbPolyline": tags({90: len(points), 70: int(closed)}) + vertices})

    def circle(self, center: complex, radius: float, layer: str) -> None:
        self._corners += [center - radius * (1 + 1j), center + radius * (1 + 1j)]
        self._add("CIRCLE", layer, {"AcDbCircle": tags({10: self._point(center), 40: radius / self.unit})})

    def line(self, start: complex, end: complex, layer: str) -> None:
        self._add("LINE", layer, self._line(start, end))

    def edges(self, pieces: Sequence[Line | Arc | BSpline], shift: complex, turn: complex, layer: str) -> None:
        """A contour as one entity a piece, moved so that a point p lies at p * turn + shift."""
        for piece in pieces:
            if isinstance(piece, Line):
                self.line(piece.start * turn + shift, piece.end * turn + shift, layer)
            elif isinstance(piece, Arc):
                first, last = sorted(math.degrees(piece.angle + cmath.phase(turn) + s) for s in (0, piece.sweep))
                circle = tags({10: self._point(piece.center * turn + shift), 40: piece.radius / self.unit})
                self._add("ARC", layer, {"AcDbCircle": circle, "AcDbArc": tags({50: first % 360, 51: last % 360})})
            else:
                knots = np.repeat(piece.knots / piece.knots[-1], piece.multiplicities).tolist()
                poles = (piece.poles * turn + shift).tolist()
                # The normal, the flag of a planar spline, the degree, and the counts of knots, poles and fit points.
                head = tags({210: 0.0, 220: 0.0, 230: 1.0, 70: 8, 71: 3, 72: len(knots), 73: len(poles), 74: 0})
                lists = [*(tags({40: knot}) for knot in knots), *(tags({10: self._point(pole)}) for pole in poles)]
                self._add("SPLINE", layer, {"AcDbSpline": head + "".join(lists)})

    def text(self, words: str, middle: complex, height: float, layer: str) -> None:
        self._add("TEXT", layer, self._text(_plain_text(words), middle, height, 0.0))

    def dimension(self, start: complex, end: complex, label: str, *, aside: float, height: float, layer: str) -> None:
        """A true DIMENSION, drawn `aside` to the left of its two points. Readers show the block that it names."""
        along, decimals = (end - start) / abs(end - start), 3 if self.unit == 1 else 4
        self._corners += [point + 1.5j * aside * along for point in (start, end)]
        angle, gap, words = math.degrees(cmath.phase(along)), height / 3, f"{_plain_text(label)} <>".strip()
        measure = number(round(abs(end - start) / self.unit, decimals)).removesuffix(".0")
        foot, middle = end + 1j * along * aside, (start + end) / 2 + 1j * along * (aside + gap + height / 2)
        picture = self._dimension_lines(start, end, aside, height, layer)
        picture.append(("TEXT", layer, self._text(words.replace("<>", measure), middle, height, angle)))
        picture += [("POINT", "Defpoints", {"AcDbPoint": tags({10: self._point(at)})}) for at in (start, end, foot)]
        owner = self._document.new_handle()
        block = self._document.add_dimension_block(owner, [self._document.entity(*e, owner=owner) for e in picture])
        # The type 32 is a linear dimension whose block is its own, and the attachment 5 is the middle of the text.
        common = {2: block, 3: "Standard", 10: self._point(foot), 11: self._point(middle), 70: 32}
        subclasses = {
            "AcDbDimension": tags({**common, **({} if self.r12 else {71: 5}), 1: words}),
            "AcDbAlignedDimension": tags({13: self._point(start), 14: self._point(end), 50: angle}),
            "AcDbRotatedDimension": self._dimension_style(height / self.unit, decimals),
        }
        self._add("DIMENSION", layer, subclasses)

    def include(self, points: Array) -> None:
        """Counts points in the drawing's extents, so that a CAD program opens with everything in sight."""
        self._corners += [complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())]

    def save(self, path: Path) -> None:
        self.include(np.array(self._corners or [0j]))
        low, high = self._corners[-2:]
        path.write_bytes(self._document.text(low / self.unit, high / self.unit).encode("ascii"))

    def _add(self, kind: str, layer: str, subclasses: Mapping[str, str]) -> None:
        self._document.entities.append(self._document.entity(kind, layer, subclasses))

    def _line(self, start: complex, end: complex) -> dict[str, str]:
        return {"AcDbLine": tags({10: self._point(start), 11: self._point(end)})}

    def _text(self, words: str, middle: complex, height: float, angle: float) -> dict[str, str]:
        """Centred both ways. The format names the subclass a second time before the vertical alignment."""
        at = self._point(middle)
        level = tags({10: at, 40: height / self.unit, 1: words, 50: angle, 72: 1, 11: at})
        return {"AcDbText": level + self._document.subclass("AcDbText") + tags({73: 2})}

    def _dimension_lines(
        self, start: complex, end: complex, aside: float, size: float, layer: str
    ) -> list[tuple[str, str, dict[str, str]]]:
        """The extension lines, the dimension line and its arrowheads, which stand outside if there is no room."""
        along = (end - start) / abs(end - start)
        across, outside = 1j * along * math.copysign(1, aside), abs(end - start) < 2.5 * size
        tips = start + across * abs(aside), end + across * abs(aside)
        overhang = 2 * size * along if outside else 0
        picture = [("LINE", layer, self._line(tips[0] - overhang, tips[1] + overhang))]
        for point, tip, inward in zip((start, end), tips, (along, -along), strict=True):
            picture.append(("LINE", layer, self._line(point + across * size / 2, tip + across * size / 2)))
            tail = size * (-inward if outside else inward)
            left, right = (self._point(tip + tail * complex(1, side * _ARROW_SPREAD)) for side in (1, -1))
            picture.append(
                ("SOLID", layer, {"AcDbTrace": tags({10: self._point(tip), 11: left, 12: right, 13: right})})
            )
        return picture

    def _dimension_style(self, size: float, decimals: int) -> str:
        """What a CAD program draws the dimension with once it is edited, by the group codes of a dimension style."""
        # The text, the arrowheads, both ends of an extension line, and the gap under the text.
        lengths = {140: size, 41: size, 44: size / 2, 42: size / 2, 147: size / 3}
        # No trailing zeros, and the text above the line; then the decimals and their separator.
        choices = {78: 8, 77: 1} | ({} if self.r12 else {271: decimals, 278: ord(".")})
        changes = [tags({1070: code, 1040: length}) for code, length in lengths.items()]
        changes += [tags({1070: code}) + tags({1070: choice}) for code, choice in choices.items()]
        return "".join([tags({1001: "ACAD", 1000: "DSTYLE", 1002: "{"}), *changes, tags({1002: "}"})])

    def _point(self, point: complex) -> complex:
        self._corners.append(point)
        return complex(point) / self.unit


def _plain_text(words: str) -> str:
    """Without the signs that start DXF's control codes, fields and formatting."""
    plain = "".join(letter if letter.isprintable() and letter not in "\\%^{}<>" else " " for letter in words)
    return _ascii(plain[:100])


def _ascii(words: str) -> str:
    """DXF's own escapes, which mean the same in every code page."""
    return "".join(c if c.isascii() else f"\\U+{ord(c):04X}" if ord(c) <= 0xFFFF else "_" for c in words)
