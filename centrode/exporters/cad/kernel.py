"""Has the CAD kernel turn shapes into the texts of STEP files.

Loading the kernel takes as long as a whole build, and holds Python's lock all the while. So the command loads it in a
second process while it builds. Everyone else, and the command if that process does not start, loads it in their own.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, NamedTuple

from centrode.errors import ExportError
from centrode.exporters.cad.shapes import Component, Shape

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_WITHOUT = "Other formats, such as --to dxf, do not need it."
_HELPER: ContextVar[Connection | None] = ContextVar("kernel", default=None)


class StepJob(NamedTuple):
    title: str
    solids: Mapping[str, Shape]
    components: Sequence[Component]
    layers: Mapping[str, Sequence[str]]
    """The layers that some components are to lie on."""


def step_texts(job: StepJob) -> tuple[dict[str, str], str]:
    """One for each solid, and the assembly's, which is empty if there is no component."""
    helper = _HELPER.get()
    if helper is None:
        return _texts(job)
    try:
        helper.send(job)
        answer = helper.recv()
    except (EOFError, OSError):
        # If the kernel itself is at fault, it will say so here.
        _HELPER.set(None)
        return _texts(job)
    if isinstance(answer, ExportError):
        raise answer
    return answer


@contextmanager
def loading_ahead() -> Iterator[None]:
    if "OCP" in sys.modules or (os.cpu_count() or 1) < 2:
        yield
        return
    import multiprocessing

    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    with theirs, suppress(OSError):
        process.start()
    token = _HELPER.set(ours)
    try:
        yield
    finally:
        _HELPER.reset(token)
        if process.pid:
            process.kill()
            process.join()
        ours.close()


@contextmanager
def making(name: str) -> Iterator[None]:
    """Says which solid could not be made. The kernel's exceptions share no base but `Exception`."""
    try:
        yield
    except Exception as error:
        cause = error if isinstance(error, ExportError) else f"The CAD kernel fails with {error!r}."
        raise ExportError(f"{name}.step: {cause} {_WITHOUT}") from error


def _serve(command: Connection) -> None:
    """Ctrl-C is for the command, which then ends this process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(ExportError):
        _texts(StepJob("", {}, [], {}))
    with suppress(EOFError, OSError):
        while True:
            try:
                command.send(_texts(command.recv()))
            except ExportError as error:
                command.send(error)


def _texts(job: StepJob) -> tuple[dict[str, str], str]:
    # In this order, because the first says what to install if the kernel does not load.
    from centrode.exporters.cad.solids import Solids
    from centrode.exporters.cad.step_text import assembly_text, solid_text

    solids, texts = Solids(), {}
    for name, shape in job.solids.items():
        with making(name):
            texts[name] = solid_text(solids[shape], name)
    with making("assembly"):
        return texts, assembly_text(job.components, solids, job.title, job.layers) if job.components else ""
