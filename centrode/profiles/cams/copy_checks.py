"""The verdicts on a copier: whether its stylus can follow, and how well the workpiece comes out."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from centrode.geometry.jet import Array, values
from centrode.geometry.routes import tightest_bend
from centrode.model import Check, Status
from centrode.profiles.cams.copy_errors import NOTICEABLE, Copy, Flaws
from centrode.profiles.cams.limits import Limit
from centrode.settings import FINEST_TOLERANCE
from centrode.wording import at_angle, rounded_down

# A shoulder that is square to within this many degrees does not overhang.
_SQUARE = 90.01
# A workpiece that is off by more tolerances than this is worse than its designer expects.
_MAGNIFIED = 4.0


@dataclass(frozen=True, eq=False)
class Verdicts:
    copy: Copy
    rows: Array
    """The cutter's station at each input."""
    unit: float

    @property
    def _tolerance(self) -> float:
        return self.copy.machine.course.tolerance

    def _input_at(self, station: float) -> float:
        return float(self.copy.machine.inputs[abs(self.rows - station).argmin()])

    def _at_worst(self, flaws: Flaws, code: str, status: Status, message: str, limit: float, remedy: str) -> Check:
        station = flaws.station[flaws.worst]
        place, at = complex(values(self.copy.machine.seen, station)), math.degrees(self._input_at(station))
        return Check(code, status, message, flaws.deepest, limit, remedy, at, "copier", place)

    def undercut(self, gouge: Flaws, remedy: Callable[[], str], *, follows: bool) -> Check:
        limit = float(NOTICEABLE * self._tolerance / abs(self.copy.gain[gouge.worst]))
        if follows:
            message = f"The stylus follows all of its path, and the cutter gouges by under {limit:.2g} mm."
            return Check("undercut", "pass", message, gouge.deepest, limit)
        message = (
            f"The stylus cannot follow at input {at_angle(self._input_at(gouge.station[gouge.worst]))}: it is larger "
            "than a bend of its path, so the copier is undercut and the cutter would gouge the workpiece by "
            f"{gouge.places(min(limit, gouge.deepest / 2))}."
        )
        return self._at_worst(gouge, "undercut", "fail", message, limit, remedy())

    def stock(self) -> Check:
        stock, limit = self.copy.stock, NOTICEABLE * self._tolerance
        if stock.deepest <= limit:
            message = f"The cutter reaches all of the workpiece, to within {limit:.2g} mm."
            return Check("stock", "pass", message, stock.deepest, limit)
        message = (
            "The cutter is larger than a hollow of the workpiece, and would gouge if it went in. "
            f"It is kept out, and leaves stock: {stock.places(limit)}."
        )
        hollow = tightest_bend(self.copy.profile.chain, -1, self._tolerance)
        remedy = "Finish those places with a smaller tool, or round them in the workpiece."
        if self._tolerance < hollow < self.copy.cutter:
            remedy = f"Set cutter_radius = {rounded_down(hollow / self.unit):g} or less to fit the tightest bend."
        return self._at_worst(stock, "stock", "warn", message, limit, remedy)

    def magnification(self, sinking: Array, *, tolerance_given: bool) -> Check:
        """The tolerance holds on the copier. One that is smaller than its workpiece passes its errors on enlarged."""
        error, limit = float(abs(sinking / self.copy.gain).max()), _MAGNIFIED * self._tolerance
        message = f"The copier's tolerance of {self._tolerance:g} mm puts the cutter up to {error:.2g} mm off its path."
        finer = rounded_down(max(self._tolerance**2 / max(error, limit), FINEST_TOLERANCE * 1.1) / self.unit, 2)
        remedy = f"Set output.tolerance = {finer:g}, and have the copier cut that closely, or use a larger scale."
        if tolerance_given:
            return Check("magnification", "pass", message, error)
        return Check("magnification", "pass" if error <= limit else "warn", message, error, limit, remedy)

    def pressure(self, limit: Limit) -> Check:
        angles, machine = self.copy.pressure_angle, self.copy.machine
        angle, at = float(angles.max()), self._input_at(machine.course.stations[angles.argmax()])
        status = "fail" if angle > _SQUARE else limit.status(min(angle, 90) / limit.value - 1)
        message = f"The pressure angle reaches {angle:.1f}° at input {at_angle(at)}; {limit.name} is {limit.value:g}°."
        easier = "a longer travel, or " if machine.travel and angle < 89 else ""
        remedy = f'The feed must slow or pause there. Use {easier}motion = "fixed", which has no slide to jam.'
        if angle > _SQUARE:
            remedy = 'The edge overhangs there, so a stylus on a slide cannot follow it. Use motion = "fixed".'
        return Check("pressure-angle", status, message, angle, limit.value, remedy, math.degrees(at), "copier")
