"""The rows of the page's lists: checks, figures, parts, hardware and files."""

from __future__ import annotations

import cmath
import json
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

import numpy as np

from centrode.exporters.bom import BomLine, bill_of_materials
from centrode.exporters.html.text import measured, number, with_unit
from centrode.exporters.scene import box, drawable, fills, flattened, input_of
from centrode.exporters.units import Units
from centrode.machine.mass import mass_properties
from centrode.model import Check, Figure, Mechanism, Part
from centrode.wording import label_and_unit, shown

Row = dict[str, Any]

_RANKS = {"fail": 0, "warn": 1, "pass": 2}
_MOST_OF_A_CODE = 40
_OUTLINE_POINTS = 12_000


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
    units = Units.of(mechanism)
    for check in sorted(mechanism.checks, key=lambda check: _RANKS[check.status]):
        groups[check.status, check.code].append(check)
    return [
        {
            "status": status,
            "title": code.replace("-", " ").capitalize(),
            "checks": [_check(check, mechanism, units) for check in checks[:_MOST_OF_A_CODE]],
            "tightest": _check(min(checks, key=_margin), mechanism, units),
            "unlisted": max(len(checks) - _MOST_OF_A_CODE, 0),
        }
        for (status, code), checks in groups.items()
    ]


def _margin(check: Check) -> float:
    return math.inf if check.value is None or check.limit is None else abs(check.value - check.limit)


def _check(check: Check, mechanism: Mechanism, units: Units) -> Row:
    angle = input_of(check, mechanism)
    part = check.part if check.part in mechanism.poses else None
    place = complex(check.place) if check.place is not None and part == check.part else cmath.nan
    target = {"input": angle, "part": part, "place": [place.real, place.imag] if cmath.isfinite(place) else None}
    numbers = {"value": check.value, "limit": check.limit}
    if check.status == "pass":  # Beside a tick, rounding noise and "0 of 0 allowed" say nothing.
        numbers = {key: x and round(x, 6) for key, x in numbers.items()}
        numbers = numbers if any(numbers.values()) else dict.fromkeys(numbers)
    return {
        "message": units.text(check.message),
        "remedy": units.text(check.remedy) if check.status != "pass" else "",
        "change": json.dumps(dict(check.change), default=float) if check.change and check.status != "pass" else "",
        **{key: None if x is None else _quantity(x, check.unit, units) for key, x in numbers.items()},
        "angle": None if angle is None else number(round(angle, 1)),
        "target": target if angle is not None or target["place"] or (part and check.status != "pass") else None,
    }


def _quantity(value: float, unit: str, units: Units) -> str:
    value, unit = units.quantity(value, unit)
    return with_unit(number(value, digits=4), unit)


def length_text(length: float, units: Units, *, with_symbol: bool = False) -> str:
    """To a hundredth of a millimetre, or to a ten-thousandth of an inch."""
    text = number(round(units.quantity(length, "mm")[0], 2 if units.name == "mm" else 4))
    return with_unit(text, units.name) if with_symbol else text


def figures(values: Mapping[str, Figure], units: Units) -> list[tuple[str, str, str]]:
    """The name, the label and the value of each."""
    rows = []
    for name, value in values.items():
        label, unit = label_and_unit(name)
        plain, unit = units.quantity(value.item() if isinstance(value, np.generic) else value, unit)
        text = measured(plain) if isinstance(plain, float) else shown(plain)
        rows.append((name, label, text if text == "none" else with_unit(text, unit)))
    return rows


def parts(mechanism: Mechanism, files: Sequence[str]) -> list[Row]:
    colours, most = fills(mechanism), _OUTLINE_POINTS // max(len(mechanism.parts), 3)
    files = sorted(files, key=lambda file: PurePosixPath(file).name.count("."))  # Variants come last.
    return [
        _sizes(part, Units(mechanism.units))
        | _thumbnail(part, most)
        | {"fill": colours[part.name], "files": [link(file) for file in files if _owner(file) == part.name]}
        for part in mechanism.parts
    ]


def _sizes(part: Part, units: Units) -> Row:
    def lengths(joiner: str, *values: float) -> str:
        return joiner.join(length_text(value, units) for value in values)

    def exact(length: float) -> str:
        return number(units.quantity(length, "mm")[0])

    low, high = _bounds(part)
    weighed = mass_properties(part)
    sound = part.polygon().is_valid and weighed.mass > 0
    remarks = [f"a plate of {part.body}"] if part.body and part.body != part.name else []
    remarks += [f"with a hub, Ø {exact(part.hub.diameter)} × {exact(part.hub.length)}"] if part.hub else []
    return {
        "name": part.name,
        "remarks": remarks,
        "quantity": part.quantity,
        "size": lengths(" × ", (high - low).real, (high - low).imag),
        "thickness": exact(part.thickness),
        "bore": exact(part.bore) if part.bore else "",
        "level": lengths(" to ", part.z, part.z + part.thickness) if part.motion else "",
        "mass": number(1000 * weighed.mass, digits=4) if sound else "",
        "center": lengths(", ", weighed.center.real, weighed.center.imag) if sound else "",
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
    return Units(mechanism.units).text(" ".join(sentences))


def hardware(mechanism: Mechanism) -> list[BomLine]:
    """The lines of the bill of materials that follow those of the parts."""
    return bill_of_materials(mechanism)[len(mechanism.parts) :]


def other_files(mechanism: Mechanism, files: Sequence[str]) -> list[Row]:
    names = {part.name for part in mechanism.parts}
    return [link(file) for file in files if _owner(file) not in names]


def _owner(file: str) -> str | None:
    """A part's own files are FOLDER/PART.ENDING or FOLDER/PART.VARIANT.ENDING."""
    return PurePosixPath(file).name.partition(".")[0] if "/" in file else None


def link(file: str) -> Row:
    path = PurePosixPath(file)
    label = path.stem.partition(".")[2] or path.parts[0]
    return {"name": file, "address": quote(file, errors="replace"), "format": label.upper()}


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
