"""A wheel's teeth as a chain of exact pieces."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from centrode.geometry.contour import Arc, Piece, Trace, backward
from centrode.geometry.jet import Array, Curve, Jet
from centrode.geometry.teeth.fillets import Fillets
from centrode.geometry.teeth.flanks import Flanks, Foot
from centrode.geometry.teeth.tips import Tips

# All pieces of one sort share a curve, so that they are evaluated together. Each has this much of its parameter.
_STRIDE = 16.0


@dataclass(frozen=True, eq=False)
class ToothedEdge:
    """One wheel. `numbers` counts the teeth along the pitch curve; a closed wheel's last is next to its first."""

    numbers: Array
    closed: bool
    flanks: Flanks
    fillets: Fillets
    tips: Tips

    @cached_property
    def pieces(self) -> list[Piece]:
        """From the foot of the first fillet to that of the last, and on round the last gap if the wheel is closed."""
        floor, count = self.fillets.floor, len(self.numbers)
        following = np.append(floor.along[2::2], floor.along[0] + count * self.flanks.rack.pitch)
        tops = _lands(self.flanks.pitch, _every_other(self.tips.foot, 0), _every_other(self.tips.foot, 1))
        floors = _lands(self.flanks.pitch, _every_other(floor, 1), Foot(following, np.roll(floor.depth[::2], -1)))
        sides = list(self._sides())
        pieces: list[Piece] = []
        for tooth in range(count):
            pieces += [*backward(sides[2 * tooth]), tops[tooth], *sides[2 * tooth + 1], floors[tooth]]
        return pieces if self.closed else pieces[:-1]

    def between(self, low: float, high: float) -> tuple[list[Piece], float, float]:
        """The pieces between the first and last crossings of the pitch curve in a range, and those two lengths."""
        crossings = self.flanks.rolled(0.0)
        first, last = np.flatnonzero((crossings > low) & (crossings < high))[[0, -1]] * _STRIDE
        flanks = {
            i: piece
            for i, piece in enumerate(self.pieces)
            if isinstance(piece, Trace) and piece.curve is self._flank_curve
        }
        head, tail = (
            next(i for i, each in flanks.items() if (each.start - at) * (each.end - at) < 0) for at in (first, last)
        )
        kept = [replace(flanks[head], start=first), *self.pieces[head + 1 : tail], replace(flanks[tail], end=last)]
        return kept, float(crossings[round(first / _STRIDE)]), float(crossings[round(last / _STRIDE)])

    @cached_property
    def _flank_curve(self) -> Curve:
        flanks = self.flanks
        return _shared(lambda which, depth: flanks[which].point(depth * flanks.rack.module))

    def _sides(self) -> Iterator[list[Piece]]:
        """Each flank with its fillet, from the tip down."""
        flanks, fillets, rack = self.flanks, self.fillets, self.flanks.rack
        flank, fillet = self._flank_curve, _shared(lambda which, normal: flanks[which].fillet(normal))
        contact = flanks.pitch(Jet.variable(fillets.floor.along, 1))
        floor, form = contact.value + 1j * contact.d(1) * fillets.floor.depth, flanks.frame(fillets.form)[0]
        columns = (self.tips.depth, fillets.form, fillets.resume, fillets.center, form, floor)
        for i, (top, bottom, resume, center, start, end) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
            base = i * _STRIDE
            side: list[Piece] = [Trace(flank, base + top / rack.module, base + bottom / rack.module)]
            if cmath.isnan(center):
                if resume < rack.form:
                    side.append(Trace(flank, base + resume / rack.module, base + rack.form / rack.module))
                side.append(Trace(fillet, base + rack.pressure_angle + max(resume - rack.form, 0), base + math.pi / 2))
            elif rack.fillet:
                arm = start - center
                side.append(Arc(center, abs(arm), cmath.phase(arm), cmath.phase((end - center) / arm)))
            yield side


def _shared(point: Callable[[Array, Jet], Jet]) -> Curve:
    def curve(t: Jet) -> Jet:
        which = np.rint(t.value / _STRIDE)
        return point(which.astype(int), t - which * _STRIDE)

    return curve


def _every_other(foot: Foot, first: int) -> Foot:
    return Foot(foot.along[first::2], foot.depth[first::2])


def _lands(pitch: Curve, start: Foot, end: Foot) -> list[Trace]:
    def point(which: Array, share: Jet) -> Jet:
        along, depth = (share * (b - a)[which] + a[which] for a, b in zip(start, end, strict=True))
        contact = pitch(Jet.variable(along.value, along.order + 1))
        return contact.after(along) + contact.derivative().after(along) * (1j * depth)

    land = _shared(point)
    return [Trace(land, i * _STRIDE, i * _STRIDE + 1) for i in range(len(start.along))]
