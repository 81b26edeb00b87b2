"""Changes that are worth a trial on a refused design of any kind."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

from centrode.advice import Change
from centrode.errors import CentrodeError, MechanismError
from centrode.fields import Distance
from centrode.inputs.formula import Formula
from centrode.model import Check, Mechanism
from centrode.wording import rounded_down, rounded_up

if TYPE_CHECKING:
    from centrode.design import Design

_ENLARGEMENTS = (1.5, 2.5, 4, 8)
# In mm: the pivots of one link need about this much between them for the smallest hardware of a kit.
_KIT_SPACING = 12
_FACTORS = ((0.8, 1.25), (0.6, 1.6), (0.35, 2.5))
_TURNS_DEG = (20, 45, 90)
_ANGLES = ("angle", "position", "phase", "orientation")
_NO_DIMENSION = re.compile(r"\b(plates|load|blank|smooth|clearance|backlash)\b|accuracy|_error|max_|min_")


class Fault(NamedTuple):
    """What a kind needs to know of a refusal, to propose changes."""

    error: CentrodeError
    moves: bool
    """Whether the motion is sound, so that only the parts are at fault."""

    @property
    def failures(self) -> list[Check]:
        return failures_of(self.error)


def _mechanism_of(error: CentrodeError) -> Mechanism | None:
    return error.mechanism if isinstance(error, MechanismError) else None


def failures_of(error: CentrodeError) -> list[Check]:
    return list(mechanism.failures) if (mechanism := _mechanism_of(error)) else []


def part_remedies(design: Design, fault: Fault) -> Iterator[Change]:
    """For a design whose motion is sound, the mildest first."""
    typed = design._typed()
    if [check.code for check in fault.failures] == ["strength"]:
        yield {"stock.thickness": 2 * design.as_dict()["stock"]["thickness"]}
        yield from _lighter_loads(typed.get("load", {}), fault.failures[0])
    for table in ("plates", "parts"):
        yield {key: None for key, _ in entries(typed.get(table, {}), f"{table}.")}
    if design.kit:
        factors = _enlargements(_mechanism_of(fault.error))
        if design.kit.bearings == "ball" and factors[0] < 2:
            yield {"kit.bearings": "plain"}
        yield from map(design._enlarged, factors)


def _enlargements(mechanism: Mechanism | None) -> list[float]:
    """Those that would leave two pivots of one link too close for a kit are passed over, since each costs a build."""
    pairs = combinations(mechanism.scheme.pivots if mechanism and mechanism.scheme else (), 2)
    spacings = [abs(a.at[body] - b.at[body]) for a, b in pairs for body in a.at.keys() & b.at.keys()]
    least = _KIT_SPACING / min((spacing for spacing in spacings if spacing > 1e-6), default=math.inf)
    return [rounded_up(times * max(least / _ENLARGEMENTS[0], 1), 2) for times in _ENLARGEMENTS]


def _lighter_loads(load: Mapping[str, Any], strength: Check) -> Iterator[Change]:
    """Stresses grow with a force, or with its root in a contact, and with the square of the speed."""
    safety = (strength.limit or 0) / (strength.value or 1)
    for share in (0.9 * safety, 0.8 * safety**2):
        factors = dict.fromkeys(("force", "torque", "driven_torque", "mass", "inertia"), share) | {"rpm": share**0.5}
        change = {f"load.{key}": _lessened(load[key], factors[key]) for key in factors if load.get(key)}
        if None not in change.values():
            yield change


def _lessened(load: float | Formula, share: float) -> float | str | None:
    try:
        return rounded_down(float(load.text if isinstance(load, Formula) else load) * share, 2)
    except ValueError:
        return multiplied(load, rounded_down(share, 2))


def multiplied(law: object, times: float) -> str | None:
    """The text of a formula, multiplied. A Python callable has none that could be advised."""
    return f"{times:g}*({law.text})" if isinstance(law, Formula) and law.is_text else None


def entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value of a design by its dotted key. A point, or any other list of numbers, is one value."""
    for name, value in table.items():
        if isinstance(value, Mapping):
            yield from entries(value, f"{prefix}{name}.")
        elif isinstance(value, list) and any(isinstance(each, Mapping) for each in value):
            yield from entries({f"{name}[{n}]": each for n, each in enumerate(value, 1)}, prefix)
        else:
            yield f"{prefix}{name}", value


def dimensions_among(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a kind's own keys that describe the mechanism, and not how it is to be made or judged."""
    return {key: value for key, value in entries(keys) if not _NO_DIMENSION.search(key)}


def scaled(dimensions: Mapping[str, Any], times: float) -> dict[str, Any]:
    """Every length among these dotted keys, multiplied. No rounding, since lengths may have to add up exactly."""

    def walk(value: Any) -> Any:
        if isinstance(value, list):
            return [walk(each) for each in value]
        return float(f"{value * times:.12g}") if isinstance(value, Distance) else value

    return {key: new for key, value in dimensions.items() if (new := walk(value)) != value}


def part_of(change: Change, dimensions: Mapping[str, Any], share: float) -> Change | None:
    """A share of a change that multiplies given lengths by one factor over 1. There is none of any other change."""
    given = {key: dimensions.get(key) for key in change}
    factors = (change[key] / old for key, old in given.items() if isinstance(old, Distance) and old and change[key])
    times = next(factors, 0)
    if times <= 1 or scaled(given, times).keys() != change.keys():
        return None
    smaller = scaled(given, rounded_up(times**share, 3))
    return smaller if len(smaller) > 1 else {key: rounded_up(value) for key, value in smaller.items()}


def single_changes(dimensions: Mapping[str, Any]) -> Iterator[list[Change]]:
    """Changes of one number each, in groups from the least to the greatest."""
    numbers = dict(_numbers(dimensions))
    for factors, turn in zip(_FACTORS, _TURNS_DEG, strict=True):
        changes: list[Change] = []
        for key, value in numbers.items():
            if key.endswith(_ANGLES):
                changes += [{key: round(value + way * turn, 6)} for way in (1, -1)]
            elif value:
                changes += [{key: float(f"{value * factor:.3g}")} for factor in factors]
        yield changes


def _numbers(dimensions: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for key, value in dimensions.items():
        if isinstance(value, float):
            yield key, value
        elif isinstance(value, list) and all(isinstance(each, Distance) for each in value):
            yield from ((f"{key}[{n}]", each) for n, each in enumerate(value, 1))
