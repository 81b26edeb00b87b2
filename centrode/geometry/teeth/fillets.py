"""The root side of each flank: where it ends, and the fillet that leads on to the floor of the gap.

On a convex stretch the fillet is what the rack's corner cuts, with the loop of any undercut taken
out. On a concave one a rack would cut a fillet that doubles back and crowds the mate's tip, so the
fillet there is a plain circle that touches flank and floor.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.roots import solve_within
from centrode.geometry.teeth.flanks import Flanks, Foot


@dataclass(frozen=True, eq=False)
class Fillets:
    form: Array
    """The depth down to which the flank is whole."""
    undercut: Array
    resume: Array
    """Where the outline goes on after `form`: a depth of the flank up to the rack's form, and past that, the angle
    that the rack's corner has turned, added to it."""
    center: Array
    """Of a circular fillet; NaN for one that the rack cuts."""
    floor: Foot
    """Where the root land begins."""

    def __getitem__(self, chosen: slice) -> Fillets:
        floor = Foot(self.floor.along[chosen], self.floor.depth[chosen])
        return Fillets(self.form[chosen], self.undercut[chosen], self.resume[chosen], self.center[chosen], floor)


def cut_fillets(flanks: Flanks, across: Array) -> Fillets:
    """`across` gives for each flank the one on the other side of its gap."""
    rack, count = flanks.rack, len(flanks)
    form, center = np.full(count, rack.form), np.full(count, np.nan, dtype=complex)
    floor = Foot(flanks.fillet_center, np.full(count, rack.dedendum))
    fillets = Fillets(form, np.full(count, False), form.copy(), center, floor)
    cusp, doubles_back = flanks.cusp(max(rack.form, 0.0)), _doubles_back(flanks)
    (cut,) = np.nonzero(~np.isnan(cusp) & ~doubles_back)
    if cut.size:
        fillets.undercut[cut] = True
        form[cut], fillets.resume[cut] = _undercut(flanks[cut], cusp[cut])
    (hollow,) = np.nonzero((_is_concave(flanks) | doubles_back) & ~fillets.undercut)
    if hollow.size:
        _fit_circles(flanks, across, hollow, fillets)
    return fillets


def _is_concave(flanks: Flanks) -> Array:
    """On the whole, over the stretch on which the fillet is cut."""
    first, last = flanks.fillet_center, flanks.rolled(flanks.rack.form)
    ends = values(flanks.pitch, np.array([first, last]), 1)
    return np.angle(ends[1] / ends[0]) * (last - first) < -1e-9 * flanks.rack.module


def _doubles_back(flanks: Flanks) -> Array:
    rack = flanks.rack
    # At even steps of the rolling, since it is a short hollow of the pitch curve that turns the fillet back.
    lead, depth = np.linspace(1 / math.tan(rack.pressure_angle), 0, 41)[:, None], rack.dedendum - rack.fillet
    contact = flanks.pitch(Jet.variable(flanks.fillet_center + flanks.side * depth * lead, 2))
    bend, slant = (contact.d(2) * contact.d(1).conjugate()).imag, np.hypot(1, lead)
    # How fast the fillet's point moves on as the normal of the rack's corner turns.
    speed = rack.fillet + bend * (depth * slant**2 * (depth * slant + rack.fillet))
    return speed.min(axis=0) <= 1e-9 * rack.module


def _undercut(flanks: Flanks, cusp: Array) -> tuple[Array, Array]:
    """Where the flank, and what the rack cuts after its cusp, cross. The loop between is cut away."""
    rack = flanks.rack
    top, bottom = np.full(len(flanks), -rack.addendum), cusp - 1e-6 * rack.module

    def later(resume: Array) -> Array:
        corner = flanks.fillet(Jet([rack.pressure_angle + np.maximum(resume - rack.form, 0)])).value
        return np.where(resume < rack.form, flanks.frame(np.minimum(resume, rack.form))[0], corner)

    def facing(point: Array) -> Array:
        def ahead(rise: Array) -> Array:
            place, direction = flanks.frame(bottom - np.sqrt(rise))
            return ((point - place) / direction).real

        # A flank's length grows as the square of the depth from its cusp, so in that square the root is soon found.
        return bottom - np.sqrt(solve_within(ahead, np.zeros(point.shape), (bottom - top) ** 2))

    def inside(resume: Array) -> Array:
        point = later(resume)
        place, direction = flanks.frame(facing(point))
        return flanks.side * ((point - place) / direction).imag

    # A slight undercut is crossed just after the corner starts to cut, so the steps start small there.
    on_corner = rack.form + (math.pi / 2 - rack.pressure_angle) * np.linspace(0, 1, 25)[:, None] ** 3
    steps = np.vstack([np.linspace(cusp, rack.form, 9)[1:-1], on_corner + np.zeros(len(flanks))])
    entered, column = inside(steps) > 1e-10 * rack.module, np.arange(len(flanks))
    # Where the curvature changes fast the cut can enter the tooth and leave it again. Its last entry counts.
    entries = entered & np.diff(entered, axis=0, prepend=False)
    nearest = abs(later(steps) - flanks.frame(bottom)[0]).argmin(axis=0)

    def crossing(entry: Array) -> Array:
        after = np.where(entries.any(axis=0), entry, nearest)
        before = np.where(entries.any(axis=0), np.maximum(after - 1, 0), after)
        resume = solve_within(inside, steps[before, column], steps[after, column])
        form = facing(later(resume))
        return np.array([form, resume, abs(later(resume) - flanks.frame(form)[0])])

    found = crossing(len(steps) - 1 - entries[::-1].argmax(axis=0))
    if (found[2] > 1e-6 * rack.module).any():
        # That entry lies beyond the cusp, where the flank has ended.
        first = crossing(entries.argmax(axis=0))
        found = np.where(first[2] < found[2] - 1e-6 * rack.module, first, found)
    return found[0], found[1]


def _fit_circles(flanks: Flanks, across: Array, hollow: Array, fillets: Fillets) -> None:
    """Where a gap is too narrow for its fillets they shrink, and where its flanks meet early its floor rises."""
    rack = flanks.rack
    radius, depth = np.full(len(flanks), rack.fillet), np.full(len(flanks), rack.dedendum)
    for attempt in range(40):
        some = flanks[hollow]
        form, center, foot = _circles(some, radius[hollow], depth[hollow])
        fillets.form[hollow] = fillets.resume[hollow] = form
        fillets.center[hollow], fillets.floor.along[hollow], fillets.floor.depth[hollow] = (
            center,
            foot.along,
            foot.depth + radius[hollow],
        )
        reach = flanks.side * (fillets.floor.along - flanks.center)
        hollow = hollow[(rack.pitch - reach - reach[across])[hollow] < 0.02 * rack.module]
        if not hollow.size:
            return
        if attempt < 6:
            radius[hollow] *= 0.75
        else:
            depth[hollow] -= 0.03 * rack.module


def _circles(flanks: Flanks, radius: Array, depth: Array) -> tuple[Array, Array, Foot]:
    def center(form: Array) -> Array:
        point, direction = flanks.frame(form)
        return point - 1j * flanks.side * radius * direction

    def below(form: Array) -> Array:
        return flanks.foot(center(form), form).depth - (depth - radius)

    deepest = flanks.rack.dedendum + 0.3 * flanks.rack.module
    sound = np.fmin(0.98 * flanks.cusp(deepest), deepest)
    form = solve_within(below, np.full(len(flanks), min(flanks.rack.form - 0.3 * flanks.rack.module, 0.0)), sound)
    return form, center(form), flanks.foot(center(form), form)
