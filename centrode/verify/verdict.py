"""The guarantee, checked on the outlines as they will be written.

Each part is one valid piece within the tolerance. Through the whole cycle no two parts at one height
collide, parts in contact stay in contact, and teeth drive on both flanks with the play asked for.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from centrode.geometry.jet import Array
from centrode.geometry.proximity import Meeting, meet
from centrode.model import Check, Contact, Figure, Mechanism, Mesh, Part
from centrode.verify.hubs import hub_checks
from centrode.wording import at_angle

# Two outlines that touch may each be a tolerance off, and their polygons a tenth of it more.
_CONTACT_SLACK = 2.2
# The same, measured along the pitch curve across flanks at up to 35°.
PLAY_SLACK = 2.7


def inspect(mechanism: Mechanism) -> Mechanism:
    """The mechanism with the guarantee's checks and figures added to its own."""
    checks = [
        *mechanism.checks,
        *hub_checks(mechanism),
        *(check for part in mechanism.parts for check in _part_checks(part)),
    ]
    error = max(path.error for part in mechanism.parts for path in part.paths)
    figures: dict[str, Figure] = {**mechanism.figures}
    if all(check.status == "pass" for check in checks if check.code == "one-piece"):
        meetings = {(a.name, b.name): meeting(mechanism, a, b) for a, b in _level_pairs(mechanism)}
        checks += _collision_checks(mechanism, meetings)
        for contact in mechanism.contacts:
            found = meetings.get((contact.first, contact.second))
            if found is None:
                checks.append(_apart_in_height(contact))
            elif contact.mesh is None:
                checks.append(_contact_check(mechanism, contact, found))
            else:
                checks += _mesh_checks(mechanism, contact, contact.mesh, found)
                figures |= _play_figures(found)
    return replace(mechanism, checks=checks, figures=figures | {"outline_error_mm": error})


def meeting(mechanism: Mechanism, first: Part, second: Part) -> Meeting:
    """How two parts meet at every input, measured as closely as their contact calls for."""
    (origin, turn), (position, angle) = mechanism.poses[first.name], mechanism.poses[second.name]
    contact = next((c for c in mechanism.contacts if (c.first, c.second) == (first.name, second.name)), None)
    reach, slide = 0.0, None
    if contact and contact.mesh:
        reach = contact.mesh.backlash / 2 + PLAY_SLACK * mechanism.tolerance
        slide = contact.mesh.tangent(mechanism.inputs)
    elif contact:
        reach = contact.gap + _CONTACT_SLACK * mechanism.tolerance
    shift = (position - origin) * np.exp(-1j * turn)
    return meet(first.boundary, second.boundary, shift, angle - turn, reach=reach, slide=slide)


def _level_pairs(mechanism: Mechanism) -> Iterator[tuple[Part, Part]]:
    """The parts that share some height, in their contact's order if they have one."""
    contacts = {(contact.first, contact.second) for contact in mechanism.contacts}
    for a, b in combinations(mechanism.assembled, 2):
        if min(a.z + a.thickness, b.z + b.thickness) - max(a.z, b.z) > 1e-6:
            yield (b, a) if (b.name, a.name) in contacts else (a, b)


def _part_checks(part: Part) -> Iterator[Check]:
    error = float(np.max([path.error for path in part.paths]))
    yield Check(
        "tolerance",
        "pass" if error <= part.tolerance else "fail",
        f"The written outline of {part.name} is within {error:.2g} mm of the true one; {part.tolerance:g} is allowed.",
        error,
        part.tolerance,
        "The outline has a break or a ripple too fine for arcs: smooth its law, or raise output.tolerance.",
        part=part.name,
    )
    reason = shapely.is_valid_reason(part.polygon()) if math.isfinite(error) else "not finite"
    if reason == "Valid Geometry":
        yield Check("one-piece", "pass", f"{part.name} is one valid piece.", part=part.name)
        return
    spot = re.search(r"\[(\S+) (\S+)\]", reason)
    place = complex(float(spot[1]), float(spot[2])) if spot else 0j
    message = (
        f"{part.name} is not one piece: its contours cross or lie apart at ({place.real:.2f}, {place.imag:.2f}) mm."
    )
    yield Check(
        "one-piece", "fail", message, remedy="Make it larger or its holes smaller.", part=part.name, place=place
    )


def _collision_checks(mechanism: Mechanism, meetings: dict[tuple[str, str], Meeting]) -> list[Check]:
    checks = []
    for (first, second), found in meetings.items():
        (hits,) = np.nonzero(~np.isnan(found.crossing))
        if hits.size:
            angle, place = mechanism.inputs[hits[0]], complex(found.crossing[hits[0]])
            message = f"{first} and {second} collide at {hits.size} poses, first at input {at_angle(angle)}."
            remedy = "Give them more room, or a gentler motion."
            checks.append(Check("collision", "fail", message, hits.size, 0, remedy, math.degrees(angle), first, place))
    return checks or [Check("collision", "pass", f"No two parts collide in {len(mechanism.inputs)} poses.", 0, 0)]


def _apart_in_height(contact: Contact) -> Check:
    message = f"{contact.first} and {contact.second} should touch, but lie at different heights."
    return Check("contact", "fail", message, remedy="Give them the same thickness.")


def _contact_check(mechanism: Mechanism, contact: Contact, found: Meeting) -> Check:
    names, limit = f"{contact.first} and {contact.second}", contact.gap + _CONTACT_SLACK * mechanism.tolerance
    lost = mechanism.inputs[np.isinf(found.gap)]
    if not lost.size:
        message = f"{names} touch all through the cycle, to within {limit:.2g} mm."
        return Check("contact", "pass", message, float(found.gap.max()), limit)
    message = f"{names} lose contact at {lost.size} poses, first at input {at_angle(lost[0])}."
    return Check("contact", "fail", message, None, limit, "Make the motion gentler there.", math.degrees(lost[0]))


def _mesh_checks(mechanism: Mechanism, contact: Contact, mesh: Mesh, found: Meeting) -> Iterator[Check]:
    slack = PLAY_SLACK * mechanism.tolerance
    loose = mechanism.inputs[np.isinf(found.travel).any(axis=0)]
    if loose.size:
        message = f"The teeth do not drive on both flanks at {loose.size} poses, first at input {at_angle(loose[0])}."
        remedy = "Use more teeth, a longer addendum or a gentler ratio."
        yield Check("drive", "fail", message, loose.size, 0, remedy, math.degrees(loose[0]))
    else:
        yield Check("drive", "pass", "The teeth drive on both flanks all through the cycle.", 0, 0)
    row, pose = np.unravel_index(found.travel.argmin(), found.travel.shape)
    least, angle = 2 * float(found.travel[row, pose]), mechanism.inputs[pose]
    if math.isfinite(least):
        yield Check(
            "play",
            "pass" if least >= mesh.backlash - 2 * slack else "fail",
            f"The play is tightest at input {at_angle(angle)}: {least:.3f} mm for a backlash of {mesh.backlash:g} mm.",
            least,
            mesh.backlash - 2 * slack,
            "A tip is crowded there: use a shorter addendum, a smaller fillet or more teeth.",
            math.degrees(angle),
            contact.first,
            complex(found.stop[row, pose]),
        )


def _play_figures(found: Meeting) -> dict[str, Figure]:
    play: Array = found.travel.sum(axis=0)
    if not np.isfinite(play).all():
        return {"play_min_mm": None, "play_max_mm": None}
    return {"play_min_mm": float(play.min()), "play_max_mm": float(play.max())}
