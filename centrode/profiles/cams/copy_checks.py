"""The checks of a copier: whether its stylus can follow, and how well the workpiece comes out."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from centrode.advice import advised
from centrode.geometry.jet import Array, values
from centrode.geometry.routes import tightest_bend
from centrode.model import Check, Status
from centrode.profiles.cams.copy_errors import NOTICEABLE, Copy, Depths
from centrode.profiles.cams.limits import Limit
from centrode.settings import FINEST_TOLERANCE, Output
from centrode.wording import at_angle, rounded_down

# A shoulder that is square to within this many degrees does not overhang.
_SQUARE = 90.01
# A workpiece that is off by more tolerances than this is worse than its designer expects.
_MAGNIFIED = 4.0


@dataclass(frozen=True, eq=False)
class CopierChecks:
    copy: Copy
    rows: Array
    """The cutter's station at each input."""
    unit: float

    @property
    def _tolerance(self) -> float:
        return self.copy.machine.toolpath.tolerance

    def _input_at(self, station: float) -> float:
        return float(self.copy.machine.inputs[abs(self.rows - station).argmin()])

    def _at_worst(self, depths: Depths, code: str, status: Status, message: str, limit: float, remedy: str) -> Check:
        station = depths.station[depths.worst]
        place, at = complex(values(self.copy.machine.seen, station)), math.degrees(self._input_at(station))
        return Check(code, status, message, depths.deepest, limit, remedy, at, "copier", place, unit="mm")

    def undercut(self, gouge: Depths, *, follows: bool) -> Check:
        limit = float(NOTICEABLE * self._tolerance / abs(self.copy.gain[gouge.worst]))
        if follows:
            message = f"The stylus follows all of its path, and the cutter gouges by under {limit:.2g} mm."
            return Check("undercut", "pass", message, gouge.deepest, limit, unit="mm")
        message = (
            f"The stylus cannot follow at input {at_angle(self._input_at(gouge.station[gouge.worst]))}: it is larger "
            "than a bend of its path, so the copier is undercut and the cutter would gouge the workpiece by "
            f"{gouge.places(min(limit, gouge.deepest / 2))}."
        )
        return self._at_worst(gouge, "undercut", "fail", message, limit, general_remedy(self.copy))

    def stock(self) -> Check:
        stock, limit = self.copy.stock, NOTICEABLE * self._tolerance
        if stock.deepest <= limit:
            message = f"The cutter reaches all of the workpiece, to within {limit:.2g} mm."
            return Check("stock", "pass", message, stock.deepest, limit, unit="mm")
        message = (
            "The cutter is larger than a hollow of the workpiece, and would gouge if it went in. "
            f"It is kept out, and leaves stock: {stock.places(limit)}."
        )
        hollow = tightest_bend(self.copy.profile.chain, -1, self._tolerance)
        remedy = "Finish those places with a smaller tool, or round them in the workpiece."
        check = self._at_worst(stock, "stock", "warn", message, limit, remedy)
        fits = self._tolerance < hollow < self.copy.cutter
        return advised(check, {"cutter_radius": rounded_down(hollow / self.unit)}) if fits else check

    def magnification(self, sinking: Array) -> Check:
        """The tolerance holds on the copier. One that is smaller than its workpiece passes its errors on enlarged.

        A tolerance finer than the usual one is the cure for that, so it does not lower the limit.
        """
        error = float(abs(sinking / self.copy.gain).max())
        limit = _MAGNIFIED * max(self._tolerance, Output().tolerance)
        message = f"The copier's tolerance of {self._tolerance:g} mm puts the cutter up to {error:.2g} mm off its path."
        if error <= limit:
            return Check("magnification", "pass", message, error, limit, unit="mm")
        check = Check("magnification", "warn", message, error, limit, "Use a larger scale.", unit="mm")
        finer = _MAGNIFIED * Output().tolerance * float(abs(self.copy.gain).min()) / NOTICEABLE
        if finer < 1.1 * FINEST_TOLERANCE:
            return check
        check = advised(check, {"output.tolerance": rounded_down(finer / self.unit, 2)})
        return replace(check, remedy=f"{check.remedy} Have the copier cut that closely, or else use a larger scale.")

    def pressure(self, limit: Limit) -> Check:
        angles, machine = self.copy.pressure_angle, self.copy.machine
        angle, at = float(angles.max()), self._input_at(machine.toolpath.stations[angles.argmax()])
        status = "fail" if angle > _SQUARE else limit.status(min(angle, 90) / limit.value - 1)
        message = f"The pressure angle reaches {angle:.1f}° at input {at_angle(at)}; {limit.name} is {limit.value:g}°."
        easier = "a longer travel, or " if machine.travel and angle < 89 else ""
        remedy = f'The feed must slow or pause there. Use {easier}motion = "fixed", which has no slide to jam.'
        if angle > _SQUARE:
            remedy = 'The edge overhangs there, so a stylus on a slide cannot follow it. Use motion = "fixed".'
        return Check(
            "pressure-angle", status, message, angle, limit.value, remedy, math.degrees(at), "copier", unit="°"
        )


def general_remedy(copy: Copy) -> str:
    """For a stylus that cannot follow."""
    return f"Use a smaller stylus_radius and a {'longer travel' if copy.machine.travel else 'larger scale'}."
