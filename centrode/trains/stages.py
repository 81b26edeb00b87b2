"""One stage of a train: its table in the design, and its shafts once its kind has assembled it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from centrode.design import Design
from centrode.errors import CentrodeError, InputError, MechanismError
from centrode.fields import Degrees, Table
from centrode.geometry.jet import Jet, Law, values
from centrode.geometry.motion import poses
from centrode.inputs.formula_slips import formula_checks
from centrode.inputs.notes import collected_notes, note
from centrode.machine.inference import inferred_scheme
from centrode.model import FRAME, Mechanism, Pivot, Scheme

SHARED_KEYS = ("units", "stock", "kit", "plates", "parts", "output")
"""Those that a train sets for all its stages."""
_SAME = 1e-6


class Stage(Table):
    """A design of any kind, with these keys beside its own."""

    model_config = ConfigDict(extra="allow")

    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,23}$")
    """Its parts are named NAME-PART."""
    kind: str
    phase: Degrees | None = None
    """Its own input angle when the train starts. Without it, 0."""
    same_shaft_as: str | None = None
    """An earlier stage, whose input shaft it shares. Without it, the output of the stage before drives it."""
    orientation: Degrees | None = None
    """How far its whole drawing is turned about its input shaft. Without it, so that the train is compact."""

    @property
    def lacks_its_law(self) -> bool:
        return self.kind in ("gear-pair", "friction-pair") and "pitch" not in (self.model_extra or {})


def as_formula(law: Law) -> Callable[[Any], Any]:
    """What a design takes in place of a formula must work on a plain number too."""
    return lambda phi: law(phi) if isinstance(phi, Jet) else values(law, [phi])[0]


def key_in_train(key: str, number: int, name: str) -> str:
    """A stage's own dotted key, as the train spells it."""
    table, _, rest = key.partition(".")
    if table == "parts":
        return f"parts.{name}-{rest}"
    return key if table in SHARED_KEYS and key != "output.type" else f"stages[{number}].{key}"


def change_in_train(change: Mapping[str, Any], number: int, name: str) -> dict[str, Any]:
    return {key_in_train(key, number, name): value for key, value in change.items()}


@contextmanager
def naming_the_stage(number: int, name: str) -> Iterator[None]:
    try:
        yield
    except CentrodeError as error:
        change, lines = change_in_train(error.change, number, name), str(error).splitlines()
        if isinstance(error, InputError):
            keyed = (f"stages[{number}]{'.' if line[:1].islower() else ': '}{line}" for line in lines)
            raise InputError("\n".join(keyed), change=change) from None
        raise MechanismError(f"Stage {name}: {error}", change=change) from None


@dataclass(frozen=True, eq=False)
class Assembled:
    """A stage as its kind states it, in its own place."""

    table: Stage
    number: int
    design: Design
    mechanism: Mechanism

    @staticmethod
    def of(table: Stage, number: int, design: Design) -> Assembled:
        with naming_the_stage(number, table.name), collected_notes() as notes, np.errstate(all="ignore"):
            note(*formula_checks(design))
            mechanism = design.assemble()
        scheme = mechanism.scheme or inferred_scheme(mechanism)
        moving = [body.name for body in scheme.bodies if body.name != FRAME]
        scheme = replace(scheme, output=scheme.output or (moving[-1] if moving else FRAME))
        mechanism = replace(
            mechanism, scheme=scheme, checks=[*notes, *mechanism.checks], output=design.output, units=design.units
        )
        return Assembled(table, number, design, mechanism)

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def scheme(self) -> Scheme:
        assert self.mechanism.scheme
        return self.mechanism.scheme

    @property
    def output(self) -> str:
        return self.scheme.output or FRAME

    @property
    def period(self) -> float:
        return float(self.mechanism.inputs[-1] - self.mechanism.inputs[0])

    def shaft(self, body: str) -> Pivot | None:
        """The pivot on which a body turns in the frame."""
        pivots = (pivot for pivot in self.scheme.pivots if not pivot.latch and body != FRAME)
        return next((pivot for pivot in pivots if {FRAME, body} <= pivot.at.keys()), None)

    @cached_property
    def sense(self) -> int:
        """1 if its input turns a shaft counter-clockwise, -1 if clockwise, and 0 if it has no input shaft."""
        if not self.shaft(self.scheme.input):
            return 0
        inputs = self.mechanism.inputs
        turned = poses(self.scheme.body(self.scheme.input).motion, inputs)[1]
        return next((sense for sense in (1, -1) if np.ptp(turned - sense * inputs) < _SAME), 0)

    @cached_property
    def repeats(self) -> bool:
        """Whether it ends its cycle as it began it, so that its input may turn on for ever."""
        if abs(math.remainder(self.period, math.tau)) > _SAME:
            return False
        for body in self.scheme.bodies:
            position, angle = body.motion(Jet.variable(self.mechanism.inputs[[0, -1]], 1))
            turns_on = body.name == self.output and np.ptp(angle.value) > _SAME
            if abs(np.diff(position.value))[0] > 1e3 * _SAME or (turns_on and np.ptp(angle.d(1)) > 1e3 * _SAME):
                return False
        return True
