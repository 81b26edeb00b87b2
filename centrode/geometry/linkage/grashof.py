"""Grashof's rule: which links of a four-bar or a slider-crank turn fully."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from centrode.geometry.linkage.chain import Chain
from centrode.geometry.linkage.groups import FRAME, Pin, Slider

_BY_SHORTEST = ("drag link", "crank-rocker", "double rocker", "rocker-crank")
_ROUNDING = 1e-12


class Grashof(NamedTuple):
    name: str
    margin: float
    """The two middle lengths less the shortest and the longest. Below zero, no link turns fully."""


def grashof(frame: float, crank: float, coupler: float, rocker: float) -> Grashof:
    lengths = (frame, crank, coupler, rocker)
    shortest, second, third, longest = sorted(lengths)
    margin = second + third - shortest - longest
    if abs(margin) <= _ROUNDING * longest:
        return Grashof("change point", 0.0)
    return Grashof(_BY_SHORTEST[lengths.index(shortest)] if margin > 0 else "triple rocker", margin)


def slider_grashof(crank: float, rod: float, offset: float) -> Grashof:
    """A slider-crank is a four-bar whose frame and rocker are endless, and differ by the offset."""
    margin = abs(rod - crank) - abs(offset)
    if abs(margin) <= _ROUNDING * max(crank, rod):
        return Grashof("change point", 0.0)
    return Grashof("crank-slider" if margin > 0 and crank < rod else "rocker-slider", margin)


def tightest_loop(chain: Chain) -> Grashof | None:
    """Of the four-bars and slider-cranks that the crank closes with the frame, the one with the least margin."""
    return min(_crank_loops(chain), key=lambda loop: loop.margin, default=None)


def _crank_loops(chain: Chain) -> Iterator[Grashof]:
    pivot, fixed = chain.driver.pivot, chain.links[FRAME]
    radii = {joint: abs(at) for joint, at in chain.links[chain.driver.links[0]].items() if at}
    for group in chain.groups:
        if isinstance(group, Pin):
            for (pin, rest), lengths in ((group.ends, group.lengths), (group.ends[::-1], group.lengths[::-1])):
                if pin in radii and rest in fixed:
                    yield grashof(abs(fixed[rest] - pivot), radii[pin], *lengths)
        elif isinstance(group, Slider) and group.end in radii and group.guide.link == FRAME:
            offset = ((group.guide.through - pivot) / group.guide.direction).imag
            yield slider_grashof(radii[group.end], group.length, offset)
