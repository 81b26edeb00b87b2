"""Formulas of one angle, as laws with exact derivatives."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from centrode.errors import InputError, MechanismError
from centrode.geometry.jet import Array, Jet, Law, values
from centrode.geometry.roots import SCAN_POINTS, maximum
from centrode.inputs.callables import law_of
from centrode.inputs.notation import Call, Step, parse
from centrode.wording import at_angle

# No size, ratio or slope of a real part comes near this, and its cube is still a number.
_LARGEST_VALUE = 1e15
# Lets a formula close whose constants were typed to seven digits.
_CLOSING_SHARE = 1e-6
# A smaller jump, as a share of the formula's greatest value, is rounding.
_LEAST_JUMP = 1e-7


class Formula:
    """A law of `phi`, in radians, from text, a number or a Python callable. It is a field type too."""

    def __init__(self, source: str | float | Callable[[Any], Any]) -> None:
        self._source = source
        if callable(source):
            self.text: str = getattr(source, "__name__", "callable")
            self._law = law_of(source)
        elif isinstance(source, str | numbers.Real) and not isinstance(source, bool):
            self.text = str(source)
            self._law = _compiled(self.text)
        else:
            raise InputError('should be a formula in quotes, such as "40 + 12*cos(phi)", or a number')

    @property
    def is_text(self) -> bool:
        return isinstance(self._source, str)

    def __call__(self, phi: Jet) -> Jet:
        with np.errstate(all="ignore"):
            return self._law(phi)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self._source == other._source

    def __hash__(self) -> int:
        return hash(self.text)

    def __reduce__(self) -> tuple[type[Formula], tuple[object]]:
        return Formula, (self._source,)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda source: source if isinstance(source, cls) else cls(source),
            json_schema_input_schema=core_schema.union_schema([core_schema.str_schema(), core_schema.float_schema()]),
            serialization=core_schema.plain_serializer_function_ser_schema(lambda formula: formula.text),
        )


@lru_cache(maxsize=64)
def _compiled(text: str) -> Law:
    return partial(evaluate, parse(text))


def evaluate(steps: Sequence[Step], phi: Jet) -> Jet:
    """The value that the last step leaves."""
    stack: list[Any] = []
    for step in steps:
        if isinstance(step, Call):
            stack[-step.arguments :] = [step.function(*stack[-step.arguments :])]
        else:
            stack.append(phi if step is None else step)
    return phi.constant(stack[-1])


def require_finite(law: Law, start: float, end: float, key: str) -> None:
    """Refuses a law whose value or slope is undefined or infinite anywhere in the range."""
    for order, noun in enumerate(("value", "slope")):
        with np.errstate(all="ignore"):
            at = _singularity(law, order, start, end)
        if at is not None:
            raise InputError(
                f"{_named(key, law)}: the formula has no finite {noun} at {at_angle(at)}. "
                "Look for a division by zero, or a root or logarithm of zero or less."
            )


def _singularity(law: Law, order: int, start: float, end: float) -> float | None:
    def size(at: Array) -> Array:
        return abs(values(law, at, order))

    at, peak = maximum(size, start, end)
    # A scan never lands on a pole, but closes in until the peak towers over what lies just beside it.
    beside = size(np.clip(at + np.array([-1e-4, 1e-4]) * abs(end - start), min(start, end), max(start, end)))
    towers = peak > 20 * beside.max() or (at in (start, end) and peak > 1e6 * beside.min() > 0)
    # The slope of a constant, such as sin² + cos², is rounding noise with peaks of its own.
    return at if not peak < _LARGEST_VALUE or (towers and peak > 1e-9) else None


def require_periodic(law: Law, key: str, *, period: float = math.tau) -> None:
    """Refuses a law that does not come back to its value after each period of a turn."""
    starts = np.linspace(0, max(math.tau - period, 0), 97)
    before, after = values(law, starts), values(law, starts + period)
    gaps = abs(after - before)
    allowed = _CLOSING_SHARE * abs(values(law, np.linspace(0, period, 97))).max()
    if gaps.max() > allowed:
        worst = 0 if gaps[0] > allowed else int(gaps.argmax())
        waves = "a whole number" if math.isclose(period, math.tau) else f"a multiple of {math.tau / period:.6g}"
        raise MechanismError(
            f"{_named(key, law)} does not close: it is {before[worst]:.6g} at {at_angle(starts[worst])} and "
            f"{after[worst]:.6g} at {at_angle(starts[worst] + period)}, a gap of {gaps[worst]:.3g}. "
            f"Build it from terms such as cos(n*phi), where n is {waves}."
        )


def require_no_jump(law: Law, start: float, end: float, key: str) -> None:
    """Halving a cell does away with any change that its slopes explain, but not with a jump."""
    edges = np.linspace(start, end, SCAN_POINTS)
    edges[1:-1] += 0.0137 * (edges[1] - start)  # Off the round angles, where jumps like to sit.
    low, high, least = edges[:-1], edges[1:], _LEAST_JUMP * abs(values(law, edges)).max()
    for _ in range(30):
        middle = (low + high) / 2
        low, high = np.append(low, middle), np.append(middle, high)
        first, last = law(Jet.variable(low, 1)), law(Jet.variable(high, 1))
        unexplained = abs(last.value - first.value - (high - low) * (first.d(1) + last.d(1)) / 2)
        kept = np.argsort(-unexplained)[: min(int((unexplained > least).sum()), SCAN_POINTS)]
        if not kept.size:
            return
        low, high = low[kept], high[kept]
    raise InputError(
        f"{_named(key, law)}: the formula jumps by {unexplained[kept[0]]:.3g} at {at_angle(low[0])}. "
        "Make a ramp of it, as with min and max."
    )


def _named(key: str, law: Law) -> str:
    return f"{key} = {law.text!r}" if isinstance(law, Formula) and len(law.text) <= 80 else key
