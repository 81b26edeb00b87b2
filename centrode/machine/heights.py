"""Gives each level its height.

Plain pins end flush with their plates, so the levels lie a fixed gap apart. In a kit each layer lies as low as the
washers, collars, heads and nuts under it allow, and then a little higher if that spares some shims.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from centrode.machine.hardware import items_on, rises
from centrode.machine.levels import Layer, Levels, layers_of, solid
from centrode.machine.plate import Plate
from centrode.machine.seats import Item, seats_on
from centrode.machine.sweeps import Sweeps, crossing
from centrode.model import FRAME


def heights_of(levels: Levels, sweeps: Sweeps) -> dict[str, float]:
    """Of each plate's underside, above that of the base."""
    layers = sorted(layers_of(levels.plan), key=lambda layer: (levels.of[layer[0].name], _has_rails(layer)))
    heights = _KitStack(levels, sweeps).heights(layers) if levels.plan.sizes.screw else _evenly(levels, layers)
    return {name: round(z - heights[levels.plan.base.name], 9) for name, z in heights.items()}


def _has_rails(layer: Layer) -> bool:
    return any(plate.use == "rails" and plate.link == FRAME for plate in layer)


def _evenly(levels: Levels, layers: list[Layer]) -> dict[str, float]:
    heights: dict[str, float] = {}
    ceiling = 0.0
    for _, group in groupby(layers, key=lambda layer: levels.of[layer[0].name]):
        offsets = {plate: offset for layer in group for plate, offset in _offsets(layer).items()}
        floor = ceiling + levels.plan.sizes.gap + max(plate.hub[0] - offset for plate, offset in offsets.items())
        heights |= {plate.name: floor + offset for plate, offset in offsets.items()}
        ceiling = max(heights[plate.name] + plate.thickness + plate.hub[1] for plate in offsets)
    return heights


def _offsets(layer: Layer) -> dict[Plate, float]:
    """The plates of a fused body keep the heights that the kind gave them over each other, as do their mates."""
    if not any(plate.given and plate.given.body for plate in layer):
        return dict.fromkeys(layer, 0.0)
    lowest = min(plate.given.z for plate in layer if plate.given)
    return {plate: plate.given.z - lowest if plate.given else 0.0 for plate in layer}


class _KitStack:
    def __init__(self, levels: Levels, sweeps: Sweeps) -> None:
        self.plan, self.sweeps, self.gap = levels.plan, sweeps, levels.plan.sizes.gap
        self.crossing = {frozenset(pair) for pair in crossing(self.plan)}
        self.placed: dict[str, float] = {}
        self.tops: dict[str, float] = {}
        """Of the pins all of whose plates are placed."""
        self.hangs: dict[str, float] = {}
        """How far each pin reaches under its lowest plate."""

    def heights(self, layers: list[Layer]) -> dict[str, float]:
        """A screw or a shaft of stock length may stand out below by more than was allowed, which takes another pass."""
        for _ in range(3):
            self._pass(layers)
            seats = {pin: seats_on(self.plan, pin, self.placed) for pin in self.plan.pins}
            hangs = {
                pin: self.placed[on[0].plate.name]
                - min(item.bottom for item in items_on(self.plan, self.plan.pins[pin], on))
                for pin, on in seats.items()
            }
            if all(hangs[pin] <= self.hangs[pin] + 1e-6 for pin in hangs):
                break
            self.hangs = {pin: max(hangs[pin], self.hangs[pin]) for pin in hangs}
        return self.placed

    def _pass(self, layers: list[Layer]) -> None:
        self.placed, self.tops = {}, {}
        for layer in layers:
            pins = list(dict.fromkeys(h.pin for plate in layer for h in plate.holes if h.pin in self.plan.pins))
            rising = [pin for pin in pins if seats_on(self.plan, pin, self.placed)]
            z = max([*self._over_others(layer, pins), *self._over_ends(layer, set(pins) - set(rising))], default=0.0)
            if _has_rails(layer):  # They are there to shorten the pin of their block.
                z = max(z, *self.placed.values())
            z += max((self._rises(pin, layer, z)[0] for pin in rising), default=0.0)
            choices = sorted({z + self._rises(pin, layer, z)[1] for pin in rising} or {z})
            z = min(choices, key=lambda z: z / 2 + sum(len(self._items(pin, layer, z)) for pin in rising))
            self.placed = self._with(layer, z)
            for pin in pins:
                if all(plate.name in self.placed for plate, _ in self.plan.on(pin)):
                    self.tops[pin] = max(item.top for item in self._items(pin, layer, z))

    def _with(self, layer: Layer, z: float) -> dict[str, float]:
        return self.placed | {plate.name: z for plate in layer}

    def _items(self, pin: str, layer: Layer, z: float) -> list[Item]:
        return items_on(self.plan, self.plan.pins[pin], seats_on(self.plan, pin, self._with(layer, z)))

    def _rises(self, pin: str, layer: Layer, z: float) -> tuple[float, float]:
        return rises(self.plan.pins[pin], seats_on(self.plan, pin, self._with(layer, z)))

    def _top(self, plate: Plate) -> float:
        return self.placed[plate.name] + plate.thickness + plate.hub[1]

    def _lower_plates(self) -> list[Plate]:
        return [self.plan.plates[name] for name in self.placed]

    def _sweeps(self, plate: Plate, pin: str) -> bool:
        """The base gets its last holes later, so it is taken to reach everywhere."""
        return plate is self.plan.base or self.sweeps.pin(self.plan, plate, pin)

    def _over_others(self, layer: Layer, pins: list[str]) -> Iterator[float]:
        """The heights at which a layer clears the plates and the finished pins that it sweeps over."""
        for plate in layer:
            for lower in self._lower_plates():
                joined = any(hole.pin in pins for hole in lower.holes)
                if joined or self.plan.base in (plate, lower) or self.sweeps.plates(plate, lower):
                    yield self._top(lower) + self.gap + plate.hub[0]
        for plate in solid(layer):
            yield from (top + self.gap + plate.hub[0] for pin, top in self.tops.items() if self._sweeps(plate, pin))

    def _over_ends(self, layer: Layer, starting: set[str]) -> Iterator[float]:
        """The heights at which the heads that hang under a layer clear what is below."""
        for pin in starting:
            if pin not in self.hangs:
                self.hangs[pin] = -min(item.bottom for item in self._items(pin, layer, 0.0))
            hang = self.gap + self.hangs[pin]
            yield from (self._top(lower) + hang for lower in self._lower_plates() if self._sweeps(lower, pin))
            yield from (top + hang for other, top in self.tops.items() if frozenset((pin, other)) in self.crossing)
