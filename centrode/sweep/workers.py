"""Spreads many small tasks over the machine's cores, and leaves no process behind."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# In seconds. Less work than the first is done before processes would have started. The second paces a progress bar.
_WORTH_SHARING, _BATCH_TIME = 1.0, 0.2
_MOST_ON_WINDOWS = 61


def cores() -> int:
    return (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, _MOST_ON_WINDOWS)
    )


def in_parallel(
    task: Callable[[Item], Result], items: Sequence[Item], seconds: float, advance: Callable[[int], None]
) -> list[Result]:
    """The results in the order of the items. `seconds` is about how long one takes."""
    size = max(1, min(int(_BATCH_TIME / max(seconds, 1e-4)), len(items) // (8 * cores())))
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    workers = min(cores(), len(batches))
    if workers > 1 and seconds * len(items) > _WORTH_SHARING:
        return _pooled(task, batches, workers, advance)
    results = []
    for batch in batches:
        results += _run_batch(task, batch)
        advance(len(batch))
    return results


def _pooled(
    task: Callable[[Item], Result], batches: list[Sequence[Item]], workers: int, advance: Callable[[int], None]
) -> list[Result]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, initializer=_follow_parent) as pool:
        try:
            futures = [pool.submit(_run_batch, task, batch) for batch in batches]
            for future in as_completed(futures):
                advance(len(future.result()))
        except BaseException:  # Ctrl-C among them. The pool would otherwise finish its work first.
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
    return [result for future in futures for result in future.result()]


def _run_batch(task: Callable[[Item], Result], batch: Sequence[Item]) -> list[Result]:
    return [task(item) for item in batch]


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when the parent does, however that happens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
