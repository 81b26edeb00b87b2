"""Between a design's keys and the search: what is asked of it, and what it has found."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from centrode.synthesis.dwell.dimensions import Base, Drag
from centrode.synthesis.dwell.optimum import Optimum, SearchRequest
from centrode.synthesis.dwell.problem import SearchLimits
from centrode.synthesis.dwell.six_links import ORDERS
from centrode.synthesis.dwell.tables import Optimize
from centrode.wording import listing

if TYPE_CHECKING:
    from centrode.synthesis.dwell.dwell_linkage import DwellLinkage


def require_searchable(design: DwellLinkage, asked: Optimize) -> None:
    """Refuses the keys that the search would have to ignore, and limits that contradict the design."""
    for fault in (*_idle_keys(design, asked), *_broken_limits(design, asked)):
        raise ValueError(fault)


def _idle_keys(design: DwellLinkage, asked: Optimize) -> Iterator[str]:
    if design.position is not None:
        yield f"has position = {design.position:g}, which [optimize] chooses. Leave it out"
    if design.point is not None and design.point not in tuple(ORDERS):
        yield f"has a point that [optimize] cannot keep to. Leave it out, or name {listing(ORDERS, 'or')}"
    if design.point is not None and design.output_type == "link":
        yield f'has point = "{design.point}", which runs straight and so suits no link. Leave it out'
    if design.pivot is not None and design.output_type == "link":
        yield f"has pivot = {design.pivot:g}, but the link that [optimize] finds drives a slider. Leave it out"
    if design.drag_link and design.drag_link.phase is not None:
        yield f"has drag_link.phase = {design.drag_link.phase:g}, which [optimize] chooses. Leave it out"
    if design.drag_link and asked.links == 6:
        yield "has optimize.links = 6, but a [drag_link] makes eight. Leave out one of them"
    if asked.dwell is not None and "accuracy" in design.model_fields_set:
        yield f"has accuracy = {design.accuracy:g}, but with optimize.dwell the accuracy is sought. Leave one out"
    if asked.robust and not design.length_error:
        yield "has optimize.robust = true, but length_error = 0 leaves nothing to allow for"


def _broken_limits(design: DwellLinkage, asked: Optimize) -> Iterator[str]:
    limits = _limits(design, asked)
    if limits.shortest >= min(limits.longest, design.frame):
        most = f"the frame, {design.frame:g}, and than max_link, {limits.longest:g}"
        yield f"has optimize.min_joint_spacing = {limits.shortest:g}, which must be less than {most}"
    given = {key: getattr(design, key) for key in (*Base._fields[1:], "link")}
    given |= {f"drag_link.{key}": getattr(design.drag_link, key, None) for key in Drag._fields}
    for key, length in given.items():
        if length and not (asked.min_joint_spacing or 0) <= length <= (asked.max_link or math.inf):
            yield f"has {key} = {length:g}, outside the limits of [optimize], {limits.shortest:g} to {limits.longest:g}"


def _limits(design: DwellLinkage, asked: Optimize) -> SearchLimits:
    if design.output_type == "slotted-rocker":
        stroke = math.radians(asked.min_stroke or 15)
    else:
        stroke = asked.min_stroke or 0.3 * design.frame
    longest, shortest = asked.max_link or 2.5 * design.frame, asked.min_joint_spacing or 0.15 * design.frame
    return SearchLimits(math.radians(asked.min_transmission_angle), *map(_typed, (stroke, longest, shortest)))


def request_of(design: DwellLinkage) -> SearchRequest:
    """From a design whose lengths are all in its own unit."""
    asked, table = design.optimize or Optimize(), design.drag_link
    base = {key: getattr(design, key) for key in Base._fields[1:]} | {"reach": design.link or design.pivot}
    drag = {key: getattr(table, key, None) for key in Drag._fields}
    return SearchRequest(
        frame=_typed(design.frame),
        type=design.output_type,
        point=design.point if isinstance(design.point, str) else None,
        limits=_limits(design, asked),
        held=_given(base),
        held_in_drag_link=_given(drag) if table or asked.links == 8 else None,
        accuracy=design.accuracy,
        dwell=asked.dwell and math.radians(asked.dwell),
        error=_typed(design.length_error) if asked.robust else 0.0,
        seed=asked.seed,
    )


def _given(lengths: dict[str, float | None]) -> tuple[tuple[str, float], ...]:
    return tuple((key, _typed(length)) for key, length in lengths.items() if length)


def _typed(length: float) -> float:
    """Without the noise of a round trip from inches to millimetres."""
    return float(f"{length:.12g}")


def found_keys(found: Optimum) -> dict[str, Any]:
    base, point, position, _, link, pivot, accuracy = found.choice
    keys = {
        **base._asdict(),
        "position": math.degrees(position or 0),
        "point": point if isinstance(point, str) else [point.real, point.imag],
        "link": link,
        "pivot": pivot,
        "accuracy": accuracy,
        "drag_link": found.drag and found.drag._asdict(),
    }
    return {key: value for key, value in keys.items() if value is not None}
