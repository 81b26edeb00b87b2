"""Advice by trial: a remedy is offered only after it has been tried on the design.

Trials cost far more than the verdict does. A caller that wants the verdict first builds inside `deferred()`,
shows what it got, and builds once more outside it if any advice is `pending`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

from centrode.errors import CentrodeError, MechanismError
from centrode.model import Check
from centrode.wording import listing

Change: TypeAlias = Mapping[str, Any]
"""New values by dotted key, in the design's units. None leaves a key out."""

Candidate = TypeVar("Candidate")


@dataclass
class Deferral:
    pending: bool = False
    """Whether any trial was left out."""


_DEFERRAL: ContextVar[Deferral | None] = ContextVar("deferral", default=None)


@contextmanager
def deferred() -> Iterator[Deferral]:
    """Inside it no trial is run, and checks keep their general remedies. The verdicts are the same."""
    deferral = Deferral()
    token = _DEFERRAL.set(deferral)
    try:
        yield deferral
    finally:
        _DEFERRAL.reset(token)


def trials_allowed() -> bool:
    """Asked by whoever is about to run trials. A refusal is noted as pending advice."""
    deferral = _DEFERRAL.get()
    if deferral:
        deferral.pending = True
    return deferral is None


def first_that_works(
    candidates: Iterable[Candidate], works: Callable[[Candidate], bool | None], *, tries: int | None = None
) -> Candidate | None:
    """The first candidate that passes its trial. There is none while advice is deferred.

    A candidate that is refused with a `CentrodeError`, or for which `works` gives None, was ruled out cheaply and
    does not count among the `tries`. No trial seeks advice of its own.
    """
    if not trials_allowed():
        return None
    failed = 0
    with deferred():
        for candidate in candidates:
            try:
                outcome = works(candidate)
            except CentrodeError:
                continue
            if outcome:
                return candidate
            if outcome is not None and (failed := failed + 1) == tries:
                break
    return None


def advised(check: Check, *changes: Change | None) -> Check:
    """The check with these changes as its remedy, each of which is enough alone. The first is its `change`."""
    found = [change for change in changes if change]
    return replace(check, remedy=remedy(found), change=found[0]) if found else check


def refusal(fault: str, change: Change, *, error: type[CentrodeError] = MechanismError) -> CentrodeError:
    """An error whose remedy is this change."""
    return error(f"{fault} {remedy([change])}", change=change)


def remedy(changes: Sequence[Change]) -> str:
    return f"To fix this, {', or '.join(map(instruction, changes))}."


def instruction(change: Change) -> str:
    """Such as "set teeth.count = [20, 40] and leave out turns"."""
    kept = [f"{key} = {_as_typed(value)}" for key, value in change.items() if value is not None]
    dropped = [key for key, value in change.items() if value is None]
    return " and ".join(f"{verb} {listing(keys)}" for verb, keys in (("set", kept), ("leave out", dropped)) if keys)


def _as_typed(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    return f"{value:.10g}" if isinstance(value, float) else str(value)
