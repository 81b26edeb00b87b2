"""What can be dragged, and which keys a drag sets. The page does the arithmetic, in the design's units.

A handle on the drawing stands at a `joint` or a `place`. Each of its `rules` measures the pointer for one key.
A handle on a chart stands at a `share` of the cycle. Each of its `across` and `up` adds the drag to one key.
If it `closes`, the two keys of each must change together, also when one is changed by its slider.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any

Handle = dict[str, Any]
Data = Mapping[str, Any]

_MOST_HANDLES = 80
# For each key of a named linkage, the joint that sets it and the joint that it is measured from.
_FOUR_BAR = {"frame": ("C", "O"), "crank": ("A", "O"), "coupler": ("B", "A"), "rocker": ("B", "C")}
_LENGTHS = {
    "four-bar": _FOUR_BAR,
    "dwell-linkage": _FOUR_BAR,
    "variable-structure": _FOUR_BAR,
    "slider-crank": {"crank": ("A", "O"), "rod": ("B", "A")},
    "slotted-link": {"frame": ("C", "O"), "crank": ("A", "C")},
}


def handles(data: Data) -> list[Handle]:
    """The design is as it was typed, and what is malformed in it has no handles. The build says what is wrong."""
    finders: list[Callable[[Data], Iterator[Handle]]] = [_named_joints, _listed_joints, _task, _areas, _lift, _ratio]
    found: list[Handle] = []
    for finder in finders:
        with suppress(TypeError, ValueError, LookupError, AttributeError, ArithmeticError):
            more = json.loads(json.dumps(list(finder(data)), allow_nan=False))
            found += more if len(more) <= _MOST_HANDLES else []
    return found


def _distance(key: str, start: str) -> Handle:
    return {"key": key, "measure": "distance", "from": start}


def _place(key: str, **axes: Any) -> list[Handle]:
    """In the axes of a `part`, in those from one of the `joints` toward the other, or else in the drawing's."""
    return [{"key": f"{key}[{i}]", "measure": axis, **axes} for i, axis in enumerate("xy", 1)]


def _named_joints(data: Data) -> Iterator[Handle]:
    rules: dict[str, list[Handle]] = {}
    for key, (joint, start) in _LENGTHS[data["kind"]].items():
        if key in data:
            rules.setdefault(joint, []).append(_distance(key, start))
    if data["kind"] == "slider-crank":
        rules["B"].append({"key": "offset", "measure": "y"})
    if isinstance(data.get("point"), list):
        rules["D"] = _place("point", joints=["A", "B"])
    yield from ({"label": f"Joint {joint}", "joint": joint, "rules": found} for joint, found in rules.items())


def _listed_joints(data: Data) -> Iterator[Handle]:
    for name, joint in data["joints"].items():
        key = f"joints.{name}"
        if "fixed" in joint:
            rules = _place(f"{key}.fixed")
        elif "on" in joint:
            rules = _place(f"{key}.at", **{"part" if isinstance(joint["on"], str) else "joints": joint["on"]})
        elif "pin" in joint:
            rules = [_distance(f"{key}.lengths[{i}]", end) for i, end in enumerate(joint["pin"], 1)]
        elif "length" in joint:
            rules = [_distance(f"{key}.length", joint.get("crank") or joint.get("slider") or joint["slot"][0])]
        else:
            continue
        yield {"label": f"Joint {name}", "joint": name, "rules": rules}


def _task(data: Data) -> Iterator[Handle]:
    key, noun = ("path.points", "Point") if "path" in data else ("positions.poses", "Pose")
    table, name = key.split(".")
    for i, entry in enumerate(data[table][name], 1):
        if isinstance(entry, list):
            place = [float(entry[0]), float(entry[1])]
            yield {"label": f"{noun} {i}", "number": i, "place": place, "rules": _place(f"{key}[{i}]")}
            if noun == "Pose":
                rule = {"key": f"{key}[{i}][3]", "measure": "heading"}
                yield {"label": f"Angle of pose {i}", "place": place, "heading": float(entry[2]), "rules": [rule]}


def _areas(data: Data) -> Iterator[Handle]:
    for key in ("pivots", "keep_out"):
        for i, (x, y) in enumerate(data.get(key, ()), 1):
            yield {"label": f"Corner {i} of {key}", "place": [float(x), float(y)], "rules": _place(f"{key}[{i}]")}


def _shift(key: str, value: float, sign: int = 1, *, least: float | None = 0) -> Handle:
    """The key is to stay above `least`."""
    return {"key": key, "value": float(value), "sign": sign, "least": least}


def _joins(key: str, segments: Sequence[Data]) -> Iterator[tuple[int, Handle]]:
    """Each is given with the number of the segment that it ends. What one segment gains, the next one loses."""
    timed = [(i, name, one[name]) for i, one in enumerate(segments, 1) for name in ("dwell", "over") if name in one]
    ends = list(accumulate(length for _, _, length in timed))
    for (i, name, length), (j, other, following), end in zip(timed, timed[1:], ends, strict=False):
        across = [_shift(f"{key}[{i}].{name}", length), _shift(f"{key}[{j}].{other}", following, -1)]
        if spanned := [point["at"] for point in segments[i - 1].get("points", ())]:
            across[0]["least"] = max(spanned)
        yield i, {"label": f"End of segment {i}", "share": end / ends[-1], "total": ends[-1], "across": across}


def _lift(data: Data) -> Iterator[Handle]:
    segments, curves = data["segments"], ["swing_deg", "lift_mm"]
    signs = {"rise": 1, "fall": -1, "drop": -1}
    moves = [(i, name, one[name]) for i, one in enumerate(segments, 1) for name in signs if name in one]
    for number, join in _joins("segments", segments):
        # A level is raised by the move that leads to it, and the move that leaves it gives that back.
        before, after = [move for move in moves if move[0] <= number][-1:], [m for m in moves if m[0] > number][:1]
        up = [_shift(f"segments[{i}].{name}", value, signs[name]) for i, name, value in before]
        up += [_shift(f"segments[{i}].{name}", value, -signs[name]) for i, name, value in after]
        closes = data.get("form") != "linear"
        yield join | {"curves": curves, "up": [] if closes and len(up) < 2 else up, "closes": closes}
    starts = [0, *accumulate(one.get("dwell", one.get("over", 0)) for one in segments)]
    for i, segment in enumerate(segments, 1):
        for j, point in enumerate(segment.get("points", ()), 1):
            key = f"segments[{i}].points[{j}]"
            yield {
                "label": f"Point {j} of segment {i}",
                "curves": curves,
                "share": (starts[i - 1] + point["at"]) / starts[-1],
                "total": starts[-1],
                "across": [_shift(f"{key}.at", point["at"])],
                "up": [_shift(f"{key}.lift", point["lift"], least=None)] if "lift" in point else [],
            }


def _ratio(data: Data) -> Iterator[Handle]:
    segments = data["pitch"]["segments"]
    for number, join in _joins("pitch.segments", segments):
        held = [i for i in (number, number + 1) if "ratio" in segments[i - 1]]
        up = [_shift(f"pitch.segments[{i}].ratio", segments[i - 1]["ratio"]) for i in held]
        yield join | {"curves": ["ratio", "ratio_mm_rad"], "up": up[:1], "closes": True}
