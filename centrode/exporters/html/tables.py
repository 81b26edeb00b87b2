"""The rows of the page's lists: checks, figures, parts, hardware and files."""

from __future__ import annotations

import cmath
import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

import numpy as np

from centrode.exporters.html.text import measured, number, with_unit
from centrode.exporters.scene import box, drawable, fills, flattened, input_of
from centrode.machine.mass import mass_properties
from centrode.model import Check, Mechanism, Part
from centrode.wording import label_and_unit, shown

Row = dict[str, Any]

_RANKS = {"fail": 0, "warn": 1, "pass": 2}
_MOST_OF_A_CODE = 40
_OUTLINE_POINTS = 12_000
_QUANTITY = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?(?:e-\d+)?) ?(°|%|mm|MPa|N·m|N)(?![\w/²·])")


def verdict(mechanism: Mechanism) -> Row:
    counts = Counter(check.status for check in mechanism.checks)
    status = "fail" if counts["fail"] else "warn" if counts["warn"] else "pass"
    total = _counted(len(mechanism.checks), "check")
    headlines = {
        "fail": f"Fails {counts['fail']} of {total}",
        "warn": f"Passes with {_counted(counts['warn'], 'warning')}",
        "pass": f"Passes all {total}" if counts["pass"] > 1 else f"Passes {total}" if counts else "Not checked",
    }
    return {"status": status, "headline": headlines[status]}


def check_groups(mechanism: Mechanism) -> list[Row]:
    """Failures, warnings, then passes. Checks with one code and status stand together."""
    groups: dict[tuple[str, str], list[Check]] = defaultdict(list)
    for check in sorted(mechanism.checks, key=lambda check: _RANKS[check.status]):
        groups[check.status, check.code].append(check)
    return [
        {
            "status": status,
            "title": code.replace("-", " ").capitalize(),
            "checks": [_check(check, mechanism) for check in checks[:_MOST_OF_A_CODE]],
            "tightest": _check(min(checks, key=_margin), mechanism),
            "unlisted": max(len(checks) - _MOST_OF_A_CODE, 0),
        }
        for (status, code), checks in groups.items()
    ]


def _margin(check: Check) -> float:
    return math.inf if check.value is None or check.limit is None else abs(check.value - check.limit)


def _check(check: Check, mechanism: Mechanism) -> Row:
    angle = input_of(check, mechanism)
    part = check.part if check.part in mechanism.poses else None
    place = complex(check.place) if check.place is not None and part == check.part else cmath.nan
    target = {"input": angle, "part": part, "place": [place.real, place.imag] if cmath.isfinite(place) else None}
    numbers = {"value": check.value, "limit": check.limit}
    if check.status == "pass":  # Beside a tick, rounding noise and "0 of 0 allowed" say nothing.
        numbers = {key: x and round(x, 6) for key, x in numbers.items()}
        numbers = numbers if any(numbers.values()) else dict.fromkeys(numbers)
    return {
        "message": check.message,
        "remedy": check.remedy if check.status != "pass" else "",
        **{key: None if x is None else with_unit(number(x, digits=4), _unit(check)) for key, x in numbers.items()},
        "angle": None if angle is None else number(round(angle, 1)),
        "target": target if angle is not None or target["place"] or (part and check.status != "pass") else None,
    }


def _unit(check: Check) -> str:
    """The unit with which the message quotes the check's value or limit, if it leaves no doubt."""
    sizes = [abs(x) for x in (check.value, check.limit) if x]
    quoted = _QUANTITY.findall(re.sub(r"\b(at|input) −?-?[\d.]+°|\([^)]*\) mm", "", check.message))
    units = {unit for text, unit in quoted if any(math.isclose(float(text), x, rel_tol=0.05) for x in sizes)}
    return units.pop() if len(units) == 1 else ""


def figures(mechanism: Mechanism) -> list[tuple[str, str]]:
    rows = []
    for name, value in mechanism.figures.items():
        label, unit = label_and_unit(name)
        plain = value.item() if isinstance(value, np.generic) else value
        text = measured(plain) if isinstance(plain, float) else shown(plain)
        rows.append((label, text if text == "none" else with_unit(text, unit)))
    return rows


def parts(mechanism: Mechanism, files: Sequence[str]) -> list[Row]:
    colours, most = fills(mechanism), _OUTLINE_POINTS // max(len(mechanism.parts), 3)
    return [
        _sizes(part)
        | _thumbnail(part, most)
        | {"fill": colours[part.name], "files": [_link(file) for file in files if _owner(file) == part.name]}
        for part in mechanism.parts
    ]


def _sizes(part: Part) -> Row:
    low, high = _bounds(part)
    weighed = mass_properties(part)
    sound = part.polygon().is_valid and weighed.mass > 0
    remarks = [f"a plate of {part.body}"] if part.body and part.body != part.name else []
    remarks += [f"with a hub, Ø {number(part.hub.diameter)} × {number(part.hub.length)}"] if part.hub else []
    return {
        "name": part.name,
        "remarks": remarks,
        "quantity": part.quantity,
        "size": " × ".join(number(round(length, 2)) for length in ((high - low).real, (high - low).imag)),
        "thickness": number(part.thickness),
        "bore": number(part.bore) if part.bore else "",
        "level": f"{number(part.z)} to {number(part.z + part.thickness)}" if part.motion else "",
        "mass": number(1000 * weighed.mass, digits=4) if sound else "",
        "center": ", ".join(number(round(x, 2)) for x in (weighed.center.real, weighed.center.imag)) if sound else "",
        "inertia": number(weighed.inertia, digits=4) if sound else "",
    }


def _bounds(part: Part) -> tuple[complex, complex]:
    return box(np.concatenate([np.zeros(0), *(path.points(part.tolerance / 10) for path in drawable(part.paths))]))


def _thumbnail(part: Part, most: int) -> Row:
    """An SVG path of at most `most` points, in whole steps, and a square view of it."""
    low, high = _bounds(part)
    side = 1.06 * max((high - low).real, (high - low).imag)
    slack, step, corner = side / 2000, side / 4000, (low + high) / 2 - side / 2 * (1 - 1j)
    while sum(map(len, loops := flattened(drawable(part.paths), slack))) > most and slack < side:
        slack *= 2
    lines = (" ".join(f"{round(p.real)},{round(-p.imag)}" for p in (loop / step).tolist()) for loop in loops)
    return {
        "step": step,
        "view": f"{corner.real / step:.0f} {-corner.imag / step:.0f} 4000 4000",
        "outline": "".join(f"M{line}z" for line in lines),
    }


def cutting(mechanism: Mechanism) -> str:
    """What a shop must know before it cuts from the files."""
    process, kerf = mechanism.output.process, mechanism.output.kerf
    sentences = [f"Checked for the process “{process}”."] if process else []
    if kerf:
        sentences.append(f"The cut files allow for a kerf of {number(kerf)} mm; this page shows the finished parts.")
    return " ".join(sentences)


def hardware(mechanism: Mechanism) -> list[Row]:
    """Items of one role and size share a row."""
    names: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for item in mechanism.hardware:
        bore = number(item.inner_diameter) if item.inner_diameter else ""
        names[item.role, number(item.diameter), bore, number(item.length)].append(item.name)
    keys = ("role", "diameter", "bore", "length")
    return [dict(zip(keys, size, strict=True)) | {"names": items} for size, items in sorted(names.items())]


def other_files(mechanism: Mechanism, files: Sequence[str]) -> list[Row]:
    names = {part.name for part in mechanism.parts}
    return [_link(file) for file in files if _owner(file) not in names]


def _owner(file: str) -> str | None:
    """A part's own files are FOLDER/PART.ENDING or FOLDER/PART.VARIANT.ENDING."""
    return PurePosixPath(file).name.partition(".")[0] if "/" in file else None


def _link(file: str) -> Row:
    path = PurePosixPath(file)
    label = path.stem.partition(".")[2] or path.parts[0]
    return {"name": file, "address": quote(file, errors="replace"), "format": label.upper()}


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
