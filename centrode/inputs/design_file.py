"""Reads a design file into plain tables, and changes values in it by dotted key."""

from __future__ import annotations

import copy
import json
import re
import tomllib
import warnings
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from centrode.errors import InputError
from centrode.inputs.text import decoded, read_bytes

LARGEST_DESIGN_MB = 1
DEEPEST_DESIGN = 20

_WINDOWS_PATH = re.compile(r'"([^"\n\\]*\\[^"\n]*\.(?:csv|tsv|txt|dat|xlsx?|ods|dxf|svg|toml))"', re.IGNORECASE)
# What a line that TOML refuses looks like, and what to do about it. The first that matches is given.
_ADVICE = {
    r"[“”„‘’«»]": 'Use straight quotes ("), not typographic ones.',
    r"=\s*[-+]?\d+,\d+\s*(#|$)": "Use a point as the decimal mark.",
    r"[=\[,]\s*[-+]?\.\d|\d\.\s*([,\]#]|$)": "A number needs a digit on each side of its point, as in 0.5.",
    r"=\s*[-+]?[\d.]+\s*(mm|in|deg|°|rpm|kg)\s*(#|$)": "Give the number alone, without its unit.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in small letters.",
    r"=\s*[−–]": "Use a plain minus sign (-).",
    r"=\s*(#|$)": "The key has no value.",
    r'=\s*"[^"]*\\': "Use / in place of \\, or single quotes.",
    r'=\s*"[^"]*$': "The closing quote is missing.",
    r"^\s*(//|;)": "A comment starts with #.",
    r"^```": "Remove this line: it only marks code on a web page.",
    r"^[^=\[]*$": "Write key = value, or start a comment with #.",
    r"""=\s*(?![\d.]+\s*(#|$))[^\s"'\[{]""": 'Text and formulas need quotes, as in radius = "40 + 12*cos(phi)".',
}


def read_design(path: Path, changes: Mapping[str, Any]) -> dict[str, Any]:
    try:
        text, code_page = decoded(read_bytes(path, megabytes=LARGEST_DESIGN_MB))
    except InputError as error:
        raise InputError(f"Cannot read the design {path.name}: {error}") from error
    data = parse_design(text)
    if code_page and not json.dumps(data, ensure_ascii=False, default=str).isascii():
        message = (
            f"{path.name} is not sound Unicode, and was read as {code_page}. If letters look wrong, save it as UTF-8."
        )
        warnings.warn(message, UnicodeWarning, stacklevel=2)
    return changed(data, changes)


def parse_design(text: str) -> dict[str, Any]:
    # To TOML, the \t of "data\table.csv" is a tab. And text pasted from a page brings spaces that it does not know.
    text = _WINDOWS_PATH.sub(lambda path: f'"{_with_slashes(path[1])}"', text)
    text = re.sub("[\xa0\u2007\u2009\u202f\u3000]", " ", text).replace("\u200b", "")
    too_deep = InputError(f"The design is nested more than {DEEPEST_DESIGN} deep.")
    if re.search(rf"^[ \t\[]*+(?:[\w\"' -]++\.){{{10 * DEEPEST_DESIGN}}}", text, re.MULTILINE):
        raise too_deep  # Before parsing, whose time grows with the square of a key's length.
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(_syntax_fault(str(error), text.split("\n"))) from None
    if _deeper_than(data, DEEPEST_DESIGN):
        raise too_deep
    return data


def _with_slashes(path: str) -> str:
    """A path as it was pasted, or with each backslash doubled. One to a server begins with two either way."""
    plain = re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", path)
    return "//" + plain.lstrip("/") if path.startswith("\\\\") else plain


def _deeper_than(value: object, depth: int) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return depth < 0 or any(_deeper_than(item, depth - 1) for item in inner)


def _syntax_fault(fault: str, lines: list[str]) -> str:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", fault)
    if not place:
        return "The design is not valid TOML: it has a number with too many digits."
    number = int(place[1] or len("\n".join(lines).rstrip().split("\n")))
    line, fault = lines[number - 1].strip()[:200], fault[: place.start()]
    if re.search("overwrite|twice", fault):
        advice = "This is given twice; keep one."
    else:
        advice = next((advice for pattern, advice in _ADVICE.items() if re.search(pattern, line)), f"{fault}.")
    return f"Line {number} is not valid TOML: {line[:80]}\n{advice}"


def typed_value(text: str) -> Any:
    """A value from the command line: as TOML would read it, or else as a number or as text."""
    try:
        found = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"[-+]?(\.\d+|\d+\.)", text) else text
    return text if len(found) > 1 or _deeper_than(found, DEEPEST_DESIGN) else found["value"]


def changed(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with new values at keys such as `teeth.module` or `segments[2].over`. Lists count from 1."""
    result = copy.deepcopy(dict(data))
    for key, value in changes.items():
        steps = re.findall(r"[^.\[\]\s]+", key)
        if not 0 < len(steps) <= DEEPEST_DESIGN:
            raise InputError(f"{key[:80]!r} is not a key. Write one such as teeth.module or segments[2].over.")
        place: Any = result
        for step, following in pairwise(steps):
            entry = _entry(place, step, key)
            if isinstance(place, dict) and step not in place:
                if following.isdecimal():
                    raise InputError(f"{key}: the design has no list {step} to change. Give the whole list.")
                place[step] = {}
            if place is result and step == "output" and isinstance(result[step], str):
                result[step] = {"type": result[step]}  # A dwell linkage's output = "yoke" is short for this table.
            place = place[entry]
        place[_entry(place, steps[-1], key)] = copy.deepcopy(value)
    return result


def _entry(place: object, step: str, key: str) -> str | int:
    if isinstance(place, dict):
        return step
    if not isinstance(place, list):
        raise InputError(f"{key}: the design has no such entry to change, since {place!r} is a single value.")
    if not (re.fullmatch("[0-9]{1,9}", step) and 1 <= int(step) <= len(place)):
        raise InputError(f"{key}: the design has no such entry to change. That list counts from 1 to {len(place)}.")
    return int(step) - 1
