"""All the proofs of a kit, in the order in which each rests on those before."""

from __future__ import annotations

from dataclasses import replace

from centrode.model import Check, Kit
from centrode.verify.kit.axial import axial_checks
from centrode.verify.kit.fits import clearance_checks, fastening_checks
from centrode.verify.kit.mobility import mobility_checks, spring_checks
from centrode.verify.kit.steps import assembly_steps
from centrode.verify.kit.top_view import TopView
from centrode.verify.solids import Assembly


def proved(assembly: Assembly, kit: Kit) -> tuple[Kit, list[Check]]:
    """The kit with its steps of assembly, and the verdicts on it. Nothing in it may run into anything else."""
    view = TopView(assembly)
    steps, assembled = assembly_steps(view, kit)
    checks = [*fastening_checks(view), *clearance_checks(assembly), *axial_checks(view, kit)]
    return replace(kit, steps=steps), [*checks, *spring_checks(assembly), *mobility_checks(view, kit), assembled]
