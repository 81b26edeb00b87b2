"""Keeps one worker process, gives it the newest job, and replaces it when it hangs or crashes."""

from __future__ import annotations

import asyncio
import json
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from typing import Any

from centrode.editor.rewriting import faults

# In seconds: how long a job may be silent, and how long one that is told to stop may take, as in loading a library.
PATIENCE, GRACE = 120.0, 4.0
_LONGEST_LINE = 1 << 30
_END = b"null"


class Supervisor:
    def __init__(self) -> None:
        self._process: Process | None = None
        self._turn = asyncio.Lock()
        self._unwanted = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()

    async def run(self, job: Mapping[str, Any]) -> AsyncIterator[bytes]:
        """The worker's answers. An earlier job is stopped, and its answers end."""
        self.stop()
        unwanted = self._unwanted = asyncio.Event()
        answers: asyncio.Queue[bytes] = asyncio.Queue()
        # A task of its own, since the worker must be heard out even if the page goes away.
        task = asyncio.create_task(self._serve(job, unwanted, answers.put_nowait))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: answers.put_nowait(b""))
        try:
            while answer := await answers.get():
                yield answer
        finally:
            unwanted.set()

    def stop(self) -> None:
        self._unwanted.set()

    async def warm_up(self) -> None:
        async with self._turn:
            with suppress(EOFError, OSError, TimeoutError):
                await self._started()

    async def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()

    async def _started(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            # -P keeps the current folder, with whatever Python files lie in it, off the search path.
            command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
            # In a session of its own, the terminal's Ctrl-C reaches only the server.
            self._process = await asyncio.create_subprocess_exec(
                *command, stdin=PIPE, stdout=PIPE, limit=_LONGEST_LINE, start_new_session=True
            )
            await _listen(self._process, lambda answer: None)
        return self._process

    async def _serve(self, job: Mapping[str, Any], unwanted: asyncio.Event, tell: Callable[[bytes], None]) -> None:
        async with self._turn:
            try:
                process = await self._started()
                if not unwanted.is_set():
                    await _converse(process, job, unwanted, tell)
            except (EOFError, OSError) as error:
                await self.close()
                cause = (
                    f"gave no sign for {PATIENCE:g} s and was ended" if isinstance(error, TimeoutError) else "crashed"
                )
                if not unwanted.is_set():
                    tell(json.dumps({"faults": faults(f"The build {cause}. Your design is kept.")}).encode() + b"\n")


async def _converse(
    process: Process, job: Mapping[str, Any], unwanted: asyncio.Event, tell: Callable[[bytes], None]
) -> None:
    assert process.stdin
    process.stdin.write(json.dumps(job).encode() + b"\n")
    listening, waiting = asyncio.create_task(_listen(process, tell)), asyncio.create_task(unwanted.wait())
    await asyncio.wait([listening, waiting], return_when=asyncio.FIRST_COMPLETED)
    waiting.cancel()
    if not listening.done():
        process.stdin.write(b"\n")
    await asyncio.wait_for(listening, GRACE)


async def _listen(process: Process, tell: Callable[[bytes], None]) -> None:
    """Passes on the worker's answers until it is ready for a job."""
    assert process.stdout
    while (line := await asyncio.wait_for(process.stdout.readline(), PATIENCE)).strip() != _END:
        if not line.endswith(b"\n"):
            raise EOFError
        tell(line)
