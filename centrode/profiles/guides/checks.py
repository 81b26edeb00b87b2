"""What is said of a rolling guide: the spans that can be rolled, and how closely the cut plates trace."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from centrode.advice import Change, advised
from centrode.errors import MechanismError
from centrode.geometry.centrodes import Centrode, Centrodes, obstacles, walk
from centrode.geometry.jet import Array, values
from centrode.model import Check, Mechanism, Part, Series
from centrode.profiles.guides.motions import Wanted, survey_inputs
from centrode.profiles.guides.plates import GuidePlate
from centrode.wording import at_angle, listing, rounded_up

# A pole this many times the mechanism's size away is as good as at infinity: the plates would be that large.
_FARTHEST_POLE = 25
# Advised spans keep this far from an obstacle, where the centrodes are too long or too sharp to use.
_MARGIN_DEG = 3
# Of the mechanism's size.
_NOTICEABLE_ERROR = 0.005
_TANGLED = "The centrodes wind into each other or themselves: shorten the span, or set a smaller width."
_GENERAL_REMEDIES = {"collision": _TANGLED, "one-piece": _TANGLED, "play": "", "drive": ""}
_CAUSES = {
    "reach": "the end cannot reach its guide",
    "infinity": "the body all but stops turning, so that its pole runs to infinity",
    "cusp": "the pole stands still or turns back, so that the centrodes have a cusp",
}


def require_rollable(wanted: Wanted) -> None:
    farthest = _FARTHEST_POLE * wanted.size
    inside = obstacles(wanted.motion, survey_inputs(wanted.span), farthest)
    if not inside:
        return
    cause, start, end = inside[0]
    place = (
        f"at input {at_angle((start + end) / 2)}"
        if end - start < math.radians(1)
        else f"from input {at_angle(start)} to {at_angle(end)}"
    )
    blocked = obstacles(wanted.motion, survey_inputs(wanted.survey), farthest)
    edges = np.degrees([wanted.survey[0], *(edge for obstacle in blocked for edge in obstacle[1:]), wanted.survey[1]])
    free = [
        [math.ceil(a + _MARGIN_DEG), math.floor(b - _MARGIN_DEG)] for a, b in zip(edges[::2], edges[1::2], strict=True)
    ]
    spans = _without_repeats([span for span in free if span[1] > span[0]], math.degrees(sum(wanted.span) / 2))
    advice = (
        f"Set span within {listing(spans, 'or')}." if spans else "No span works: rolling cannot reproduce this motion."
    )
    raise MechanismError(f"span: {place} {_CAUSES[cause]}. {advice}", change=_nearest(spans, wanted))


def _nearest(spans: list[list[int]], wanted: Wanted) -> Change:
    """The span that keeps most of the one that was asked for, and is no longer than it."""
    first, last = map(math.degrees, wanted.span)
    best = max(spans, key=lambda span: min(span[1], last) - max(span[0], first), default=None)
    if not best:
        return {}
    length = min(math.ceil(last - first), best[1] - best[0])
    start = min(max(round(first), best[0]), best[1] - length)
    return {"span": [start, start + length]}


def _without_repeats(spans: list[list[int]], near: float) -> list[list[int]]:
    """Leaves out each span that a longer or nearer one holds a whole turn on."""
    kept: list[list[int]] = []
    for first, last in sorted(spans, key=lambda span: (span[0] - span[1], abs(sum(span) / 2 - near))):
        if not any((first - low + 1) % 360 + last - first <= high - low + 2 for low, high in kept):
            kept.append([first, last])
    return sorted(kept)


def width_checks(plates: Mapping[str, GuidePlate], width: float | None) -> Iterator[Check]:
    for name, plate in plates.items():
        if width and plate.width < 0.999 * width:
            message = (
                f"The {name} plate narrows to {plate.width:.3g} mm where its edge bends, in place of {width:g} mm."
            )
            remedy = "Set a smaller width, or a span that ends short of the bend."
            yield Check("width", "warn", message, plate.width, width, remedy, part=name, unit="mm")


def with_advice(mechanism: Mechanism, find: Callable[[], list[Change]]) -> Mechanism:
    """With what is found as the remedy of plates that do not roll on each other."""
    faults = [check for check in mechanism.failures if check.code in _GENERAL_REMEDIES and not check.change]
    cures = find() if faults else []
    checks = [
        advised(replace(check, remedy=_GENERAL_REMEDIES[check.code] or check.remedy), *cures)
        if check in faults
        else check
        for check in mechanism.checks
    ]
    return replace(mechanism, checks=checks)


def with_path_error(mechanism: Mechanism, both: Centrodes, points: Mapping[str, complex], unit: float) -> Mechanism:
    """Rolls the written edges on each other without slip, and compares the tracing points with their true paths.

    Teeth keep the pitch curves in step, so with them the error is the measured play to either side.
    """
    arms = np.array(list(points.values()) or [0j])[:, None]
    position, angle = mechanism.poses["moving"]
    true = position + np.exp(1j * angle) * arms
    if mechanism.contacts[0].mesh:
        play = mechanism.figures["play_max_mm"]
        errors = np.full(len(angle), play / 2 if isinstance(play, float) else math.nan)
    else:
        rolled, way = values(both.rolled, mechanism.inputs), 1 if both.moving_is_left else -1
        moving, fixed = (both.left, both.right)[::way]
        own, own_direction = _walked(mechanism.part("moving"), moving, way * rolled)
        ground, direction = _walked(mechanism.part("fixed"), fixed, -way * rolled)
        errors = abs(ground + (arms - own) * -direction / own_direction - true).max(axis=0)
    worst, limit = int(errors.argmax()), _NOTICEABLE_ERROR * float(abs(true - true.mean()).max())
    error, at = float(errors[worst]), mechanism.inputs[worst]
    # The direction of a fitted arc errs as the tolerance to the power of two thirds.
    finer = rounded_up(max(mechanism.tolerance * (0.5 * limit / max(error, limit)) ** 1.5, 1e-4) / unit, 1)
    remedy = "Less backlash lessens it."
    message = f"The cut plates trace their paths within {error:.3g} mm, worst at input {at_angle(at)}."
    check = Check(
        "path-error", "pass" if error <= limit else "warn", message, error, limit, remedy, math.degrees(at), unit="mm"
    )
    if not mechanism.contacts[0].mesh:
        check = advised(check, {"output.tolerance": finer})
    return replace(
        mechanism,
        figures={"path_error_mm": error, **mechanism.figures},
        checks=[*mechanism.checks, check],
        curves=[*mechanism.curves, Series("path_error_mm", errors)],
    )


def _walked(part: Part, edge: Centrode, lengths: Array) -> tuple[Array, Array]:
    start = complex(values(edge.curve, 0.0))
    loops = [path.points(part.tolerance / 1000) for path in part.paths]
    nearest = min(loops, key=lambda loop: abs(walk(loop, start, np.zeros(1))[0][0] - start))
    return walk(nearest, start, lengths)
