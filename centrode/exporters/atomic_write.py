"""Puts finished files into a folder: all of them, or none."""

from __future__ import annotations

import errno
import os
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path


def swap_in(source: Path, names: Sequence[str], target: Path, stale: Iterable[str] = ()) -> None:
    """Copies the files `names` from `source` into `target`, and removes the `stale` ones.

    The copies are first made beside their places, so that a full disk shows before anything is
    touched. What follows is renaming alone, and each step is undone if a later one fails.
    """
    with _signals_held(), ExitStack() as undo:
        _make_folder(target, undo)
        # Not `mkdtemp`: on Windows its files stay private after the rename, and it retries a denied folder for ever.
        scratch = target / f".centrode-{os.urandom(8).hex()}"
        scratch.mkdir()
        # If an earlier file cannot be put back, it stays in here rather than being lost.
        undo.callback(_remove_if_empty, scratch)
        for i, name in enumerate(names):
            undo.callback((scratch / f"new-{i}").unlink, missing_ok=True)
            shutil.copyfile(source / name, scratch / f"new-{i}")
        removed = [name for name in stale if name not in names]
        for i, name in enumerate([*removed, *names]):
            if (target / name).is_dir() and name in names:
                raise IsADirectoryError(errno.EISDIR, "A folder stands in the place of a file", str(target / name))
            if os.path.lexists(target / name) and not (target / name).is_dir():
                _rename(target / name, scratch / f"old-{i}", undo)
        for i, name in enumerate(names):
            _make_folder((target / name).parent, undo)
            _rename(scratch / f"new-{i}", target / name, undo)
        undo.pop_all()
        shutil.rmtree(scratch, ignore_errors=True)
        for name in removed:
            for parent in Path(name).parents[:-1]:
                _remove_if_empty(target / parent)


def _rename(old: Path, new: Path, undo: ExitStack) -> None:
    old.replace(new)
    undo.callback(new.replace, old)


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for missing in reversed(list(takewhile(lambda path: not path.is_dir(), [folder, *folder.parents]))):
        missing.mkdir(exist_ok=True)
        undo.callback(_remove_if_empty, missing)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _signals_held() -> Iterator[None]:
    """Ctrl-C and a polite kill wait until the block is over. Only the main thread can be interrupted."""
    held: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in numbers if (handler := signal.getsignal(number)) is not None}
    for number in handlers:
        signal.signal(number, lambda caught, _: held.append(caught))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)
