"""`[workpiece]`: the profile that a copier is to produce, and the path on which a round cutter does that.

Profiles and paths are chains with the material on their left. So the cutter goes counter-clockwise
round an outside, and along a turned profile from right to left, toward the headstock.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
import shapely
from pydantic import model_validator

from centrode.advice import refusal
from centrode.design import Design
from centrode.errors import InputError, MechanismError
from centrode.fields import LONGEST_LENGTH, Length
from centrode.geometry.clipping import as_polygon, offset
from centrode.geometry.contour import Chain, Contour, Piece, Region, backward, coordinates, traces
from centrode.geometry.curves import polar
from centrode.geometry.jet import Array, values
from centrode.geometry.roots import maximum, minimum, roots
from centrode.geometry.routes import between, distances_to_polyline, lines_through, nearest_station, route
from centrode.geometry.shapes import circle
from centrode.inputs.file_keys import Data, FileKeys, PivotKey
from centrode.inputs.formula import Formula
from centrode.inputs.laws import read_law
from centrode.inputs.outline import Outline
from centrode.model import Check
from centrode.wording import at_angle, rounded_down

# Three points that turn by less than this, in radians, were meant to lie in line.
_IN_LINE = 1e-4


class Profile(NamedTuple):
    chain: Chain
    """A `Contour` if the profile is closed."""
    sense: int
    """1 for an outside, -1 for an inside."""
    fit_error: float | None = None
    checks: Sequence[Check] = ()
    outline: Outline | None = None
    pivot: complex = 0j
    """Where the origin lies in the outline."""

    @property
    def closed(self) -> bool:
        return isinstance(self.chain, Contour)


class Workpiece(FileKeys):
    """The profile to be cut."""

    radius: Formula | None = None
    """The radius as a formula of phi: round a closed profile, or with `length`, along a turned one."""
    table: Data | None = None
    """A file of radii against the angle, or those rows, in place of the formula."""
    length: Length | None = None
    """Makes `radius` or `table` an open, turned profile along x, over which phi runs from 0 to 2π."""
    closed: bool | None = None
    """`false` for an outline that is open and runs along x, like a lathe profile."""
    pivot: PivotKey = None
    """The point of the outline's file that becomes the origin, about which the workpiece turns."""
    straight: bool | None = None
    """`true` joins a file's points by straight lines. Otherwise a smooth curve runs through them between corners."""
    side: Literal["outside", "inside"] = "outside"
    """`inside` cuts an opening or a bore: the material lies round a closed profile, and above an open one."""

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        source = self.one_of("radius", "table", "outline")
        if source == "outline" and self.length:
            raise ValueError("has length, but an outline has its own. For an open one, write closed = false")
        if source != "outline" and self.closed not in (None, not self.length):
            raise ValueError(f"has a {source}, which is open if length is given and closed if not")
        if source != "outline" and self.straight is not None:
            raise ValueError("has straight, but that is for the points of an outline")
        if self.straight and self.within:
            raise ValueError("has both straight and smooth: remove one")
        if isinstance(self.pivot, str) and self.closed is False:
            raise ValueError(f'has pivot = "{self.pivot}", but an open outline has no inside')
        return self

    @property
    def is_closed(self) -> bool:
        return not self.length and self.closed is not False

    def profile(self, design: Design, *, turns: bool) -> Profile:
        """`turns` is whether the machine turns it about its origin, which then matters."""
        found = self._drawn(design, turns) if self.outline else self._of_radius(design)
        chain, sense = found.chain, 1 if self.side == "outside" else -1
        if isinstance(chain, Contour):
            chain = chain if chain.counter_clockwise == (sense > 0) else chain.reversed()
        elif (chain.ends.value[-1, 1] - chain.ends.value[0, 0]).real * sense >= 0:
            chain = Chain(backward(chain.pieces))
        return found._replace(chain=chain, sense=sense)

    def _drawn(self, design: Design, turns: bool) -> Profile:
        outline = self.read_outline(design, "workpiece.", closed=self.closed is not False)
        points, listed = np.append(outline.points, outline.points[: outline.closed]), not outline.is_drawing
        if self.straight is not None and not listed:
            raise InputError(f"{outline.label}: a drawing is followed as drawn. Leave workpiece.straight out.")
        if self.straight:
            chain, error = _joined(points, outline), 0.0
        else:
            chain, error = outline.chain(within=self.within)
        unsure = listed and self.straight is None and self.within is None
        checks = list(_bent_lines(points, chain, error + 2 * design.tolerance)) if unsure else []
        pivot = outline.pivot(self.pivot) if self.pivot is not None or turns else 0j
        if pivot:
            chain = type(chain)(Contour(chain.pieces).moved(-pivot).pieces)
        return Profile(chain, 1, error, checks, outline, pivot)

    def _of_radius(self, design: Design) -> Profile:
        span = (0.0, math.tau) if self.length else None
        given = read_law(
            self, design, formula=self.radius, key="workpiece.radius", quantity="radius", unit=design.units, span=span
        )
        law, error = given.cuttable(self.within)
        low, high = (find(lambda at: values(law, at), 0, math.tau) for find in (minimum, maximum))
        key = f"workpiece.radius = {self.radius.text!r}" if self.radius else given.key
        if high.value > LONGEST_LENGTH:
            raise InputError(f"{key}: the radius reaches {high.value:.3g} mm; the limit is {LONGEST_LENGTH:g}.")
        if length := self.length:
            return Profile(Chain(traces(lambda phi: phi * (length / math.tau) + 1j * law(phi), 0, math.tau)), 1, error)
        if low.value <= 0:
            raise MechanismError(f"{key}: the radius is {low.value:.4g} mm at {at_angle(low.at)}. Keep it above 0.")
        round_ = high.value - low.value < 1e-9 * high.value
        return Profile(circle(high.value) if round_ else Contour(traces(polar(law), 0, math.tau)), 1, error)


def _joined(points: Array, outline: Outline) -> Chain:
    if not shapely.LineString(coordinates(points)).is_simple:
        raise InputError(f"{outline.label}: the lines between the points cross. Put the points in their order.")
    return (Contour if outline.closed else Chain)(lines_through(points.tolist()))


def _bent_lines(points: Array, chain: Chain, slack: float) -> Iterator[Check]:
    """A slight corner, as at a taper, cannot be told from a curve. So edges that look ruled are measured."""
    edges = np.diff(points)
    in_line = abs(np.angle(edges[1:] * edges[:-1].conjugate())) < _IN_LINE
    ruled = np.append(in_line, False) | np.append(False, in_line) | (edges.real * edges.imag == 0)
    if not ruled.any():
        return
    middles = (points[:-1] + edges / 2)[ruled]
    apart = distances_to_polyline(middles, chain.points(slack / 20))[0]
    if (bulge := float(apart.max())) > slack:
        spot = middles[apart.argmax()]
        message = (
            f"The points near ({spot.real:.4g}, {spot.imag:.4g}) mm look like a straight edge, "
            f"but the curve through them bulges by {bulge:.2g} mm."
        )
        remedy = "Set workpiece.straight = true to join the points by lines, or false to keep the curve."
        yield Check(
            "straight-edges", "warn", message, bulge, slack, remedy, unit="mm", change={"workpiece.straight": True}
        )


def backed(chain: Chain, along: complex, *, lead: float, depth: float, tolerance: float) -> Contour | None:
    """An open chain that runs in the direction `along`, closed into a bar; None if it overhangs its own ends.

    It first runs on straight for `lead` at each end. The bar's back lies `depth` beyond all of it.
    """
    inward = 1j * along

    def way_back(end: complex, heading: complex, onward: complex) -> list[complex]:
        points = [end, end + lead * cmath.exp(1j * cmath.phase(heading))]
        # An end that climbs needs a step aside, or the way down would run back over it.
        climb = -(heading / inward).real / abs(heading)
        return [*points, points[-1] + onward * max(2 * lead * climb, depth / 100)] if climb > 0 else points

    last = way_back(complex(chain.ends.value[-1, 1]), complex(chain.ends.d(1)[-1, 1]), along)
    first = way_back(complex(chain.ends.value[0, 0]), -complex(chain.ends.d(1)[0, 0]), -along)
    back = (np.concatenate([chain.points(tolerance), first, last]) / inward).real.max() + depth
    feet = [complex(back, (points[-1] / inward).imag) * inward for points in (last, first)]
    contour = Contour([*chain.pieces, *lines_through([*last, *feet, *reversed(first)])])
    return contour if contour.counter_clockwise and as_polygon(Region(contour), tolerance).is_valid else None


def cutter_centres(profile: Profile, radius: float, design: Design) -> Chain:
    """The path of the cutter's centre. It keeps out of every hollow that is too small for it, and so never gouges."""
    chain, tolerance = profile.chain, design.tolerance
    if isinstance(chain, Contour):
        return _from_x_axis(_round_closed(chain, profile.sense, radius, design), tolerance)
    bar = backed(chain, -profile.sense, lead=0, depth=float(chain.lengths.sum()), tolerance=tolerance)
    if bar is None:
        raise InputError(
            "workpiece.outline: an open profile must run along x, with nothing beneath or beyond its ends. "
            "Turn it in the drawing, or close it."
        )
    if not radius:
        return chain
    ends = chain.ends.value - 1j * radius * np.exp(1j * np.angle(chain.ends.d(1)))
    return _stretch(offset(Region(bar), radius, tolerance=tolerance)[0].outer, ends, tolerance)


def _stretch(contour: Contour, ends: Array, tolerance: float) -> Chain:
    """The part of a contour from the first of a chain's ends to the last."""
    start, end = (nearest_station(contour, complex(point), tolerance / 50) for point in (ends[0, 0], ends[-1, 1]))
    return Chain(between(contour, start, end, shortest=tolerance))


def rounded(profile: Profile, radius: float, tolerance: float) -> tuple[Profile, complex] | None:
    """The profile with no outside corner sharper than `radius`, and where that changes it most."""
    chain, sense = profile.chain, profile.sense
    if isinstance(chain, Contour):
        whole: Contour | None = chain
    else:
        depth, sense = float(chain.lengths.sum()) + 4 * radius, 1
        whole = backed(chain, -profile.sense, lead=3 * radius, depth=depth, tolerance=tolerance)
    core = offset(Region(whole), -sense * radius, tolerance=tolerance) if whole else []
    found = offset(core[0], sense * radius, tolerance=tolerance) if core else []
    if not found:
        return None
    edge = found[0].outer if sense > 0 else found[0].outer.reversed()
    result = edge if profile.closed else _stretch(edge, chain.ends.value, tolerance)
    points = chain.points(tolerance / 4)
    apart = distances_to_polyline(points, result.points(tolerance / 4))[0]
    error = float(apart.max()) + (profile.fit_error or 0)
    return profile._replace(chain=result, fit_error=error), complex(points[apart.argmax()])


def _round_closed(contour: Contour, sense: int, radius: float, design: Design) -> Contour:
    found = offset(Region(contour), sense * radius, tolerance=design.tolerance)
    if not found:
        room = shapely.maximum_inscribed_circle(as_polygon(Region(contour), design.tolerance)).length
        fault = f"cutter_radius = {radius / design.unit:g}: the cutter does not fit into the opening."
        raise refusal(fault, {"cutter_radius": rounded_down(0.9 * room / design.unit)})
    return found[0].outer if sense > 0 else found[0].outer.reversed()


def _from_x_axis(contour: Contour, tolerance: float) -> Contour:
    """The same contour, starting where it crosses +x, so that the input is the workpiece's own angle."""
    curve = route(contour)
    crossings = np.append(0.0, roots(lambda at: values(curve, at).imag, 0, len(contour)))
    points = values(curve, crossings)
    (ahead,) = np.nonzero((points.real > 0) & (abs(points.imag) < tolerance / 50))
    start = float(crossings[ahead[0]]) if ahead.size else 0.0
    pieces: list[Piece] = between(contour, start, start, shortest=tolerance / 50)
    return Contour(pieces)
