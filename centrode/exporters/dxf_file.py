"""One DXF file in the form and unit that `[output]` asks for. Everything is handed over in millimetres."""

from __future__ import annotations

import cmath
import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf.entities import DXFGraphic, LWPolyline
from ezdxf.enums import TextEntityAlignment

from centrode.exporters.outlines import output_unit
from centrode.geometry.arcs import ArcPath
from centrode.geometry.bspline import BSpline
from centrode.geometry.contour import Arc, Line, coordinates
from centrode.geometry.jet import Array
from centrode.mechanism import Mechanism

_INCHES, _MILLIMETRES = 1, 4


class _Polyline(LWPolyline):
    """Formats all its vertices in one step, which is ten times as fast as one tag at a time."""

    rows: Array

    def export_entity(self, tagwriter: Any) -> None:
        DXFGraphic.export_entity(self, tagwriter)
        columns = self.rows if self.rows[:, 2].any() else self.rows[:, :2]
        vertex = " 10\n%.9f\n 20\n%.9f\n" + " 42\n%.12f\n" * (columns.shape[1] == 3)
        head = f"100\nAcDbPolyline\n 90\n{len(columns)}\n 70\n{int(self.closed)}\n"
        tagwriter.write_str(head + vertex * len(columns) % tuple(columns.ravel().tolist()))

    def preprocess_export(self, tagwriter: Any) -> bool:
        return True


@contextmanager
def _timeless() -> Iterator[None]:
    """Without this, ezdxf stamps each file with the time and a random number."""
    before, ezdxf.options.write_fixed_meta_data_for_testing = ezdxf.options.write_fixed_meta_data_for_testing, True
    try:
        yield
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = before


@contextmanager
def dxf_file(mechanism: Mechanism, path: Path) -> Iterator[Drawing]:
    """A drawing that is saved at `path` when the block ends."""
    with _timeless():
        drawing = Drawing(mechanism)
        yield drawing
        path.write_bytes(drawing.encoded())


class Drawing:
    def __init__(self, mechanism: Mechanism) -> None:
        self.unit, self.old = output_unit(mechanism), mechanism.output.dxf == "r12"
        units = 0 if self.old else _MILLIMETRES if self.unit == 1 else _INCHES
        self.document = ezdxf.new("R12" if self.old else "R2000", units=units)
        self.document.header["$MEASUREMENT"] = int(self.unit == 1)
        self.space = self.document.modelspace()
        self._corners: list[complex] = []

    def layer(self, name: str, color: int) -> str:
        """Makes the layer if it is new, and returns the name that it has in the file."""
        if self.old:
            name = "".join(c if c.isascii() and (c.isalnum() or c in "$-") else "_" for c in name).upper()[:31]
        name = _ascii(name)
        if name not in self.document.layers:
            self.document.layers.add(name)
        self.document.layers.get(name).color = color
        return name

    def path(self, path: ArcPath, layer: str) -> None:
        if path.circle:
            self.circle(path.circle.center, path.circle.radius, layer)
        else:
            self.polyline(path.vertices, layer, bulges=path.bulges, closed=True)

    def polyline(self, points: Array, layer: str, *, bulges: Array | None = None, closed: bool = False) -> None:
        bends = np.zeros(len(points)) if bulges is None else bulges
        rows = np.column_stack([np.round(self._rows(points), 9), np.round(bends, 12)]) + 0.0
        if self.old:
            self.space.add_polyline2d(rows.tolist(), format="xyb", close=closed, dxfattribs={"layer": layer})
        else:
            entity = _Polyline.new(dxfattribs={"layer": layer, "flags": int(closed)}, doc=self.document)
            entity.rows = rows
            self.document.entitydb.add(entity)
            self.space.add_entity(entity)

    def circle(self, center: complex, radius: float, layer: str) -> None:
        self._corners += [center - radius * (1 + 1j), center + radius * (1 + 1j)]
        self.space.add_circle(self._xy(center), self._length(radius), dxfattribs={"layer": layer})

    def line(self, start: complex, end: complex, layer: str) -> None:
        self.space.add_line(self._xy(start), self._xy(end), dxfattribs={"layer": layer})

    def edges(self, pieces: Sequence[Line | Arc | BSpline], shift: complex, turn: complex, layer: str) -> None:
        """A contour as one entity a piece, moved so that a point p lies at p * turn + shift."""
        for piece in pieces:
            if isinstance(piece, Line):
                self.line(piece.start * turn + shift, piece.end * turn + shift, layer)
            elif isinstance(piece, Arc):
                angles = sorted(math.degrees(piece.angle + cmath.phase(turn) + s) for s in (0, piece.sweep))
                center, radius = self._xy(piece.center * turn + shift), self._length(piece.radius)
                self.space.add_arc(center, radius, angles[0] % 360, angles[1] % 360, dxfattribs={"layer": layer})
            else:
                poles = np.round(self._rows(piece.poles * turn + shift), 9).tolist()
                knots = np.repeat(piece.knots / piece.knots[-1], piece.multiplicities).tolist()
                self.space.add_open_spline(poles, 3, knots, dxfattribs={"layer": layer})

    def text(self, words: str, middle: complex, height: float, layer: str) -> None:
        entity = self.space.add_text(_plain_text(words), height=self._length(height), dxfattribs={"layer": layer})
        entity.set_placement(self._xy(middle), align=TextEntityAlignment.MIDDLE_CENTER)

    def dimension(self, start: complex, end: complex, label: str, *, aside: float, height: float, layer: str) -> None:
        """A true DIMENSION, drawn `aside` to the left of its two points."""
        size = self._length(height)
        style = {"dimtxt": size, "dimasz": size, "dimexe": size / 2, "dimexo": size / 2, "dimgap": size / 3}
        style |= {"dimdec": 3 if self.unit == 1 else 4, "dimzin": 8, "dimtad": 1, "dimdsep": ord(".")}
        text = f"{_plain_text(label)} <>".strip()
        points, attributes = (self._xy(start), self._xy(end)), {"layer": layer}
        self.space.add_aligned_dim(*points, aside / self.unit, text, "Standard", style, attributes).render()

    def encoded(self) -> bytes:
        self._frame_the_view()
        # Registered here because ezdxf would list them in the order of a set, which differs from run to run.
        for name in sorted(self.document.entitydb.dxf_types_in_use()):
            self.document.classes.add_class(name)
        stream = io.StringIO()
        self.document.write(stream)
        return self.document.encode(stream.getvalue())

    def _frame_the_view(self) -> None:
        """So that a CAD program opens with everything in sight."""
        corners = np.array(self._corners or [0j]) / self.unit
        low, high = complex(corners.real.min(), corners.imag.min()), complex(corners.real.max(), corners.imag.max())
        self.space.dxf.extmin, self.space.dxf.extmax = ((round(c.real, 4), round(c.imag, 4), 0) for c in (low, high))
        self.document.header["$EXTMIN"], self.document.header["$EXTMAX"] = self.space.dxf.extmin, self.space.dxf.extmax
        middle = (low + high) / 2
        self.document.set_modelspace_vport(
            round(abs(high - low), 4) or 1, (round(middle.real, 4), round(middle.imag, 4))
        )

    def include(self, points: Array) -> None:
        """Counts points in the drawing's extents."""
        self._corners += [complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())]

    def _rows(self, points: Array) -> Array:
        self.include(points)
        return coordinates(points / self.unit)

    def _xy(self, point: complex) -> tuple[float, float]:
        self._corners.append(point)
        return self._length(point.real), self._length(point.imag)

    def _length(self, length: float) -> float:
        return round(float(length) / self.unit, 9) + 0.0


def _plain_text(words: str) -> str:
    """Without the signs that start DXF's control codes, fields and formatting."""
    return _ascii("".join(letter if letter.isprintable() and letter not in "\\%^{}<>" else " " for letter in words))


def _ascii(words: str) -> str:
    """DXF's own escapes, which mean the same in every code page."""
    return "".join(c if c.isascii() else f"\\U+{ord(c):04X}" if ord(c) <= 0xFFFF else "_" for c in words)
