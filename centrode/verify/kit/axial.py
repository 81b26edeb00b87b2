"""Along z, nothing can slide off and nothing that moves is clamped.

Each face that lies under another limits how far the one can rise on the other, and a fastening allows no rise at all.
The shortest chain of such limits from one thing to another is how far it can rise on that.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from centrode.geometry.jet import Array
from centrode.model import Check, Kit
from centrode.verify.budget import FLUSH
from centrode.verify.interference import MOST_LISTED
from centrode.verify.kit.fits import SELF_TURNING
from centrode.verify.kit.plan import Plan
from centrode.wording import listing

# In mm: the end play that a running part needs, and the most by which anything may float on the frame.
LEAST_END_PLAY, MOST_FLOAT = 0.02, 4.0


def axial_checks(plan: Plan, kit: Kit) -> list[Check]:
    stack = _Stack(plan)
    loose = [*stack.floating(kit.frame), *stack.slipping()]
    clamped = list(islice((*stack.clamped(), *stack.unseated()), MOST_LISTED))
    return [
        *(loose or [Check("retention", "pass", "Nothing can slide off along its axis.")]),
        *(clamped or [Check("end-play", "pass", "With every nut tight, all that moves has end play.")]),
    ]


def _shortest_chains(limits: Array) -> Array:
    chains = limits.copy()
    np.fill_diagonal(chains, 0)
    for k in range(len(chains)):
        np.minimum(chains, chains[:, k, None] + chains[k], out=chains)
    return chains


class _Stack:
    """In each table, [i, j] is how far the thing i can rise on the thing j."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.assembly = plan, plan.assembly
        self.index = {name: i for i, name in enumerate(plan.names)}
        always, ever = self._faces()
        pairs = [tuple(pair) for pair in self.assembly.fastened if len(pair) == 2 and pair <= self.index.keys()]
        self.nuts = [(a, b) for pair in pairs for a, b in (pair, pair[::-1]) if self._is_nut_on(a, b)]
        others = [pair for pair in pairs if pair not in self.nuts and pair[::-1] not in self.nuts]
        self.held, self.tightest = (self._chains(faces, pairs) for faces in (always, ever))
        self.unscrewed = self._chains(always, others)

    def _is_nut_on(self, nut: str, screw: str) -> bool:
        roles = [self.assembly.items[name].role for name in (nut, screw) if name in self.assembly.items]
        return roles == ["nut", "screw"]

    def _faces(self) -> tuple[Array, Array]:
        """The limits that hold at every pose, and those that hold at some."""
        solids, limits = self.plan.solids, np.full((2, len(self.index), len(self.index)), np.inf)
        gaps = np.array([solid.low for solid in solids]) - np.array([solid.high for solid in solids])[:, None]
        centers, radii = np.array([self.plan.centers(s) for s in solids]), np.array([s.circle[1] for s in solids])
        under, over = np.nonzero((gaps >= -FLUSH) & (gaps <= MOST_FLOAT))
        near = abs(centers[under] - centers[over]).min(axis=1) < radii[under] + radii[over]
        for i, j in zip(under[near], over[near], strict=True):
            overlaps, place = (
                self.plan.overlaps(solids[i], solids[j]),
                (self.index[solids[i].name], self.index[solids[j].name]),
            )
            for table, holds in zip(limits, (overlaps.all(), overlaps.any()), strict=True):
                if holds:
                    table[place] = min(table[place], max(gaps[i, j], 0))
        return limits[0], limits[1]

    def _chains(self, faces: Array, fastened: list[tuple[str, ...]]) -> Array:
        limits = faces.copy()
        for a, b in fastened:
            limits[self.index[a], self.index[b]] = limits[self.index[b], self.index[a]] = 0
        for item in self.assembly.items.values():
            if item.role in SELF_TURNING:  # Its own two halves run on each other.
                limits[self.index[item.name]] += LEAST_END_PLAY
        return _shortest_chains(limits)

    def floating(self, frame: str) -> Iterator[Check]:
        """A latch is meant to be drawn out."""
        play = self.held[self.index[frame]] + self.held[:, self.index[frame]]
        latches = {item.name for item in self.assembly.items.values() if item.role == "latch"}
        loose = [name for name, i in self.index.items() if play[i] > MOST_FLOAT + FLUSH and name not in latches]
        if loose:
            message = f"Along z, nothing holds {listing(loose[:MOST_LISTED])} within {MOST_FLOAT:g} mm on {frame}."
            part = loose[0] if loose[0] in self.assembly.plates else None
            yield Check("retention", "fail", message, remedy="It needs a nut, a collar or a keeper.", part=part)

    def slipping(self) -> Iterator[Check]:
        for contact in self.assembly.mechanism.contacts:
            pair = self.assembly.plates[contact.first], self.assembly.plates[contact.second]
            for a, b in (pair, pair[::-1]):
                rise, depth = float(self.held[self.index[a.name], self.index[b.name]]), b.high - a.low
                if depth <= rise <= MOST_FLOAT:
                    message = f"{a.name} can rise by {rise:.3g} mm on {b.name}, and so slip over it."
                    yield Check("retention", "fail", message, rise, depth, "Use thicker stock.", part=a.name, unit="mm")

    def clamped(self) -> Iterator[Check]:
        for a, b in combinations(self.assembly.plates.values(), 2):
            i, j = self.index[a.name], self.index[b.name]
            play = float(self.tightest[i, j] + self.tightest[j, i])
            if play < LEAST_END_PLAY - FLUSH and self.assembly.move_on_each_other(a, b):
                message = f"{a.name} and {b.name} move on each other, but are clamped tight."
                remedy = "It needs a longer sleeve, or a shim."
                yield Check("end-play", "fail", message, play, LEAST_END_PLAY, remedy, part=a.name, unit="mm")

    def unseated(self) -> Iterator[Check]:
        """A nut that is drawn short of a solid stack will be run on, until it takes up a running plate's end play."""
        rise, solids = self.unscrewed, {solid.name: solid for solid in reversed(self.plan.solids)}
        for nut, screw in self.nuts:
            low, high = sorted((nut, screw), key=lambda name: name == nut, reverse=self._is_under(nut, screw))
            i, j = self.index[low], self.index[high]
            for name, plate in self.assembly.plates.items() if LEAST_END_PLAY <= rise[i, j] < np.inf else ():
                in_the_stack = rise[i, self.index[name]] + rise[self.index[name], j] < rise[i, j] + FLUSH
                if in_the_stack and self.assembly.move_on_each_other(plate, solids[screw]):
                    message = f"{nut} has no solid stack to seat on, so tightening it clamps {name}."
                    yield Check("end-play", "fail", message, remedy="It needs a sleeve through that plate.", part=name)

    def _is_under(self, nut: str, screw: str) -> bool:
        head = max(self.assembly.items[screw].sections, key=lambda section: section.diameter)
        return self.assembly.items[nut].z < head.z
