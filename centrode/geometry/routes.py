"""A chain taken as one curve: its parameter, the *station*, is the number of a piece plus the share of it."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
import shapely

from centrode.geometry.contour import Chain, Contour, Line, Piece, coordinates
from centrode.geometry.jet import Array, Curve, Jet, values

# A shorter share of a piece is a leftover of rounding.
_SLIVER = 1e-7


def route(chain: Chain) -> Curve:
    def curve(t: Jet) -> Jet:
        station = np.ravel(t.value)
        index = np.clip(np.floor(station), 0, len(chain) - 1).astype(int)
        found = chain.at(index, station - index, t.order)
        return Jet(term.reshape(t.value.shape) for term in found.terms).after(t)

    return curve


def stations(chain: Chain, sagitta: float, *, step: float = math.inf) -> Array:
    """Stations whose chords stay within `sagitta` and `step`, with both ends and the middle of every piece."""
    index, share, _ = chain.sample(sagitta)
    counts = 2 * np.ceil(np.maximum(chain.lengths / step / 2, 1)).astype(int)
    even = [i + np.linspace(0, 1 - 1e-9, count + 1) for i, count in enumerate(counts)]
    return np.unique(np.concatenate([index + share, *even]))


def nearest_station(chain: Chain, point: complex, sagitta: float) -> float:
    """Where the chain comes closest to a point."""
    curve, at = route(chain), stations(chain, sagitta)
    points = values(curve, at)
    chords = np.diff(points)
    share = np.clip(((point - points[:-1]) * chords.conjugate()).real / np.maximum(abs(chords) ** 2, 1e-300), 0, 1)
    best = int(abs(points[:-1] + share * chords - point).argmin())
    return float(at[best] + share[best] * (at[best + 1] - at[best]))


def between(contour: Contour, start: float, end: float, *, shortest: float) -> list[Piece]:
    """The pieces from one station on to another, past the contour's own start if need be; all round if they are equal.

    A stub at either end that is shorter than `shortest` is given to its neighbour, or else left off.
    """

    def snapped(station: float) -> float:
        whole = round(station)
        stub = abs(station - whole) * contour.lengths[int(station) % len(contour)]
        return float(whole) if stub < shortest else station

    start, end = snapped(start), snapped(end)
    if end <= start:
        end += len(contour)
    shares = ((i, max(start - i, 0), min(end - i, 1)) for i in range(math.floor(start), math.ceil(end)))
    return [contour.pieces[i % len(contour)].part(a, b) for i, a, b in shares if b - a > _SLIVER]


def tightest_bend(chain: Chain, side: int, sagitta: float) -> float:
    """The least radius with which the chain turns left (`side` 1) or right (-1): 0 at a corner, infinite if never."""
    corners = Contour(chain.pieces).corners[0 if isinstance(chain, Contour) else 1 :]
    if (side * corners > 0).any():
        return 0.0
    point = route(chain)(Jet.variable(stations(chain, sagitta), 2))
    bend = float(np.nanmax(side * (point.d(1).conjugate() * point.d(2)).imag / abs(point.d(1)) ** 3))
    return 1 / bend if bend > 1e-9 else math.inf


def lines_through(points: list[complex]) -> list[Piece]:
    return [Line(a, b) for a, b in pairwise(points) if abs(b - a) > 1e-9]


def distances_to_polyline(points: Array, polyline: Array) -> tuple[Array, Array]:
    """Each point's distance from a polyline, and the number of the nearest edge."""
    tree = shapely.STRtree(shapely.linestrings(coordinates(np.column_stack([polyline[:-1], polyline[1:]]))))
    found = tree.query_nearest(shapely.points(coordinates(points)), return_distance=True, all_matches=False)
    return found[1], found[0][1]
