"""Reads a design file into plain tables, and changes values in it by dotted key."""

from __future__ import annotations

import copy
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from centrode.errors import InputError


def read_design(path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return changed(tomllib.loads(path.read_text(encoding="utf-8-sig")), changes)
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise InputError(str(error)) from error


def typed_value(text: str) -> Any:
    """A value from the command line: as TOML would read it, or else as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text


def changed(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with new values at keys such as `teeth.module` or `segments[2].over`. Lists count from 1."""
    result = copy.deepcopy(dict(data))
    for key, value in changes.items():
        steps = [int(step) - 1 if step.isdecimal() else step for step in re.findall(r"[^.\[\]]+", key)]
        place: Any = result
        for depth, step in enumerate(steps, 1):
            in_list = isinstance(place, list) and isinstance(step, int) and 0 <= step < len(place)
            if not in_list and not (isinstance(place, dict) and isinstance(step, str)):
                raise InputError(f"{key}: the design has no such entry to change.")
            if depth == len(steps):
                place[step] = value
            else:
                place = place[step] if in_list else place.setdefault(step, {})
    return result
