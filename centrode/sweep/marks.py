"""How a chart marks the designs that fail or warn: one style for each reason."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from typing import NamedTuple

from centrode.geometry.jet import Array
from centrode.sweep.compute import CANNOT_WORK, FAULT, INVALID, Reason, Results

_COLOURS = {"fail": "#b3261e", "warn": "#3a2a00"}
_MARKERS = {"fail": "x+12", "warn": "os^D"}
_HATCHES = {"fail": ["xxx", "+++", "\\\\\\", "|||"], "warn": ["...", "///", "---", "oo"]}


class Mark(NamedTuple):
    label: str
    where: Array
    """True for each design that has it, in the shape of the results' grid."""
    colour: str
    marker: str
    hatch: str
    fails: bool


def marks_of(results: Results) -> list[Mark]:
    """A design that fails is marked for its first failure alone, and any other for each of its warnings."""
    shown = [outcome.reasons[:1] if outcome.status == "fail" else outcome.reasons for outcome in results.outcomes]
    labels = [dict.fromkeys((reason.status, _label(reason)) for reason in reasons) for reasons in shown]
    counts = Counter(label for each in labels for label in each)
    marks = []
    for status, verb in (("fail", "fails"), ("warn", "warns")):
        common = [label for label, _ in counts.most_common() if label[0] == status]
        groups = [[label] for label in common]
        if len(groups) > (room := len(_MARKERS[status])):
            groups[room - 1 :] = [common[room - 1 :]]
        for group, marker, hatch in zip(groups, _MARKERS[status], _HATCHES[status], strict=False):
            where = results.shaped([any(label in each for label in group) for each in labels])
            text = group[0][1] if len(group) == 1 else "other reasons, which the CSV gives"
            marks.append(Mark(f"{verb}: {text}", where, _COLOURS[status], marker, hatch, status == "fail"))
    return marks


def _label(reason: Reason) -> str:
    """A check's code; or where there is none, the start of the message without the numbers of any one design."""
    if reason.code not in (INVALID, CANNOT_WORK, FAULT):
        return reason.code
    sentence = re.split(r"\.\s|\n|; ", reason.message[:300])[0].rstrip(".")
    sentence = re.sub(r" \([^)]*\d[^)]*\)", "", sentence)
    general = re.sub(r"(?<![\w.\[-])-?\d[\d.]*(e[-+]?\d+)?", "…", sentence)
    return textwrap.shorten(general, 90, placeholder=" …") or reason.code
