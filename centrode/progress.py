"""Lets long work say how far it is to whoever is watching. With no watcher, the library stays silent."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_WATCHER: ContextVar[Callable[[float], None]] = ContextVar("watcher", default=lambda share: None)


@contextmanager
def watched(watcher: Callable[[float], None]) -> Iterator[None]:
    """Inside it, `watcher` is told the share of the work that is done."""
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def tracked(items: Sequence[Item], start: float = 0.0, end: float = 1.0) -> Iterator[Item]:
    """The items, whose handling is the stretch of the whole work from `start` to `end`."""
    for done, item in enumerate(items, 1):
        yield item
        _WATCHER.get()(start + (end - start) * done / len(items))
