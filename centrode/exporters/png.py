"""A still of the assembled mechanism."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from centrode.exporters.scene import bodies, clear_row, input_of
from centrode.model import Mechanism

_PIXELS = 1600


def write(mechanism: Mechanism, folder: Path) -> None:
    """In the pose in which the report opens: at the first fault, if there is one to point at."""
    from centrode.exporters.raster import Painter

    located = (check for check in mechanism.failures if check.input_deg is not None or check.place is not None)
    fault = next(located, None)
    angle = input_of(fault, mechanism) if fault else None
    row = clear_row(bodies(mechanism)) if angle is None else int(abs(np.degrees(mechanism.inputs) - angle).argmin())
    painter = Painter(mechanism, size=_PIXELS, rows=np.array([row]), captioned=True)
    painter.picture(row, fault=fault).save(folder / "assembly.png")
