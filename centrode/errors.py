"""The exceptions that a caller can act on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


class CentrodeError(Exception):
    """Root of every error that Centrode raises on purpose."""

    exit_status = 1

    def __init__(self, *args: object, change: Mapping[str, Any] | None = None) -> None:
        super().__init__(*args)
        self.change = dict(change or {})
        """The remedy as data, where a program can apply it: new values by dotted key, in the design's units."""


class InputError(CentrodeError, ValueError):
    """A design, a data file or a call is wrong. The message names the key and the value."""

    exit_status = 2


class MechanismError(CentrodeError):
    """The design is understood, but cannot work or fails a check.

    `mechanism` is the `Mechanism` with its failed checks, where there is something to see.
    """

    def __init__(self, message: str, *, mechanism: Any = None, change: Mapping[str, Any] | None = None) -> None:
        super().__init__(message, change=change)
        self.mechanism = mechanism


class ExportError(CentrodeError):
    """Files could not be written. Earlier files are as they were."""

    exit_status = 2
