"""Along z, nothing can slide off and nothing that moves is clamped.

Each face that lies under another limits how far the one can rise on the other, and a fastening allows no rise at all.
The shortest chain of such limits from one thing to another is how far it can rise on that.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import combinations, islice

import numpy as np

from centrode.model import Check, Kit
from centrode.verify.budget import FLUSH
from centrode.verify.interference import MOST_LISTED
from centrode.verify.kit.fits import SELF_TURNING
from centrode.verify.kit.top_view import TopView
from centrode.wording import listing

# In mm: the end play that a running part needs, and the most by which anything may float on the frame.
LEAST_END_PLAY, MOST_FLOAT = 0.02, 4.0

_Rises = dict[tuple[str, str], float]


def axial_checks(view: TopView, kit: Kit) -> list[Check]:
    stack = _Stack(view)
    loose = [*stack.floating(kit.frame), *stack.slipping()]
    clamped = list(islice((*stack.clamped(), *stack.unseated()), MOST_LISTED))
    return [
        *(loose or [Check("retention", "pass", "Nothing can slide off along its axis.")]),
        *(clamped or [Check("end-play", "pass", "With every nut tight, all that moves has end play.")]),
    ]


class _Limits:
    """How far each thing can rise on those that it bears on, or is fastened to."""

    def __init__(self, rises: Mapping[tuple[str, str], float]) -> None:
        self._above: dict[str, list[tuple[str, float]]] = defaultdict(list)
        self._below: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for (under, over), rise in rises.items():
            self._above[under].append((over, rise))
            self._below[over].append((under, rise))

    def rises_of(self, name: str, most: float) -> dict[str, float]:
        """How far one thing can rise on each of those on which it can rise by no more than `most`."""
        return dict(_shortest_chains(self._above, name, most))

    def rises_on(self, name: str, most: float) -> dict[str, float]:
        """The same for each of those that rise on it."""
        return dict(_shortest_chains(self._below, name, most))

    def rise(self, name: str, on: str) -> float:
        return next((rise for other, rise in _shortest_chains(self._above, name, math.inf) if other == on), math.inf)


def _shortest_chains(
    limits: Mapping[str, Sequence[tuple[str, float]]], start: str, most: float
) -> Iterator[tuple[str, float]]:
    """The nearest first, by Dijkstra's method. SciPy has it too, but takes longer to load than a kit to prove."""
    waiting, done = [(0.0, start)], set()
    while waiting:
        length, name = heappop(waiting)
        if name not in done:
            done.add(name)
            yield name, length
            for other, rise in limits.get(name, ()):
                if other not in done and length + rise <= most:
                    heappush(waiting, (length + rise, other))


class _Stack:
    def __init__(self, view: TopView) -> None:
        self.view, self.assembly = view, view.assembly
        always, ever = self._faces()
        fastened = ((item.name, name) for item in self.assembly.items.values() for name in item.fastened_to)
        pairs = [(a, b) for a, b in fastened if a != b and {a, b} <= view.by_name.keys()]
        self.nuts = dict.fromkeys(each for pair in pairs for each in (pair, pair[::-1]) if self._is_nut_on(*each))
        others = [pair for pair in pairs if pair not in self.nuts and pair[::-1] not in self.nuts]
        self.held, self.tightest = (self._limits(faces, pairs) for faces in (always, ever))
        self.unscrewed = self._limits(always, others)

    def _is_nut_on(self, nut: str, screw: str) -> bool:
        roles = [self.assembly.items[name].role for name in (nut, screw) if name in self.assembly.items]
        return roles == ["nut", "screw"]

    def _faces(self) -> tuple[_Rises, _Rises]:
        """The limits that hold at every pose, and those that hold at some."""
        solids, pairs = self.view.solids, self.view.near_pairs
        low, high = np.array([(solid.low, solid.high) for solid in solids]).T
        under, over = np.hstack([pairs, pairs[::-1]])
        gaps = low[over] - high[under]
        close = (gaps >= -FLUSH) & (gaps <= MOST_FLOAT)
        always: _Rises = {}
        ever: _Rises = {}
        for i, j, gap in zip(under[close].tolist(), over[close].tolist(), gaps[close].tolist(), strict=True):
            overlaps, names = self.view.overlaps(solids[i], solids[j]), (solids[i].name, solids[j].name)
            for rises, holds in ((always, overlaps.all()), (ever, overlaps.any())):
                if holds:
                    rises[names] = min(rises.get(names, math.inf), max(gap, 0))
        return always, ever

    def _limits(self, faces: _Rises, fastened: Sequence[tuple[str, str]]) -> _Limits:
        rises = faces | {each: 0.0 for pair in fastened for each in (pair, pair[::-1])}
        # The two halves of such an item run on each other.
        turning = {item.name for item in self.assembly.items.values() if item.role in SELF_TURNING}
        return _Limits({pair: rise + (LEAST_END_PLAY if pair[0] in turning else 0) for pair, rise in rises.items()})

    def floating(self, frame: str) -> Iterator[Check]:
        """A latch is meant to be drawn out."""
        most = MOST_FLOAT + FLUSH
        sinks, rises = self.held.rises_of(frame, most), self.held.rises_on(frame, most)
        held = {name for name in sinks.keys() & rises.keys() if sinks[name] + rises[name] <= most}
        held |= {item.name for item in self.assembly.items.values() if item.role == "latch"}
        if loose := [name for name in self.view.names if name not in held]:
            message = f"Along z, nothing holds {listing(loose[:MOST_LISTED])} within {MOST_FLOAT:g} mm on {frame}."
            part = loose[0] if loose[0] in self.assembly.plates else None
            yield Check("retention", "fail", message, remedy="It needs a nut, a collar or a keeper.", part=part)

    def slipping(self) -> Iterator[Check]:
        for contact in self.assembly.mechanism.contacts:
            pair = self.assembly.plates[contact.first], self.assembly.plates[contact.second]
            for a, b in (pair, pair[::-1]):
                rise, depth = self.held.rise(a.name, b.name), b.high - a.low
                if depth <= rise <= MOST_FLOAT:
                    message = f"{a.name} can rise by {rise:.3g} mm on {b.name}, and so slip over it."
                    yield Check("retention", "fail", message, rise, depth, "Use thicker stock.", part=a.name, unit="mm")

    def clamped(self) -> Iterator[Check]:
        rises = {name: self.tightest.rises_of(name, LEAST_END_PLAY) for name in self.assembly.plates}
        found = []
        for a, b in combinations(self.assembly.plates.values(), 2):
            play = rises[a.name].get(b.name, math.inf) + rises[b.name].get(a.name, math.inf)
            if play < LEAST_END_PLAY - FLUSH and self.assembly.move_on_each_other(a, b):
                found.append((a, b, play))
        # Two that work on each other are the cause, and all that is fixed to them only follows.
        contacts = [{contact.first, contact.second} for contact in self.assembly.mechanism.contacts]
        working = [(a, b, play) for a, b, play in found if {a.name, b.name} in contacts]
        for a, b, play in working or found:
            message = f"{a.name} and {b.name} move on each other, but are clamped tight."
            remedy = "It needs a longer sleeve, or a shim."
            if working:
                message += " The collars or washers that hold one of them reach over the edge of the other."
                remedy = "Make the smaller of them larger, or the whole machine."
            yield Check("end-play", "fail", message, play, LEAST_END_PLAY, remedy, part=a.name, unit="mm")

    def unseated(self) -> Iterator[Check]:
        """A nut that is drawn short of a solid stack will be run on, until it takes up a running plate's end play."""
        for nut, screw in self.nuts:
            low, high = (nut, screw) if self._is_under(nut, screw) else (screw, nut)
            if not LEAST_END_PLAY <= (slack := self.unscrewed.rise(low, high)) < math.inf:
                continue
            below, above = self.unscrewed.rises_of(low, slack + FLUSH), self.unscrewed.rises_on(high, slack + FLUSH)
            for name, plate in self.assembly.plates.items():
                in_the_stack = below.get(name, math.inf) + above.get(name, math.inf) < slack + FLUSH
                if in_the_stack and self.assembly.move_on_each_other(plate, self.view.by_name[screw][0]):
                    message = f"{nut} has no solid stack to seat on, so tightening it clamps {name}."
                    yield Check("end-play", "fail", message, remedy="It needs a sleeve through that plate.", part=name)

    def _is_under(self, nut: str, screw: str) -> bool:
        head = max(self.assembly.items[screw].sections, key=lambda section: section.diameter)
        return self.assembly.items[nut].z < head.z
