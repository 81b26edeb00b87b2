"""The process that builds. It reads one job a line, and answers in lines of JSON, of which the last is null.

An empty line stops the job in hand, without ending the process and losing what it has loaded and found.
"""

from __future__ import annotations

import _thread
import contextvars
import json
import os
import queue
import signal
import sys
import threading
import traceback
from dataclasses import dataclass, field
from types import FrameType
from typing import IO, Any

from centrode.editor.jobs import JOBS
from centrode.editor.rewriting import faults
from centrode.errors import CentrodeError


class _Stopped(BaseException):
    """Like Ctrl-C, it passes every `except Exception`."""


@dataclass
class _Job:
    request: dict[str, Any]
    is_unwanted: bool = False
    is_stoppable: bool = False
    ended: threading.Event = field(default_factory=threading.Event)


class _Process:
    def __init__(self, requests: IO[str], answers: IO[str]) -> None:
        self.requests, self.answers = requests, answers
        self.jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()
        self.job = _Job({})

    def serve(self) -> None:
        signal.signal(signal.SIGINT, self._interrupted)
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            self._write(None)
            self.job = self.jobs.get()
            try:
                # A context of its own, so that a job which is stopped halfway leaves no setting behind.
                contextvars.copy_context().run(self._run, self.job)
            except _Stopped:
                pass
            except Exception as error:
                self._report(error)
            self.job.ended.set()

    def _run(self, job: _Job) -> None:
        job.is_stoppable = True
        try:
            JOBS[job.request["job"]](job.request, self._write)
        finally:
            job.is_stoppable = False

    def _report(self, error: Exception) -> None:
        if not isinstance(error, CentrodeError):
            traceback.print_exception(error)
        known = isinstance(error, CentrodeError | OSError)
        self._write({"faults": faults(str(error) if known else f"A fault in Centrode or a plugin: {error!r}.")})

    def _write(self, answer: object) -> None:
        line = json.dumps(answer, allow_nan=False, default=float)
        was_stoppable, self.job.is_stoppable = self.job.is_stoppable, False
        print(line, file=self.answers, flush=True)
        self.job.is_stoppable = was_stoppable

    def _listen(self) -> None:
        job = None
        for line in self.requests:
            if line.strip():
                self.jobs.put(job := _Job(json.loads(line)))
            elif job:
                job.is_unwanted = True
                threading.Thread(target=_interrupt_until_ended, args=[job], daemon=True).start()
        os._exit(0)  # The server is gone.

    def _interrupted(self, number: int, frame: FrameType | None) -> None:
        """A real Ctrl-C is the server's affair. An import is let finish, since half a module would spoil later jobs."""
        stack = traceback.walk_stack(frame)
        if (
            self.job.is_unwanted
            and self.job.is_stoppable
            and not any("importlib" in f.f_code.co_filename for f, _ in stack)
        ):
            self.job.is_stoppable = False
            raise _Stopped


def _interrupt_until_ended(job: _Job) -> None:
    while not job.ended.is_set():
        _thread.interrupt_main()
        job.ended.wait(0.02)


def main() -> None:
    """The pipes are moved out of the way of whatever a plugin or a library prints or reads."""
    requests, answers = (os.fdopen(os.dup(number), mode, encoding="utf-8") for number, mode in enumerate("rw"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    _Process(requests, answers).serve()


if __name__ == "__main__":
    main()
