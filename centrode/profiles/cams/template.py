"""The copier's plate: the stylus's path, moved toward the material by the stylus's radius."""

from __future__ import annotations

import cmath
import math

from centrode.geometry.clipping import as_polygon, offset
from centrode.geometry.contour import Chain, Contour, Region, Trace
from centrode.geometry.jet import Jet, cis
from centrode.geometry.routes import lines_through
from centrode.geometry.shapes import circle, rectangle
from centrode.profiles.cams.copy_motions import CopyingMachine
from centrode.profiles.cams.workpiece import backed
from centrode.wording import rounded_up


def plate(machine: CopyingMachine, stylus: float, *, sense: int, turning: bool, along: complex | None) -> Region | None:
    """The plate without its holes; None if the path crosses itself, or the stylus leaves nothing of it.

    An open path is closed behind: round the pivot of a `turning` copier, or else into a bar that lies
    `along` a direction, which is from end to end if none is given.
    """
    path, tolerance = machine.stylus_path, machine.toolpath.tolerance
    margin = rounded_up(max(2 * stylus, float(path.lengths.sum()) / 12), 2)
    if isinstance(path, Contour):
        contour: Contour | None = path
    elif turning:
        contour = _round_the_pivot(path, sense, stylus)
    else:
        chord = complex(path.ends.value[-1, 1] - path.ends.value[0, 0])
        along = along or cmath.exp(1j * cmath.phase(chord))
        contour, sense = backed(path, along, lead=2.5 * stylus, depth=stylus + margin, tolerance=tolerance), 1
    if contour is None or contour.counter_clockwise != (sense > 0):
        return None
    if not as_polygon(Region(contour), tolerance).is_valid:
        return None
    found = offset(Region(contour), -sense * stylus, tolerance=tolerance)
    if not found or sense > 0:
        return Region(found[0].outer) if found else None
    opening = found[0].outer
    points = opening.points(tolerance)
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    if turning:
        return Region(circle(rounded_up(float(abs(points).max()) + margin)), [opening])
    return Region(rectangle(low - margin * (1 + 1j), high + margin * (1 + 1j)), [opening])


def _round_the_pivot(path: Chain, sense: int, stylus: float) -> Contour:
    """Closed by a short straight run at each end, and a spiral through the rest of the turn."""
    first, last = complex(path.ends.value[0, 0]), complex(path.ends.value[-1, 1])
    lead = min(2.5 * stylus, 0.5 * abs(first), 0.5 * abs(last))
    before = first - lead * cmath.exp(1j * cmath.phase(path.ends.d(1)[0, 0]))
    after = last + lead * cmath.exp(1j * cmath.phase(path.ends.d(1)[-1, 1]))
    sweep = sense * ((sense * cmath.phase(before / after)) % math.tau)

    def spiral(t: Jet) -> Jet:
        return cis(t * sweep) * (1 + t * (abs(before / after) - 1)) * after

    return Contour([*path.pieces, *lines_through([last, after]), Trace(spiral, 0, 1), *lines_through([before, first])])
