"""Finds the simplest construction in which no plate sweeps across a pin."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from centrode.errors import MechanismError
from centrode.geometry.jet import Array
from centrode.machine.cycle import Cycle
from centrode.machine.drive import add_knob, input_shaft
from centrode.machine.fastening import pin_matching_holes, tie_plates
from centrode.machine.levels import Levels, find_levels
from centrode.machine.links import choose_anchors, drill_tracing_points, pivoted
from centrode.machine.order import Order
from centrode.machine.plan import Plan
from centrode.machine.remedies import remedied, with_bridge
from centrode.machine.sizes import Sizes, proportions_of, sizes_to_try
from centrode.machine.slides import add_slides
from centrode.machine.springs import Hooked, add_spring, with_spring_arms
from centrode.machine.sweeps import Sweeps
from centrode.machine.tracks import add_tracks, unjointed, with_radius_links
from centrode.model import Contact, Scheme


class Construction(NamedTuple):
    levels: Levels
    springs: Sequence[Hooked]


class Search:
    def __init__(self, scheme: Scheme, contacts: Sequence[Contact], inputs: Array, order: Order) -> None:
        cycle = Cycle(scheme.bodies, inputs)
        self.sizes = list(sizes_to_try(order, proportions_of(scheme, cycle)))
        if order.kit:
            scheme = with_spring_arms(scheme, contacts, cycle, self.sizes[0].width)
            scheme = with_radius_links(scheme, contacts, cycle)
            cycle = cycle if all(body.name in cycle.motions for body in scheme.bodies) else Cycle(scheme.bodies, inputs)
        elif scheme.supply == "pins":
            self.sizes = [replace(self.sizes[0], ready_made=True)]
        self.scheme, self.contacts, self.cycle, self.order = scheme, contacts, cycle, order
        self.sweeps = Sweeps(cycle, inputs)
        self._plain: dict[Sizes, Construction | MechanismError] = {}
        self._spread = 1.0

    def plan(self, sizes: Sizes) -> tuple[Plan, list[Hooked]]:
        """The plates and pins, with every pivot in the base."""
        plan, springs = pivoted(self.scheme, self.contacts, self.cycle, sizes), []
        add_slides(plan)
        if sizes.screw:
            for body in unjointed(self.scheme):
                add_tracks(plan, body)
            springs = [
                add_spring(plan, preload, self.contacts, spread=self._spread) for preload in self.scheme.preloads
            ]
        (pin_matching_holes if sizes.ready_made else tie_plates)(plan)
        if sizes.screw:
            if input_shaft(plan) is None:
                add_knob(plan)
            choose_anchors(plan)
        drill_tracing_points(plan)
        return plan, springs

    def runs_simply(self) -> bool:
        """With the usual sizes and no remedy."""
        return any(not each.levels.obstructions for each in self._plainly(self.sizes[:1]))

    def runs(self, *, thorough: bool = True) -> bool:
        return any(not each.levels.obstructions for each in self._constructions(thorough=thorough))

    @cached_property
    def best(self) -> Construction:
        """The first that works. If none does, the plain one, for the verifier to say what strikes."""
        for spread in self._spreads():
            if spread != self._spread:
                self._spread, self._plain = spread, {}
            working = (each for each in self._constructions() if not each.levels.obstructions)
            if construction := next(working, None) or next(self._plainly(self.sizes), None):
                return construction
        raise next(each for each in self._plain.values() if isinstance(each, MechanismError))

    def _spreads(self) -> Iterator[float]:
        """A spring's posts are sought farther and farther out, where a plate covers all the near places."""
        yield (spread := 1.0)
        usual = self.sizes[0]
        while usual.screw and self.scheme.preloads and spread * usual.width < usual.proportions.extent / 8:
            yield (spread := 2 * spread)

    def _constructions(self, *, thorough: bool = True) -> Iterator[Construction]:
        bridge = self.order.plates.bridge
        for sizes in ([each] for each in self.sizes) if bridge or self.order.kit else [self.sizes]:
            yield from self._plainly(sizes)
            for plain in self._plainly(sizes) if bridge is not False else ():
                yield plain._replace(levels=with_bridge(plain.levels, self.sweeps))
        for plain in self._plainly(dict.fromkeys([self.sizes[0], self.sizes[-1]])) if thorough else ():
            yield plain._replace(levels=remedied(plain.levels, self.sweeps, walls=bridge is not False))

    def _plainly(self, sizes: Iterable[Sizes]) -> Iterator[Construction]:
        for each in sizes:
            if each not in self._plain:
                try:
                    plan, springs = self.plan(each)
                    self._plain[each] = Construction(find_levels(plan, self.sweeps), springs)
                except MechanismError as error:
                    self._plain[each] = error
            if isinstance(found := self._plain[each], Construction):
                yield found
