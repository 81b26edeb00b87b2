"""The one verdict on strength: the weakest place among all the stresses that are known."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from centrode.advice import Change, advised
from centrode.model import Check, Mechanism, Stress
from centrode.settings.stock import Material, materials, mistaken_modulus

_MOST_MATERIALS = 2


def material_cures(key: str, will_do: Callable[[Material], bool]) -> list[Change]:
    """A change of `key` to each material of the table that would bear the load."""
    return [{key: name} for name, material in materials().items() if will_do(material)]


def with_strength(mechanism: Mechanism) -> Mechanism:
    """Adds the `strength` check and the safety factor, if any stress is known."""
    checks, figures = [*mechanism.checks, *_modulus_checks(mechanism)], dict(mechanism.figures)
    if stresses := [stress for stress in mechanism.stresses if stress.value > 0]:
        weakest = min(stresses, key=_safety_factor)
        figures["safety_factor"] = _safety_factor(weakest)
        checks.append(_verdict(weakest, [stress for stress in stresses if stress.value > stress.limit]))
    return replace(mechanism, checks=checks, figures=figures)


def _safety_factor(stress: Stress) -> float:
    return stress.limit / stress.value


def _verdict(weakest: Stress, overloaded: Sequence[Stress]) -> Check:
    limit = "an estimated limit" if weakest.estimated else "a limit"
    message = (
        f"The weakest place is {weakest.where}, with a safety factor of {_safety_factor(weakest):.3g}: "
        f"the stress is {weakest.value:.4g} MPa against {limit} of {weakest.limit:.4g} MPa."
    )
    if others := len(overloaded[1:]):
        message += f" {others} more {'place is' if others == 1 else 'places are'} overloaded."
    check = Check(
        "strength",
        "fail" if overloaded else "pass",
        f"{message} These are nominal stresses, and no rating to a standard.",
        weakest.value,
        weakest.limit,
        "Lessen the load, or make the parts larger or of a stronger material.",
        weakest.input_deg,
        weakest.part,
        weakest.place,
        unit="MPa",
    )
    return advised(check, *_cures(overloaded))


def _cures(overloaded: Sequence[Stress]) -> list[Change]:
    """Changes that relieve every overloaded place: those that do it alone, or else one cure of each together."""
    if not overloaded or not all(stress.cures for stress in overloaded):
        return []
    first, *others = overloaded
    found = []
    for cure in first.cures:
        alike = [next((other for other in stress.cures if _alike(cure, other)), None) for stress in others]
        if all(alike):
            found.append(merged([cure, *filter(None, alike)]))
    sizes = [cure for cure in found if not _names_a_material(cure)]
    if not sizes and not any(_names_a_material(stress.cures[0]) for stress in overloaded):
        sizes = [merged([stress.cures[0] for stress in overloaded])]
    return sizes + [cure for cure in found if _names_a_material(cure)][:_MOST_MATERIALS]


def _names_a_material(cure: Change) -> bool:
    return any(key.endswith("material") for key in cure)


def _alike(cure: Change, other: Change) -> bool:
    return cure == other if _names_a_material(cure) else cure.keys() == other.keys()


def merged(cures: Sequence[Change]) -> Change:
    """Every cure by size makes something larger, so the greatest number serves all. Of words, the last counts."""
    found: dict[str, Any] = {}
    for key, value in (entry for cure in cures for entry in cure.items()):
        found[key] = max(value, found.get(key, value)) if isinstance(value, int | float) else value
    return found


def modulus_check(modulus: float, key: str) -> Iterator[Check]:
    """Warns of a Young's modulus that was probably typed in another unit."""
    if mistaken := mistaken_modulus(modulus):
        unit, meant = mistaken
        message = (
            f"{key} = {modulus:g} is read as MPa, which is outside the range of metals, woods and hard plastics, "
            f"so the stresses are probably wrong. It looks like a value in {unit}."
        )
        yield advised(Check("modulus", "warn", message, modulus, unit="MPa"), {key: meant})


def _modulus_checks(mechanism: Mechanism) -> Iterator[Check]:
    for material in dict.fromkeys(part.material for part in mechanism.parts if part.material):
        names = [part.name for part in mechanism.parts if part.material == material]
        table = "stock" if len(names) > 1 else f"parts.{names[0]}"
        yield from modulus_check(material.modulus, f"{table}.material.modulus")
