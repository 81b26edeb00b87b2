"""Passes loads back through the train, by virtual work: no power is lost on the way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from centrode.design import Design
from centrode.errors import InputError
from centrode.fields import Number, Table
from centrode.geometry.jet import Array, Jet, Law, values
from centrode.model import Mechanism
from centrode.trains.chain import StageChain
from centrode.trains.moving import Move
from centrode.trains.stages import Assembled, as_formula, naming_the_stage

Found = TypeVar("Found")


class TrainLoad(Table):
    """What the last output works against."""

    force: Annotated[Number, Field(ge=0)] = 0
    """In N, against the motion of an output that slides."""
    torque: Annotated[Number, Field(ge=0)] = 0
    """In N·m, against the motion of an output that turns."""


def with_loads(chain: StageChain, load: TrainLoad | None) -> Array | None:
    """Gives each stage the figures and stresses of what it carries, and returns the torque at the input in N·m."""
    carried = [np.zeros(len(chain.inputs)) for _ in chain.stages]
    if load:
        carried[-1] += _output_torque(chain, load)
    total = np.zeros(len(chain.inputs))
    for index, stage in reversed(list(enumerate(chain.stages))):
        move, passed_on = chain.moves[index], carried[index].copy()
        if getattr(stage.design, "load", None) is not None:
            chain.moves[index] = replace(move, mechanism=_measured(stage, stage.design))
            carried[index] += _own_torque(chain.moves[index])
        if stage.design.kind == "gear-pair" and passed_on.any():
            chain.moves[index] = replace(move, mechanism=_measured(stage, _carrying(chain, index, passed_on)))
        driver = chain.drivers[index]
        (total if driver is None else carried[driver])[:] += carried[index]
    return total if load or total.any() else None


def _own_torque(move: Move) -> Array:
    """What a stage's own load takes from the train's input."""
    rate, torque = values(move.law, move.inputs, 1), np.zeros(len(move.inputs))
    for series in move.mechanism.curves:
        if series.name in ("torque_n_m", "driver_torque_n_m"):
            torque += np.nan_to_num(move.curve(series).values * rate)
    return torque


def _carrying(chain: StageChain, index: int, passed_on: Array) -> Design:
    """A gear stage whose load includes that of the stages behind it, which is given as a torque at the input."""
    stage, move = chain.stages[index], chain.moves[index]
    load = getattr(stage.design, "load", None)
    key, shaft, slides = "torque", move.law, False
    if load and load.driven_torque is not None:
        key, (shaft, slides) = "driven_torque", chain.output(index)
    rate = values(shaft, chain.inputs, 1) / (1000 if slides else 1)
    more, own = _by_own_input(stage, move.own_inputs, passed_on, rate), getattr(load, key, None)

    def total(phi: Jet) -> Jet:
        """Only the size of the load behind is known, so the stage's own counts whichever way it acts."""
        if own is None:
            return more(phi)
        torque = own(phi)
        return more(phi) + torque * np.sign(torque.value)

    return stage.design.with_changes({f"load.{key}": as_formula(total)})


def _output_torque(chain: StageChain, load: TrainLoad) -> Array:
    law, slides = chain.output()
    if load.torque if slides else load.force:
        wrong, does, right = ("torque", "slides", "force") if slides else ("force", "turns", "torque")
        raise InputError(f"load.{wrong}: the last output {does}, so give load.{right}.")
    return np.asarray(abs(values(law, chain.inputs, 1)) * (load.force / 1000 if slides else load.torque))


def _by_own_input(stage: Assembled, own: Array, torque: Array, rate: Array) -> Law:
    """The torque on a shaft that turns at this `rate`. Where the stage passes an angle more than once, the greatest."""
    knots, moves = stage.mechanism.inputs, abs(rate) > 1e-9
    nearest = np.rint(np.interp(own[moves], knots, np.arange(len(knots)))).astype(int)
    greatest = np.full(len(knots), np.nan)
    np.fmax.at(greatest, nearest, abs(torque[moves] / rate[moves]))
    known = ~np.isnan(greatest)
    period = stage.period if stage.repeats else None
    return lambda phi: Jet([np.interp(phi.value, knots[known], greatest[known], period=period), *[0.0] * phi.order])


def _measured(stage: Assembled, design: Design) -> Mechanism:
    """The stage with what its kind finds out from its parts, when it is built alone."""
    with naming_the_stage(stage.number, stage.name):
        built = design.in_mm().constructed(stage.mechanism)
        found = design.in_mm().measured(built)
    own = stage.mechanism
    # A kind may work a figure, a check or a curve out again, and the new one then takes the place of the old.
    figures = {key: value for key, value in found.figures.items() if key in own.figures or key not in built.figures}
    return replace(
        own,
        figures={**own.figures, **figures},
        checks=_revised(own.checks, built.checks, found.checks),
        stresses=found.stresses,
        curves=_revised(own.curves, built.curves, found.curves),
    )


def _revised(own: Sequence[Found], before: Sequence[Found], after: Sequence[Found]) -> list[Found]:
    """`own`, without what has gone between `before` and `after`, and with what has come."""
    return [*_without(own, _without(before, after)), *_without(after, before)]


def _without(items: Sequence[Found], others: Sequence[Found]) -> list[Found]:
    return [each for each in items if not any(each is other for other in others)]
