"""Paints a mechanism into pixels, for the still and the animation."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from centrode.exporters.scene import FAULT, INK, LINE_COLOURS, bodies, flattened, swept_box
from centrode.geometry.contour import coordinates
from centrode.geometry.jet import Array
from centrode.mechanism import Check, Mechanism

if TYPE_CHECKING:
    from matplotlib.backend_bases import GraphicsContextBase
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D
    from PIL.Image import Image

_MARGIN = 0.04
_FLATTEST = 0.3
_PIXELS_A_LINE_WIDTH = 800


class Painter:
    """Pictures `size` pixels along their longer side, framed to hold the mechanism at `rows` or all through."""

    def __init__(self, mechanism: Mechanism, *, size: int, rows: Array | None = None) -> None:
        from matplotlib.backends.backend_agg import RendererAgg
        from matplotlib.transforms import Affine2D

        self.mechanism, self.bodies = mechanism, bodies(mechanism)
        low, high = swept_box(mechanism, self.bodies, rows)
        extent, middle = high - low, (low + high) / 2
        scale = size * (1 - 2 * _MARGIN) / max(extent.real, extent.imag)
        width, height = (round(size * max(side * scale / size + 2 * _MARGIN, _FLATTEST)) for side in _pair(extent))
        self.to_pixels = Affine2D().translate(*_pair(-middle)).scale(scale).translate(width / 2, height / 2)
        self.renderer: Any = RendererAgg(width, height, 72)  # type: ignore[no-untyped-call]
        self.line_width = max(size / _PIXELS_A_LINE_WIDTH, 1)
        self.outlines = [_closed(flattened(body.paths, 0.05 / scale)) for body in self.bodies]
        self.lines = [(sketch, _open(sketch.points, middle, 100 * abs(extent))) for sketch in mechanism.sketches]

    def picture(self, row: int, *, fault: Check | None = None) -> Image:
        from PIL import Image

        self.renderer.clear()
        for path, transform, pen, fill in self._strokes(row):
            self.renderer.draw_path(pen, path, transform, fill)
        if fault and fault.place is not None:
            self._mark(fault.part, fault.place, row)
        painted = Image.fromarray(np.asarray(self.renderer.buffer_rgba()))
        return Image.alpha_composite(Image.new("RGBA", painted.size, "white"), painted).convert("RGB")

    def _strokes(self, row: int) -> Iterator[tuple[Path, Affine2D, GraphicsContextBase, tuple[float, ...] | None]]:
        from matplotlib.colors import to_rgba

        placed = [
            (body, outline, transform)
            for body, outline in zip(self.bodies, self.outlines, strict=True)
            if (transform := self._placing(body.position[row], body.angle[row]))
        ]
        for body, outline, transform in placed:
            yield outline, transform, self._pen(INK, 0.9), to_rgba(body.fill, 0.9)
        for body, outline, transform in placed:
            if body.part:  # Again and faintly, so that a plate low in the stack still shows its edge.
                yield outline, transform, self._pen(INK, 0.7, opacity=0.25), None
        for sketch, line in self.lines:
            if transform := self._axes_of(sketch.part, row):
                pen = self._pen(LINE_COLOURS[sketch.layer], 1.3 if sketch.layer == "path" else 0.8)
                if sketch.layer == "construction":
                    pen.set_dashes(0, [5 * self.line_width, 4 * self.line_width])
                yield line, transform, pen, None

    def _mark(self, part: str | None, place: complex, row: int) -> None:
        from matplotlib.path import Path
        from matplotlib.transforms import Affine2D

        if axes := self._axes_of(part, row):
            ring = Affine2D().scale(15 * self.line_width).translate(*axes.transform(_pair(place)))
            self.renderer.draw_path(self._pen(FAULT, 2), Path.unit_circle(), ring)

    def _axes_of(self, part: str | None, row: int) -> Affine2D | None:
        if part is None:
            return self.to_pixels
        pose = self.mechanism.poses.get(part)
        return self._placing(pose[0][row], pose[1][row]) if pose else None

    def _placing(self, position: complex, angle: float) -> Affine2D | None:
        from matplotlib.transforms import Affine2D

        if not np.isfinite(position + angle):
            return None
        return Affine2D((Affine2D().rotate(angle).translate(*_pair(position)) + self.to_pixels).get_matrix())

    def _pen(self, colour: str, width: float, *, opacity: float = 1) -> GraphicsContextBase:
        from matplotlib.colors import to_rgba

        pen = self.renderer.new_gc()
        pen.set_foreground(to_rgba(colour, opacity), isRGBA=True)
        pen.set_linewidth(width * self.line_width)
        pen.set_snap(False)
        return pen


def _pair(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _closed(loops: list[Array]) -> Path:
    from matplotlib.path import Path

    return Path.make_compound_path(*(Path(coordinates(loop), closed=True) for loop in loops))


def _open(points: Array, middle: complex, reach: float) -> Path:
    from matplotlib.path import Path

    return Path(coordinates(np.where(abs(points - middle) < reach, points + 0j, complex("nan+nanj"))))
