"""The guarantee, checked on the finished mechanism with its outlines as they will be written.

Each part is one valid piece within the tolerance. Through the whole cycle nothing runs into anything else, parts in
contact stay in contact, teeth drive on both flanks with the play asked for, and the output moves as asked.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import shapely

from centrode.model import Analysis, Check, Mechanism, Part
from centrode.verify.budget import outline_error
from centrode.verify.contacts import contact_findings
from centrode.verify.interference import interference_checks
from centrode.verify.kit.proofs import proved
from centrode.verify.motion import motion_checks
from centrode.verify.play import play_findings
from centrode.verify.solids import Assembly
from centrode.verify.strength import with_strength


def inspect(mechanism: Mechanism) -> Mechanism:
    """The mechanism with the guarantee's checks and figures added to its own."""
    checks = [check for part in mechanism.parts for check in _part_checks(part)]
    error = {"outline_error_mm": max(map(outline_error, mechanism.parts))}
    mechanism = _with(with_strength(mechanism), Analysis(error, checks))
    if any(check.code == "one-piece" for check in mechanism.failures):
        return mechanism
    assembly = Assembly(mechanism)
    running = Analysis(checks=[*interference_checks(assembly), *motion_checks(mechanism)])
    play, curves = play_findings(assembly)
    mechanism = _with(
        replace(mechanism, curves=[*mechanism.curves, *curves]), running, contact_findings(mechanism), play
    )
    # The proofs would only repeat, in other words, that parts which strike or part do not work.
    if mechanism.kit and all(check.code == "strength" for check in mechanism.failures):
        kit, checks = proved(assembly, mechanism.kit)
        mechanism = _with(replace(mechanism, kit=kit), Analysis(checks=checks))
    return mechanism


def _with(mechanism: Mechanism, *findings: Analysis) -> Mechanism:
    found = [Analysis(mechanism.figures, mechanism.checks), *findings]
    figures = {name: value for each in found for name, value in each.figures.items()}
    return replace(mechanism, figures=figures, checks=[check for each in found for check in each.checks])


def _part_checks(part: Part) -> Iterator[Check]:
    error = outline_error(part)
    yield Check(
        "tolerance",
        "pass" if error <= part.tolerance else "fail",
        f"The written outline of {part.name} is within {error:.2g} mm of the true one; "
        f"{part.tolerance:g} mm is allowed.",
        error,
        part.tolerance,
        "The outline has a break or a ripple too fine for arcs: smooth its law, or raise output.tolerance.",
        part=part.name,
        unit="mm",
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
