"""What the readers have to say about a user's files, on its way to the report.

A reader is called deep inside a kind, often more than once. So it does not return its checks: the build collects them.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from centrode.errors import CentrodeError
from centrode.model import Check

_COLLECTED: ContextVar[list[Check] | None] = ContextVar("notes", default=None)


@contextmanager
def collected_notes() -> Iterator[list[Check]]:
    """Gathers what is noted inside it, and keeps that from any collection outside."""
    notes: list[Check] = []
    token = _COLLECTED.set(notes)
    try:
        yield notes
    except CentrodeError:
        # There will be no report, and a note may well explain the refusal.
        if token.old_value in (None, token.MISSING):
            _warn(notes)
        raise
    finally:
        _COLLECTED.reset(token)


def note(*checks: Check) -> None:
    """Outside a collection, those that warn become Python warnings."""
    notes = _COLLECTED.get()
    if notes is None:
        _warn(checks)
    else:
        notes += [check for check in checks if check not in notes]


def _warn(checks: Iterable[Check]) -> None:
    for check in checks:
        if check.status != "pass":
            warnings.warn(str(check), stacklevel=4)
