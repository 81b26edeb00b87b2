"""Paints a mechanism into pixels, for the still and the animation. They import this only when they draw."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, TransformedPath
from PIL import Image

from centrode.exporters.scene import FAULT, INK, LINE_COLOURS, bodies, flattened, swept_box
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.model import Check, Mechanism
from centrode.wording import at_angle, unit_length

_QUIET = "#5d6b78"
_MARGIN = 0.04
_FLATTEST = 0.4
_CAPTION = 24  # Its height, in line widths.
_PIXELS_A_LINE_WIDTH = 800


class Painter:
    """Pictures `size` pixels along their longer side, framed to hold the mechanism at `rows` or all through."""

    def __init__(self, mechanism: Mechanism, *, size: int, rows: Array | None = None, captioned: bool = False) -> None:
        self.mechanism, self.bodies, self.captioned = mechanism, bodies(mechanism), captioned
        self.line_width = max(size / _PIXELS_A_LINE_WIDTH, 1)
        low, high = swept_box(mechanism, self.bodies, rows)
        extent, middle, foot = high - low, (low + high) / 2, _CAPTION * self.line_width if captioned else 0
        self.scale = scale = min(size / extent.real, (size - foot) / extent.imag) * (1 - 2 * _MARGIN)
        width, height = (max(side * scale + 2 * _MARGIN * size, _FLATTEST * size) for side in _pair(extent))
        self.to_pixels = Affine2D().translate(*_pair(-middle)).scale(scale).translate(width / 2, height / 2 + foot)
        self.renderer: Any = RendererAgg(round(width), round(height + foot), 72)  # type: ignore[no-untyped-call]
        self.outlines = [_closed(flattened(body.paths, 0.05 / scale)) for body in self.bodies]
        self.clips = {
            body: _closed(flattened(body.paths[:1], 0.05 / scale)) for body in self.bodies if body.is_breached
        }
        self.lines = [(sketch, _open(sketch.points, middle, 100 * abs(extent))) for sketch in mechanism.sketches]

    def picture(self, row: int, *, fault: Check | None = None) -> Image.Image:
        self.renderer.clear()
        for path, transform, pen, fill in self._strokes(row):
            self.renderer.draw_path(pen, path, transform, fill)
        if fault and fault.place is not None:
            self._mark(fault.part, fault.place, row)
        if self.captioned:
            self._caption(row)
        painted = Image.fromarray(np.asarray(self.renderer.buffer_rgba()))
        return Image.alpha_composite(Image.new("RGBA", painted.size, "white"), painted).convert("RGB")

    def _strokes(self, row: int) -> Iterator[tuple[Path, Affine2D, GraphicsContextBase, tuple[float, ...] | None]]:
        placed = [
            (body, outline, transform)
            for body, outline in zip(self.bodies, self.outlines, strict=True)
            if (transform := self._placing(body.position[row], body.angle[row]))
        ]
        for body, outline, transform in placed:
            pen = self._pen(INK, 0.9)
            if body in self.clips:
                pen.set_clip_path(TransformedPath(self.clips[body], transform))
            yield outline, transform, pen, to_rgba(body.fill, 0.9)
        for body, outline, transform in placed:
            if body.part:  # Again and faintly, so that a plate low in the stack still shows its edge.
                yield outline, transform, self._pen(INK, 0.7, opacity=1 if body in self.clips else 0.25), None
        for sketch, line in self.lines:
            if transform := self._axes_of(sketch.part, row):
                pen = self._pen(LINE_COLOURS[sketch.layer], 1.3 if sketch.layer == "path" else 0.8)
                if sketch.layer == "construction":
                    pen.set_dashes(0, [5 * self.line_width, 4 * self.line_width])
                yield line, transform, pen, None

    def _mark(self, part: str | None, place: complex, row: int) -> None:
        if axes := self._axes_of(part, row):
            ring = Affine2D().scale(15 * self.line_width).translate(*axes.transform(_pair(place)))
            self.renderer.draw_path(self._pen(FAULT, 2), Path.unit_circle(), ring)

    def _caption(self, row: int) -> None:
        """A scale bar on the left, and the input angle on the right."""
        one_unit = unit_length(self.mechanism.units)
        unit, longest = self.line_width, self.renderer.width / 5 / self.scale / one_unit
        decade = 10.0 ** math.floor(math.log10(longest))
        length = max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= longest)
        bar = Path([(14 * unit, 11 * unit), (14 * unit + length * one_unit * self.scale, 11 * unit)])
        self.renderer.draw_path(self._pen(_QUIET, 1.5), bar, Affine2D())
        texts = {
            14 * unit: f"{length:g} {self.mechanism.units}",
            self.renderer.width - 94 * unit: f"Input {at_angle(self.mechanism.inputs[row])}",
        }
        for left, text in texts.items():
            letters = TextPath((left, 16 * unit), text, 12 * unit, FontProperties(family="DejaVu Sans"))
            self.renderer.draw_path(self._pen(_QUIET, 0), letters, Affine2D(), to_rgba(_QUIET))

    def _axes_of(self, part: str | None, row: int) -> Affine2D | None:
        if part is None:
            return self.to_pixels
        pose = self.mechanism.poses.get(part)
        return self._placing(pose[0][row], pose[1][row]) if pose else None

    def _placing(self, position: complex, angle: float) -> Affine2D | None:
        if not np.isfinite(position + angle):
            return None
        return Affine2D((Affine2D().rotate(angle).translate(*_pair(position)) + self.to_pixels).get_matrix())

    def _pen(self, colour: str, width: float, *, opacity: float = 1) -> GraphicsContextBase:
        pen = self.renderer.new_gc()
        pen.set_foreground(to_rgba(colour, opacity), isRGBA=True)
        pen.set_linewidth(width * self.line_width)
        pen.set_snap(False)
        return pen


def _pair(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _closed(loops: list[Array]) -> Path:
    return Path.make_compound_path(*(Path(coordinates(loop), closed=True) for loop in loops))


def _open(points: Array, middle: complex, reach: float) -> Path:
    return Path(coordinates(np.where(abs(points - middle) < reach, points + 0j, complex("nan+nanj"))))
