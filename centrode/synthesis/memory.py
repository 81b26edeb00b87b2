"""Remembers the last few searches, so that a change of stock or kit in the editor does not search again."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Found = TypeVar("Found")

_KEPT = 12
_FOUND: dict[object, Any] = {}


def remembered(work: Callable[[], Found], *depends_on: object) -> Found:
    """What `work` returns. It must depend on nothing but the other arguments, which may hold arrays."""
    key = tuple(map(_plain, depends_on))
    found = _FOUND.pop(key) if key in _FOUND else work()
    _FOUND[key] = found
    if len(_FOUND) > _KEPT:
        del _FOUND[next(iter(_FOUND))]
    return found


def _plain(value: Any) -> object:
    if hasattr(value, "__dataclass_fields__"):
        return type(value), *(_plain(getattr(value, name)) for name in value.__dataclass_fields__)
    return value.tobytes() if hasattr(value, "tobytes") else repr(value)
