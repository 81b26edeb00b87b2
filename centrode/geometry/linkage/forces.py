"""The forces in a rigid, frictionless linkage, and the torque that drives it.

`reactions` balances the forces and moments on every link. `torque_by_power` finds the same torque
from work and kinetic energy alone, and so checks it. Lengths are mm, masses kg, forces N, moments N·mm.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, dot
from centrode.geometry.linkage.groups import FRAME
from centrode.geometry.linkage.state import State

_NEWTONS = 1e-3  # In a kg·mm/s².


class Mass(NamedTuple):
    link: str
    center: complex
    mass: float
    inertia: float = 0.0
    """About its own centre."""


class Effort(NamedTuple):
    """A force at a point of a link, and a torque on that link."""

    link: str
    at: Array | complex
    force: Array | complex = 0j
    torque: Array | float = 0.0


class Drive(NamedTuple):
    speed: float
    acceleration: float = 0.0

    def second_derivative(self, quantity: Jet) -> Array:
        return quantity.d(2) * self.speed**2 + quantity.d(1) * self.acceleration


class Reactions(NamedTuple):
    torque: Array
    joints: dict[str, Array]
    """The greatest force between each pin and any of its links."""
    slides: dict[str, Array]
    """The force across each sliding link's guide."""
    efforts: dict[str, list[Effort]]
    """All that acts on the links: under each joint's name what its pin exerts, and the rest under other names."""


def spin(state: State, link: str) -> Jet:
    """A link's angle, less its present value."""
    turn = state.turn(link)
    return (turn.derivative() / turn).imag.integral(np.zeros(turn.value.shape))


def reactions(state: State, drive: Drive, masses: Sequence[Mass], efforts: Sequence[Effort]) -> Reactions:
    """For a state of a row of inputs and at least second order, none of them at a dead point."""
    balance = _Balance(state)
    unknowns = list(_unknowns(state))
    matrix = np.stack([balance.of(pair) for _, pair in unknowns], axis=-1)
    acting = defaultdict(list, {"": [*efforts, *(_inertia(state, drive, mass) for mass in masses)]})
    known = balance.of(acting[""])
    solution = np.linalg.solve(matrix, -known[..., None])[..., 0].T
    on_link: dict[str, dict[str, Array]] = defaultdict(lambda: defaultdict(lambda: np.zeros(1)))
    for (name, pair), size in zip(unknowns, solution, strict=True):
        for effort in pair:
            on_link[name][effort.link] = on_link[name][effort.link] + size * effort.force
            acting[name].append(effort._replace(force=size * effort.force, torque=size * effort.torque))
    greatest = {name: np.max(np.abs(list(forces.values())), axis=0) for name, forces in on_link.items() if name}
    slides = {link: greatest.pop(f"/{link}") for link in state.chain.guides}
    return Reactions(solution[0], greatest, slides, acting)


def torque_by_power(state: State, drive: Drive, masses: Sequence[Mass], efforts: Sequence[Effort]) -> Array:
    """The torque whose work feeds the kinetic energy and overcomes the efforts."""
    reduced = state.input.constant(0.0)
    for link, center, mass, inertia in masses:
        velocity, rate = state.spread(state.on_link(link, center)).derivative(), spin(state, link).derivative()
        reduced = reduced + (dot(velocity, velocity) * mass + rate * rate * inertia) * _NEWTONS
    torque = reduced.d(1) * drive.speed**2 / 2 + reduced.value * drive.acceleration
    for link, at, force, moment in efforts:
        torque = torque - (np.conjugate(force) * state.on_link(link, at).d(1)).real - moment * spin(state, link).d(1)
    return torque


def _inertia(state: State, drive: Drive, mass: Mass) -> Effort:
    linear = drive.second_derivative(state.spread(state.on_link(mass.link, mass.center)))
    angular = drive.second_derivative(spin(state, mass.link))
    return Effort(mass.link, mass.center, -mass.mass * linear * _NEWTONS, -mass.inertia * angular * _NEWTONS)


def _unknowns(state: State) -> Iterator[tuple[str, list[Effort]]]:
    """What one unit of each unknown does: the input torque, two forces a pin, and a force and a moment a slide."""
    chain = state.chain
    yield "", [Effort(chain.driver.links[0], 0j, torque=1.0)]
    for joint, links in chain.joints.items():
        first, *others = {chain.body(link): link for link in links}.values()
        for link in others:
            for unit in (1 + 0j, 1j):
                ends = ((link, unit), (first, -unit))
                yield joint, [Effort(end, chain.links[end][joint], force) for end, force in ends]
    for link, guide in chain.guides.items():
        across, at = 1j * state.turn(link).value, guide.through + guide.direction * state.slide(link).value
        yield f"/{link}", [Effort(link, 0j, across), Effort(guide.link, at, -across)]
        yield "", [Effort(link, 0j, torque=1.0), Effort(guide.link, 0j, torque=-1.0)]


class _Balance:
    """Three equations for each moving body. Latched links are one body."""

    def __init__(self, state: State) -> None:
        self.state, chain = state, state.chain
        self.bodies = [link for link in chain.links if link != FRAME and chain.body(link) == link]

    def of(self, efforts: Sequence[Effort]) -> Array:
        state = self.state
        sums = np.zeros((len(state.input.value), len(self.bodies), 3))
        for link, at, force, torque in efforts:
            if (body := state.chain.body(link)) != FRAME:
                arm = state.on_link(link, at).value - state.origin(body).value
                moment = (arm.conjugate() * force).imag + torque
                push = np.asarray(force)
                shares = np.broadcast_arrays(push.real, push.imag, moment)
                sums[:, self.bodies.index(body)] += np.column_stack(shares)
        return sums.reshape(len(sums), -1)
