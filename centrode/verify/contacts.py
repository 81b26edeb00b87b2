"""Parts in contact stay in contact, and teeth drive on both flanks with the play that was asked for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from centrode.advice import advised
from centrode.fields import MM_PER_INCH
from centrode.geometry.jet import Array
from centrode.geometry.proximity import Meeting, meet
from centrode.model import Analysis, Check, Contact, Figure, Mechanism, Mesh
from centrode.settings import FINEST_TOLERANCE
from centrode.verify.budget import FLUSH, flank_slack, slack
from centrode.wording import at_angle, rounded_down

# The outlines' errors can take up to 5.9 tolerances from the play.
_TOLERANCES_IN_A_BACKLASH = 6


def contact_findings(mechanism: Mechanism) -> Analysis:
    """With several meshes, the figures are those of the tightest and the loosest."""
    checks, plays = [], []
    for contact in mechanism.contacts:
        first, second = mechanism.part(contact.first), mechanism.part(contact.second)
        if min(first.z + first.thickness, second.z + second.thickness) - max(first.z, second.z) <= FLUSH:
            message = f"{contact.first} and {contact.second} should touch, but lie at different heights."
            checks.append(Check("contact", "fail", message, remedy="Give them the same thickness."))
        elif contact.mesh is None:
            checks.append(_contact_check(mechanism, contact))
        else:
            found, toothed = meeting(mechanism, contact), ~np.isnan(contact.mesh.tangent(mechanism.inputs))
            checks.append(_drive_check(contact, mechanism.inputs[toothed & np.isinf(found.travel).any(axis=0)]))
            checks += _play_checks(mechanism, contact, contact.mesh, found)
            plays.append(found.travel.sum(axis=0)[toothed])
    return Analysis(_play_figures(np.concatenate(plays)) if plays else {}, checks)


def meeting(mechanism: Mechanism, contact: Contact) -> Meeting:
    """How the two parts meet at every input, measured as far out as their contact calls for."""
    first, second = mechanism.part(contact.first), mechanism.part(contact.second)
    (origin, turn), (position, angle) = mechanism.poses[first.name], mechanism.poses[second.name]
    reach, slide = contact.gap + slack(first, second), None
    if contact.mesh:
        reach, slide = contact.mesh.backlash / 2 + flank_slack(first, second), contact.mesh.tangent(mechanism.inputs)
    shift = (position - origin) * np.exp(-1j * turn)
    return meet(first.boundary, second.boundary, shift, angle - turn, reach=reach, slide=slide)


def _contact_check(mechanism: Mechanism, contact: Contact) -> Check:
    names, gaps = f"{contact.first} and {contact.second}", meeting(mechanism, contact).gap
    limit = contact.gap + slack(mechanism.part(contact.first), mechanism.part(contact.second))
    lost = mechanism.inputs[np.isinf(gaps)]
    if not lost.size:
        message = f"{names} touch all through the cycle, to within {limit:.2g} mm."
        return Check("contact", "pass", message, float(gaps.max()), limit, unit="mm")
    message = f"{names} lose contact at {lost.size} poses, first at input {at_angle(lost[0])}."
    remedy = "Make the motion gentler there."
    return Check("contact", "fail", message, None, limit, remedy, math.degrees(lost[0]), unit="mm")


def _drive_check(contact: Contact, loose: Array) -> Check:
    teeth = f"The teeth of {contact.first} and {contact.second}"
    if not loose.size:
        return Check("drive", "pass", f"{teeth} drive on both flanks all through the cycle.", 0, 0)
    first, count = loose[0], loose.size
    message = f"{teeth} do not drive on both flanks at {count} poses, first at input {at_angle(first)}."
    remedy = "Use more teeth, a longer addendum or a gentler ratio."
    return Check("drive", "fail", message, count, 0, remedy, math.degrees(first))


def _play_checks(mechanism: Mechanism, contact: Contact, mesh: Mesh, found: Meeting) -> Iterator[Check]:
    """Each flank must have half the backlash, less the slack. Where that is nothing, the teeth must not bind."""
    wanted = mesh.backlash - 2 * flank_slack(mechanism.part(contact.first), mechanism.part(contact.second))
    is_crowded, limit = 2 * found.travel.min() < wanted, max(wanted, 0.0)
    plays = 2 * found.travel.min(axis=0) if is_crowded or wanted > 0 else found.travel.sum(axis=0)
    pose = int(plays.argmin())
    least, angle = float(plays[pose]), mechanism.inputs[pose]
    if not math.isfinite(least):
        return
    message = f"The play is tightest at input {at_angle(angle)}: {least:.3f} mm for a backlash of {mesh.backlash:g} mm."
    remedy = "A tip is crowded there: use a shorter addendum, a smaller fillet or more teeth."
    place = complex(found.stop[found.travel[:, pose].argmin(), pose])
    check = Check("play", "pass", message, least, limit, remedy, math.degrees(angle), contact.first, place, unit="mm")
    if is_crowded:
        yield replace(check, status="fail")
    else:
        yield check if least >= limit else _binding(mechanism, mesh, check)


def _binding(mechanism: Mechanism, mesh: Mesh, check: Check) -> Check:
    """The error that the tolerance allows has used up the backlash."""
    tolerance = mesh.backlash / _TOLERANCES_IN_A_BACKLASH
    if tolerance < FINEST_TOLERANCE:
        return replace(check, status="warn", remedy="Teeth with no backlash bind: give them some, or run them in.")
    message = f"{check.message} A tolerance of {mechanism.tolerance:g} mm is too coarse for so little backlash."
    unit = MM_PER_INCH if mechanism.units == "in" else 1.0
    finer = max(rounded_down(tolerance / unit, 2), FINEST_TOLERANCE / unit)
    return advised(replace(check, status="fail", message=message), {"output.tolerance": finer})


def _play_figures(play: Array) -> dict[str, Figure]:
    if not (play.size and np.isfinite(play).all()):
        return {"play_min_mm": None, "play_max_mm": None}
    return {"play_min_mm": float(play.min()), "play_max_mm": float(play.max())}
