"""The one budget of error. Every slack that a check allows is derived here, from the error that was measured."""

from __future__ import annotations

import math

from centrode.model import Part

FLUSH = 1e-4
"""In mm. Heights and diameters of bought items that differ by less are equal."""
# Of the tolerance: a tenth for the polygon that stands in for the arcs, and a tenth for the points not measured.
_UNMEASURED = 0.2
_STEEPEST_FLANK = math.radians(35)


def outline_error(part: Part) -> float:
    """How far the written outline was measured to lie from the true one. NaN if it has a break."""
    errors = [path.error for path in part.paths]
    return math.nan if any(map(math.isnan, errors)) else max(errors)


def slack(*parts: Part) -> float:
    """How far outlines that should just touch may overlap or gape, as the checks see them."""
    return sum(outline_error(part) + _UNMEASURED * part.tolerance for part in parts)


def flank_slack(first: Part, second: Part) -> float:
    """The same between two flanks, measured along the pitch curve."""
    return slack(first, second) / math.cos(_STEEPEST_FLANK)
