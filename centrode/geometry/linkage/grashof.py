"""Grashof's rule: which links of a four-bar turn fully."""

from __future__ import annotations

from typing import NamedTuple

_BY_SHORTEST = ("drag link", "crank-rocker", "double rocker", "rocker-crank")


class Grashof(NamedTuple):
    name: str
    margin: float
    """The two middle lengths less the shortest and the longest. Below zero, no link turns fully."""


def grashof(frame: float, crank: float, coupler: float, rocker: float) -> Grashof:
    lengths = (frame, crank, coupler, rocker)
    shortest, second, third, longest = sorted(lengths)
    margin = second + third - shortest - longest
    if abs(margin) <= 1e-12 * longest:
        return Grashof("change point", 0.0)
    return Grashof(_BY_SHORTEST[lengths.index(shortest)] if margin > 0 else "triple rocker", margin)
