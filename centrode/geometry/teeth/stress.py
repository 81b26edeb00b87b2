"""What a force on the teeth does to their roots and flanks, tooth by tooth.

Each pair of flanks is followed through the stretch in which it carries the load alone. The root's section joins the
two points at which the fillets make 30° with the tooth's centre line. Its bending stress is multiplied by the notch
factor that ISO 6336-3 gives for method B, so that round gears come out as they do there.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, Jet, values
from centrode.geometry.roots import solve_within
from centrode.geometry.teeth.mesh import ToothedPair
from centrode.geometry.teeth.outline import ToothedEdge

_POINTS = 9
# In modules: no cutter leaves a sharper root, and the notch factor of a true corner has no bound.
_SHARPEST_ROOT = 0.02


class ToothLoad(NamedTuple):
    """One wheel's part in a run of contacts. Places are in its own axes."""

    tooth: Array
    root: Array
    """Where the loaded side's fillet is stressed most."""
    bending: Array
    """The stress there, for a unit of force on a unit of thickness."""
    place: Array
    bend: Array
    """The flank's curvature at the `place` of contact, positive if it is convex."""


def single_contacts(pair: ToothedPair, side: int) -> tuple[Array, ToothLoad, ToothLoad]:
    """The lengths rolled at which one flank on this side carries the whole load, and what that does to each wheel."""
    own, other, middle, first, last = pair.engagements(side)
    before, after = np.append(np.nan, last[:-1]), np.append(first[1:], np.nan)
    # With a contact ratio over 2 the two ends change places, and the whole load errs on the safe side.
    ends = np.clip([np.where(np.isnan(before), first, before), np.where(np.isnan(after), last, after)], first, last)
    rolled = np.linspace(ends[0], ends[1], _POINTS)
    # A span too short to hold a single contact is rated at the nearest one.
    outside = np.maximum(np.maximum(pair.start - rolled, rolled - pair.end), 0)
    kept = outside == outside.min()
    depth = side * (rolled - middle) / pair.first.flanks.rack.roll_per_depth
    own, other = (np.broadcast_to(index, kept.shape)[kept] for index in (own, other))
    return rolled[kept], _loaded(pair.first, own, depth[kept]), _loaded(pair.second, other, -depth[kept])


def _loaded(teeth: ToothedEdge, flank: Array, depth: Array) -> ToothLoad:
    flanks, sine = teeth.flanks[flank], math.sin(teeth.flanks.rack.pressure_angle)
    place, along = flanks.frame(depth)
    roots, radii = _critical_points(teeth)
    middle, chord = (roots[flank] + roots[flank ^ 1]) / 2, roots[flank] - roots[flank ^ 1]
    # The force is square to the flank, so its moment is the offset along the flank.
    moment, shear = abs(((place - middle) / along).real), abs((along / chord).imag) * abs(chord)
    slenderness = abs(chord) * shear / moment
    sharpness = abs(chord) / (2 * np.maximum(radii[flank], _SHARPEST_ROOT * flanks.rack.module))
    notch = (1.2 + 0.13 * slenderness) * np.maximum(sharpness, 1) ** (1 / (1.21 + 2.3 / slenderness))
    pitch_bend = flanks.curvature(depth)
    bend = pitch_bend * sine / (sine**2 - pitch_bend * depth)  # Euler and Savary's equation
    return ToothLoad(flank // 2, roots[flank], 6 * moment / abs(chord) ** 2 * notch, place, bend)


def _critical_points(teeth: ToothedEdge) -> tuple[Array, Array]:
    """On each fillet: the point of the 30° tangent, or the nearer end, and the radius of curvature there."""
    flanks, fillets, rack = teeth.flanks, teeth.fillets, teeth.flanks.rack
    wanted = values(flanks.pitch, flanks.center, 1) * 1j * np.exp(-1j * flanks.side * math.radians(30))

    def beyond(normal: Array) -> Array:
        return -flanks.side * np.angle(values(flanks.fillet, normal, 1) / wanted)

    first = rack.pressure_angle + np.maximum(fillets.resume - rack.form, 0)
    cut = flanks.fillet(Jet.variable(solve_within(beyond, first, np.full(len(flanks), math.pi / 2)), 2))
    cut_radius = abs(cut.d(1)) / abs((cut.d(2) / cut.d(1)).imag)
    start, direction = flanks.frame(fillets.form)
    turn = np.maximum(-flanks.side * np.angle(wanted / direction), 0)
    arm = (start - fillets.center) * np.exp(-1j * flanks.side * turn)
    is_cut = np.isnan(fillets.center)
    return np.where(is_cut, cut.value, fillets.center + arm), np.where(is_cut, cut_radius, abs(arm))
