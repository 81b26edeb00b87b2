"""Couples the stages: which shaft drives each, in which sense, and over what cycle."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from centrode.errors import InputError, MechanismError
from centrode.geometry.jet import Array, Jet, Law, dot, values
from centrode.geometry.motion import Motion, poses
from centrode.geometry.transform import Transform
from centrode.model import FRAME, LONGEST_STEP, Check, cycle
from centrode.trains.moving import Move
from centrode.trains.stages import Assembled, Stage
from centrode.wording import at_angle, nearest, rounded_up

# A longer cycle takes too long to check and to draw.
_MOST_CYCLES = 24
_ROUNDING = 1e-6


def drivers_of(tables: Sequence[Stage]) -> list[int | None]:
    """For each stage, the place in the list of the one whose output drives it. None stands for the train's input."""
    drivers: list[int | None] = []
    for index, table in enumerate(tables):
        earlier, shared = [each.name for each in tables[:index]], table.same_shaft_as
        if table.name.casefold() in map(str.casefold, earlier):
            raise InputError(f"stages[{index + 1}].name = {table.name!r}: an earlier stage has that name.")
        if shared is not None and shared not in earlier:
            key = f"stages[{index + 1}].same_shaft_as"
            raise InputError(f"{key} = {shared!r}: no earlier stage has that name. {nearest(shared, earlier)}")
        drivers.append(drivers[earlier.index(shared)] if shared else index - 1 if index else None)
    return drivers


class StageChain:
    """The `moves` take each stage to its place in the train, in the orientation of its own drawing."""

    def __init__(self, stages: Sequence[Assembled], drivers: Sequence[int | None]) -> None:
        self.stages, self.drivers = stages, drivers
        self.moves: list[Move] = []
        self.checks: list[Check] = []
        for index in range(len(stages)):
            self.moves.append(self._coupled(index) if index else self._first())
        self.inputs = self._cycle()
        self.moves = [replace(move, inputs=self.inputs) for move in self.moves]
        self._name_shafts()

    def source(self, index: int) -> tuple[int, str]:
        """The stage and the body whose shaft a stage is put on."""
        driver = self.drivers[index]
        if driver and self.stages[driver].output == self.stages[driver].scheme.input:
            return self.source(driver)
        return (0, self.stages[0].scheme.input) if driver is None else (driver, self.stages[driver].output)

    def motion(self, index: int, body: str) -> Motion:
        return self.moves[index].motion(self.stages[index].scheme.body(body))

    def output(self, index: int = -1) -> tuple[Law, bool]:
        """A stage's output against the train's input, in the stage's own drawing, and whether it slides.

        That is its angle, or its travel toward +x or +y.
        """
        stage = self.stages[index]
        body = stage.scheme.body(stage.output)
        motion = replace(self.moves[index], place=Transform(), axes={}).motion(body)
        position, angle = poses(body.motion, stage.mechanism.inputs)
        if np.ptp(angle) > _ROUNDING:
            return lambda t: motion(t).angle, False
        chord = (position - position[0])[abs(position - position[0]).argmax()]
        way = complex(np.exp(1j * np.angle(chord if chord.real + chord.imag >= 0 else -chord)))
        return lambda t: dot(t.constant(way), motion(t).position), True

    def orient(self, index: int, angle: float) -> None:
        """Turns a stage about its input shaft. The stages before it must have their places already."""
        move, stage = self.moves[index], self.stages[index]
        own, mirrored = stage.shaft(stage.scheme.input), move.place.mirrored
        place = Transform(0j, angle, mirrored)
        if not index or not own:
            pivot = own.at[FRAME] + 0j if own else 0j
            self.moves[index] = replace(move, place=replace(place, shift=pivot - place.vector(pivot)))
            return
        source, body = self.source(index)
        shaft, before = self.stages[source].shaft(body), self.moves[source]
        assert shaft
        start = Jet.variable(move.inputs[:1])
        turned = place.sense * stage.scheme.body(stage.scheme.input).motion(move.law(start)).angle.value[0] + angle
        axes = Transform(0j, float(turned - self.motion(source, body)(start).angle.value[0]), mirrored)
        shift = before.axes_of(body).point(shaft.at[body] + 0j) - axes.vector(own.at[stage.scheme.input] + 0j)
        place = replace(place, shift=before.place.point(shaft.at[FRAME] + 0j) - place.vector(own.at[FRAME] + 0j))
        self.moves[index] = replace(move, place=place, axes={stage.scheme.input: replace(axes, shift=shift)})

    def _first(self) -> Move:
        stage = self.stages[0]
        phase = math.radians(stage.table.phase or 0)
        if phase and not stage.repeats:
            raise InputError(f"stages[{stage.number}].phase: {stage.name} does not turn on for ever. Give it a span.")
        return Move(mechanism=stage.mechanism, inputs=stage.mechanism.inputs, name=stage.name, law=lambda t: t + phase)

    def _coupled(self, index: int) -> Move:
        stage, (source, body) = self.stages[index], self.source(index)
        self._require_shafts(stage, self.stages[source], body)
        shaft, inputs, own = self.motion(source, body), self.moves[0].inputs, stage.mechanism.inputs
        angle = shaft(Jet.variable(inputs)).angle.value
        turned, start = angle - angle[0], 0.0 if stage.repeats or own[0] <= 0 <= own[-1] else float(own[0])
        start = start if stage.table.phase is None else math.radians(stage.table.phase)
        # A shaft that advances sets the sense. One that only rocks may drive the stage either way round.
        senses = [int(np.sign(turned[-1]))] if abs(turned[-1]) > _ROUNDING else [stage.sense, -stage.sense]
        if not stage.repeats:
            endless = len(senses) == 1 and self.stages[0].repeats
            senses = _fitting_senses(stage, self.stages[source].name, senses, start, None if endless else turned)

        def law(t: Jet) -> Jet:
            return (shaft(t).angle - angle[0]) * senses[0] + start

        place = Transform(mirrored=senses[0] != stage.sense)
        return Move(mechanism=stage.mechanism, inputs=inputs, name=stage.name, place=place, law=law)

    def _require_shafts(self, stage: Assembled, source: Assembled, body: str) -> None:
        if not source.shaft(body):
            slides = any(slide.runner == body for slide in source.scheme.slides)
            reason = "it slides" if slides else "it turns on no shaft in the frame"
            raise MechanismError(
                f"The {body} of {source.name} cannot drive {stage.name}, because {reason}, and an input must be "
                f"turned. Put {source.name} last, or let {stage.name} share a stage's input shaft by same_shaft_as."
            )
        if not stage.sense:
            raise MechanismError(
                f"{source.name} cannot drive {stage.name}, whose input, {stage.scheme.input}, is no shaft in the "
                f"frame. Put {stage.name} first."
            )

    def _cycle(self) -> Array:
        """The fewest cycles of the first stage after which every stage is back where it began."""
        first = self.stages[0]
        start, count = float(first.mechanism.inputs[0]), 1
        if first.repeats:
            ends = start + first.period * np.arange(_MOST_CYCLES + 1)
            laps = np.array(
                [values(move.law, ends) / each.period for move, each in zip(self.moves, self.stages, strict=True)]
            )
            laps = (laps - laps[:, :1])[:, 1:]
            closes = (abs(laps - laps.round()) < _ROUNDING).all(axis=0)
            covers = ((laps >= 1 - _ROUNDING) | (abs(laps) < _ROUNDING)).all(axis=0)
            count = 1 + int(closes.argmax() if closes.any() else covers.argmax() if covers.any() else _MOST_CYCLES - 1)
            if not closes.any():
                self.checks.append(_open_cycle(count * first.period))
        end = start + count * first.period
        return cycle(start, end, step=min(self._step(index, cycle(start, end)) for index in range(len(self.stages))))

    def _step(self, index: int, inputs: Array) -> float:
        """A stage that asks for fine steps gets them. Any other may go twice as far in a step as it would alone."""
        own, law = self.stages[index].mechanism.inputs, values(self.moves[index].law, inputs)
        step, rate = own[1] - own[0], abs(np.diff(law) / np.diff(inputs)).max()
        step = step if step < 0.9 * LONGEST_STEP else 2 * LONGEST_STEP
        return float(np.clip(step / max(rate, _ROUNDING), min(LONGEST_STEP / 8, step), LONGEST_STEP))

    def _name_shafts(self) -> None:
        """The bodies on a shaft become one. It is named after a link among them, since that is to be a part."""
        shafts: dict[tuple[int, str], list[tuple[int, str]]] = {}
        for index, stage in list(enumerate(self.stages))[1:]:
            shafts.setdefault(self.source(index), [self.source(index)]).append((index, stage.scheme.input))
        for (source, driving), bodies in shafts.items():
            index, body = min(bodies, key=lambda each: bool(self.stages[each[0]].scheme.body(each[1]).plates))
            name = self.moves[index].body_name(body)
            for index, body in bodies:
                move, own, shaft = self.moves[index], self.stages[index].shaft(body), self.stages[source].shaft(driving)
                assert own and shaft  # noqa: PT018
                pivots = {**move.pivots, own.name: self.moves[source].named(shaft.name)}
                self.moves[index] = replace(move, names={**move.names, body: name}, pivots=pivots)


def _fitting_senses(stage: Assembled, source: str, senses: list[int], start: float, turned: Array | None) -> list[int]:
    """Those in which the stage stays within its range, as its shaft is `turned` through the cycle, or on for ever."""
    low, high = stage.mechanism.inputs[[0, -1]]
    fault = f"{source} cannot drive {stage.name}, whose input goes only from {at_angle(low)} to {at_angle(high)}"
    if turned is None or np.ptp(turned) > high - low + _ROUNDING:
        how = "turns on for ever" if turned is None else f"turns through {at_angle(np.ptp(turned))}"
        raise MechanismError(f"{fault}: its shaft {how}. Give {stage.name} a longer range, or put it first.")
    fitting = [
        s for s in senses if low - 1e-9 <= (start + s * turned).min() and (start + s * turned).max() <= high + 1e-9
    ]
    if not fitting:
        phase, key = rounded_up(math.degrees(low - (senses[0] * turned).min()), 5), f"stages[{stage.number}].phase"
        message = f"{fault}: from {at_angle(start)} it would leave that range. To fix this, set {key} = {phase:g}."
        raise MechanismError(message, change={key: phase})
    return fitting


def _open_cycle(length: float) -> Check:
    message = (
        f"The train does not repeat within {_MOST_CYCLES} cycles of its first stage. It is checked over the first "
        f"{at_angle(length)} only, after which the parts of different stages meet in other poses."
    )
    return Check("train-cycle", "warn", message, remedy="Use ratios of smaller whole numbers.")
