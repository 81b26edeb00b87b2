"""DXF: each part's cut contours."""

from __future__ import annotations

from pathlib import Path

import ezdxf

from centrode.mechanism import Mechanism


def write(mechanism: Mechanism, folder: Path) -> None:
    (folder / "dxf").mkdir()
    for part in mechanism.parts:
        document = ezdxf.new("R2000", units=4)
        for path in part.paths:
            if path.circle:
                document.modelspace().add_circle((path.circle.center.real, path.circle.center.imag), path.circle.radius)
            else:
                points = zip(path.vertices.real, path.vertices.imag, path.bulges, strict=True)
                document.modelspace().add_lwpolyline(points, format="xyb", close=True)
        document.saveas(folder / "dxf" / f"{part.name}.dxf")
