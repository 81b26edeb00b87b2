"""What a DXF or an SVG comes to: runs of exact pieces, in the file's own axes."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from centrode.errors import InputError
from centrode.geometry.contour import Arc, Line, Piece, Trace
from centrode.geometry.jet import Curve, Jet, cis
from centrode.wording import listing

MOST_PIECES = 50_000
DEEPEST_BLOCKS = 20


class Run(NamedTuple):
    """The joined pieces of one entity or subpath."""

    pieces: list[Piece]
    layer: str = ""
    is_guide: bool = False
    """Whether it is dashed or has no paint, as a centre line or a construction circle is."""


class Drawing(NamedTuple):
    runs: list[Run]
    unit: float | None
    """Millimetres in one of the drawing's units, if it says."""
    labels: Sequence[complex] = ()
    """Where its texts and dimensions stand."""
    page: complex = 0j
    """The width and height of its page, if it has one."""
    y_down: bool = False
    doubt: str = ""
    """How the unit was arrived at, if the user should look at that."""

    def scaled(self, factor: float) -> Drawing:
        runs = [run._replace(pieces=mapped(run.pieces, 0j, factor, 1j * factor)) for run in self.runs]
        labels, unit = [label * factor for label in self.labels], self.unit and self.unit / factor
        return self._replace(runs=runs, unit=unit, labels=labels, page=self.page * factor)


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A damaged file can break a library's reader anywhere, and with any exception."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error)[:80] or "a path or a number cannot be read"
        raise InputError(f"the drawing is damaged ({cause}). Save it again.") from error


def require_few_pieces(count: int) -> None:
    if count > MOST_PIECES:
        raise InputError(f"the drawing has more than the limit of {MOST_PIECES:,} entities and segments.")


def sound_point(x: float, y: float) -> complex:
    if not abs(x) + abs(y) < 1e12:
        raise InputError(f"the drawing has a point at ({x:g}, {y:g}).")
    return complex(x, y)


def missing_layer(layer: str, known: Iterable[str]) -> InputError:
    names = [repr(name[:40]) for name in dict.fromkeys(known) if name][:12]
    advice = f"Choose from {listing(names, 'or')}." if names else "Leave layer out."
    return InputError(f"nothing is drawn on layer = {layer!r}. {advice}")


def mapped(pieces: Iterable[Piece], origin: complex, x: complex, y: complex) -> list[Piece]:
    """The pieces with their axes moved to `x` and `y`. An arc that is stretched becomes part of an ellipse."""
    if (origin, x, y) == (0, 1, 1j):
        return list(pieces)
    direct, mirrored = (x - 1j * y) / 2, (x + 1j * y) / 2

    def move(point: Any) -> Any:
        return point * direct + point.conjugate() * mirrored + origin

    moved: Callable[[Curve], Curve] = cache(lambda curve: lambda t: move(curve(t)))

    def mapped_piece(piece: Piece) -> Piece:
        if isinstance(piece, Line):
            return Line(move(piece.start), move(piece.end))
        if isinstance(piece, Trace):
            return replace(piece, curve=moved(piece.curve))
        if min(abs(direct), abs(mirrored)) < 1e-12 * abs(x):
            turn, side = (direct, 1) if abs(direct) > abs(mirrored) else (mirrored, -1)
            angle = side * piece.angle + cmath.phase(turn)
            return Arc(move(piece.center), piece.radius * abs(turn), angle, side * piece.sweep)

        def ellipse(t: Jet) -> Jet:
            return move(cis(t) * piece.radius + piece.center)

        return Trace(ellipse, piece.angle, piece.angle + piece.sweep)

    return [mapped_piece(piece) for piece in pieces]
