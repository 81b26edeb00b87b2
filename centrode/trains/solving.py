"""Solves the laws of the gear stages that have none, for the motion that is wanted of the last output."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from centrode.errors import InputError, MechanismError
from centrode.geometry.jet import Array, Jet, Law, values
from centrode.geometry.spline import Spline, integral
from centrode.trains.chain import StageChain
from centrode.trains.stages import Assembled, Stage
from centrode.trains.wanted import DriveAngle, LastOutput, inverse

_KNOTS = np.linspace(0, math.tau, 721)
_LEAST_RATIO = 0.01
USUAL_ACCURACY = 0.01


class Solved(NamedTuple):
    ratios: dict[int, Law]
    """By the place of each solved stage in the list."""
    phases: dict[int, float]
    """In degrees, for the stages that follow them on the way to the last output."""
    solution: DriveAngle


def output_of(chain: StageChain) -> LastOutput:
    accuracy = getattr(chain.stages[-1].design, "accuracy", USUAL_ACCURACY)
    return LastOutput(*chain.output(), float(chain.inputs[-1] - chain.inputs[0]), accuracy)


def solve_stages(
    tables: Sequence[Stage],
    drivers: Sequence[int | None],
    assembled: Callable[[int], Assembled],
    solution_for: Callable[[LastOutput], DriveAngle],
) -> Solved:
    before, blank, after = _path(tables, drivers)
    driven = _straight([assembled(index) for index in after]) if after else None
    output = output_of(driven) if driven else LastOutput(lambda t: t, False, math.tau, USUAL_ACCURACY)
    solution, inputs = solution_for(output), _KNOTS
    if before:
        inputs = _inputs_at_knots(_straight([assembled(index) for index in before]))
    angle = solution.angle(inputs)
    ratios = dict(zip(blank, _shared_out(_rate(angle), len(blank)), strict=True))
    return Solved(ratios, dict(zip(after, _phases(driven, angle[0]) if driven else (), strict=True)), solution)


def _phases(driven: StageChain, start: float) -> Iterator[float]:
    """Each stage's own input, in degrees, once the first has been turned to `start` and has taken the others along."""
    for move, stage in zip(driven.moves, driven.stages, strict=True):
        own = float(values(move.law, [start])[0])
        yield math.degrees(own % stage.period if stage.repeats else own)


def _path(tables: Sequence[Stage], drivers: Sequence[int | None]) -> tuple[list[int], list[int], list[int]]:
    """The stages that lead to the last output: those before the ones to be solved, those, and those after."""
    path = [len(tables) - 1]
    while (driver := drivers[path[0]]) is not None:
        path.insert(0, driver)
    blank = [index for index, table in enumerate(tables) if table.lacks_its_law]
    first = path.index(blank[0]) if blank[0] in path else len(path)
    if path[first : first + len(blank)] != blank:
        raise InputError(
            f"stages[{blank[-1] + 1}].pitch: missing. Only gear stages that follow each other on the way to the last "
            "output can be solved."
        )
    for index in path[first : first + len(blank) + 1]:
        if tables[index].phase is not None:
            raise InputError(f"stages[{index + 1}].phase: this is solved for the motion. Leave it out.")
    return path[:first], blank, path[first + len(blank) :]


def _straight(stages: Sequence[Assembled]) -> StageChain:
    if not stages[0].repeats:
        raise MechanismError(f"No law can be solved beside {stages[0].name}, whose input does not turn on for ever.")
    return StageChain(stages, [None, *range(len(stages) - 1)])


def _inputs_at_knots(before: StageChain) -> Array:
    """The train's inputs at which these stages have turned the next one through even steps."""
    law = before.output()[0]
    angle = values(law, _KNOTS)
    turned = (angle - angle[0]) * np.sign(angle[-1] - angle[0])
    if abs(turned[-1] - math.tau) > 1e-6 or np.diff(turned).min() <= 0:
        raise MechanismError(
            f"A law can be solved only for gears that turn once, without a stop, in each turn of the input, and "
            f"{before.stages[-1].name} does not drive them so. Put the gears first."
        )
    return inverse(lambda t: abs(values(law, t) - angle[0]), 0, math.tau)(_KNOTS)


def _rate(angle: Array) -> Array:
    advance = (angle[-1] - angle[0]) / math.tau
    rate = advance + _derivative(angle - advance * _KNOTS)
    if not rate.min() > _LEAST_RATIO:
        raise MechanismError(
            "For that motion the solved gears would have to stop or turn back, near "
            f"{math.degrees(_KNOTS[rate.argmin()]):.4g}° of their driver. Ask for a gentler one, or for motion.dwell."
        )
    return np.asarray(rate)


def _derivative(periodic: Array) -> Array:
    """Of values at the knots, through their Fourier series."""
    terms = np.fft.rfft(periodic[:-1])
    slope = np.fft.irfft(terms * 1j * np.arange(len(terms)))
    return np.append(slope, slope[0])


def _law(periodic: Array) -> Law:
    slope = _derivative(periodic)
    return replace(Spline.hermite(_KNOTS, Jet([periodic, slope, _derivative(slope) / 2])), periodic=True)


def _shared_out(rate: Array, count: int) -> list[Law]:
    """Each pair takes an equal root of the ratio, and each shaft between them turns once in a turn."""
    roots = [rate ** (k / count) for k in range(count)]
    speeds = [_law(speed) for speed in (*(root / root[:-1].mean() for root in roots), rate)]
    ratios = []
    for driver, driven in pairwise(speeds):
        angle = integral(driver, 0, math.tau)
        at = inverse(partial(values, angle), 0, math.tau)(_KNOTS)
        ratios.append(_law(values(driven, at) / values(driver, at)))
    return ratios
