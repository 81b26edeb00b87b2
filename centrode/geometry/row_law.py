"""The law through the rows of a table, as a draughtsman would draw it.

The smoothest curve through rows knows nothing of dwells, and swings where rows are few. So the law *rests* between
rows that are equal, or level within their bounds, and each stretch between two rests is fitted by itself. Where the
curve still leaves the range of two neighbouring rows with no peak to account for it, *guard* points hold it in, and it
is fitted again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from centrode.geometry.jet import Array, values
from centrode.geometry.smoothing import Barrier, misses, smooth_law
from centrode.geometry.spline import Spline

SAME_ANGLE = 1e-7
_MOST_RESTS = 40
# Rounding hides the start of a motion. One that leaves a rest as a cubic was already under way for about as long as
# it then takes to move by this many bounds.
_DEPARTED = 16
# Rows that are only level within their bounds show more of the start, so their rest gives up this share of that time.
_LEVEL_LEAD = 0.5
# A row is at the very value of a rest if it keeps within this share of its bound.
_FLAT = 0.002
# Two equal rows straddle a peak, and are no rest, if the rows before foretell them to this share of a step.
_FORETOLD = 0.7
# An acceleration at a rest that is under this share of the greatest is taken to start from zero.
_GENTLE_START = 0.25
# Beside level rows it also is, unless that makes the greatest acceleration more than this many times as great.
_GENTLE_COST = 1.12
# A gap is long if it is this many times a step beside it, and this share of the table.
_LONG_GAP, _LONG_SHARE = 3, 0.04
# Shares of the table's range: the swing that goes unheeded, and the highest peak that is believed between two rows.
_SLIGHT_SWING, _HIGHEST_PEAK = 0.001, 0.05
_MOST_PASSES = 5


class Rest(NamedTuple):
    start: float
    end: float
    value: float
    is_exact: bool = True
    """Whether its rows are equal, and not just level within their bounds."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Values that are each known `within` a bound, at strictly rising angles.

    With a `period` they repeat, higher by `advance` each time.
    """

    at: Array
    data: Array
    within: Array
    period: float | None = None
    advance: float = 0.0

    @staticmethod
    def merged(at: Array, data: Array, within: Array, period: float | None, advance: float) -> Rows:
        """From rows in any order. Those at one angle become one, with the bounds that they have in common."""
        order = np.argsort(at, kind="stable")
        at, data, within = at[order], data[order], within[order]
        (firsts,) = np.nonzero(np.diff(at, prepend=-np.inf) > SAME_ANGLE)
        low, high = np.maximum.reduceat(data - within, firsts), np.minimum.reduceat(data + within, firsts)
        agree = np.maximum.reduceat(data, firsts) == np.minimum.reduceat(data, firsts)
        half = np.maximum((high - low) / 2, 5e-4 * within[firsts])
        return Rows(at[firsts], np.where(agree, data[firsts], (low + high) / 2), half, period, advance)

    def repeated(self, before: int, after: int) -> Rows:
        """With so many rows of the periods on either side, as rows that do not repeat."""
        if not self.period:
            return self
        laps, index = np.divmod(np.arange(-before, len(self.at) + after), len(self.at))
        return Rows(self.at[index] + laps * self.period, self.data[index] + laps * self.advance, self.within[index])

    @cached_property
    def gaps(self) -> Gaps:
        rows = self.repeated(1, 2)
        widths, slopes = np.diff(rows.at), np.diff(rows.data) / np.diff(rows.at)
        inner = slice(1, -1) if self.period else slice(None)
        if not self.period:
            widths, slopes = np.pad(widths, 1, mode="edge"), np.pad(slopes, 1, mode="edge")
        before, own, after = slopes[:-2], slopes[1:-1], slopes[2:]
        is_long = widths[1:-1] > np.maximum(_LONG_GAP * np.minimum(widths[:-2], widths[2:]), _LONG_SHARE * widths.sum())
        # A parabola that peaks in a gap rises by a quarter of the width times the lesser slope that leads there.
        peak = 0.35 * widths[1:-1] * np.median(abs(np.array([before, own, after])), axis=0)
        peak = np.where((before * own < 0) | (own * after < 0) | (before * after < 0), peak, 0)
        peak = np.minimum(peak, _HIGHEST_PEAK * np.ptp(self.data))
        at, data, within = rows.at[inner], rows.data[inner], rows.within[inner]
        spread = abs(np.diff(data)) / 2 + np.maximum(within[:-1], within[1:])
        return Gaps(at[:-1], widths[1:-1], (data[:-1] + data[1:]) / 2, spread, peak, is_long)


class Gaps(NamedTuple):
    """From each row to the next."""

    start: Array
    width: Array
    middle: Array
    spread: Array
    """How far the two rows, with their bounds, reach from their `middle` value."""
    peak: Array
    """How much further a peak between them may reach."""
    is_long: Array


def law_through(rows: Rows) -> tuple[Spline, Array]:
    """The law, and the angles at which those long gaps start in which it had to be held."""
    rests, gaps, slight = _rests(rows), rows.gaps, _SLIGHT_SWING * np.ptp(rows.data)
    guarded = np.zeros(len(gaps.start), dtype=bool)
    (wide,) = np.nonzero(gaps.width > gaps.width.sum() / 2000)
    probes = gaps.start[wide, None] + gaps.width[wide, None] * np.linspace(0, 1, 12)[1:-1]
    allowed = (gaps.spread + gaps.peak + slight + np.median(rows.within))[wide]
    for _ in range(_MOST_PASSES):
        law = _law_with_rests(_with_guards(rows, guarded, slight), rests, float(np.median(rows.within)))
        swings = wide[(abs(values(law, probes) - gaps.middle[wide, None]) > allowed[:, None]).any(axis=1)]
        if guarded[swings].all():
            break
        guarded[swings] = True
    return law, gaps.start[guarded & gaps.is_long]


def _with_guards(rows: Rows, guarded: Array, slight: float) -> Rows:
    gaps, columns = rows.gaps, [(rows.at, rows.data, rows.within)]
    for is_long, count in ((False, 7), (True, 31)):
        (chosen,) = np.nonzero(guarded & (gaps.is_long == is_long))
        shares = (1 - np.cos(np.linspace(0, np.pi, count + 2)[1:-1])) / 2
        at = gaps.start[chosen, None] + gaps.width[chosen, None] * shares
        reach = gaps.spread[chosen] + slight / 4 + (0 if is_long else gaps.peak[chosen])
        columns.append((at.ravel(), np.repeat(gaps.middle[chosen], count), np.repeat(reach, count)))
    at, data, within = map(np.concatenate, zip(*columns, strict=True))
    order = np.argsort(at)
    return Rows(at[order], data[order], within[order], rows.period, rows.advance)


def _rests(rows: Rows) -> list[Rest]:
    """In order. With a period they start within the first."""
    if rows.advance or not np.ptp(rows.data):
        return []
    count = len(rows.at) if rows.period else 0
    long = rows.repeated(count, 2 * count)
    own, extent = range(count, count + len(rows.at)), rows.gaps.width.sum()
    found = [_level_rest(long, first, last, extent) for first, last in _level_runs(long, own)]
    for first, last in _equal_runs(long, own):
        if leads := _leads(long, first, last, long.data[first], extent):
            found.append(Rest(long.at[first] + leads[0], long.at[last] - leads[1], long.data[first]))
    rests: list[Rest] = []
    for rest in filter(None, found):
        laps = (rest.start - rows.at[0]) // rows.period * rows.period if rows.period else 0.0
        shifts = laps + (rows.period or 0.0) * np.array([-1, 0, 1])
        if not any(((rest.start <= other.end + shifts) & (other.start + shifts <= rest.end)).any() for other in rests):
            rests.append(rest._replace(start=rest.start - laps, end=rest.end - laps))
    return sorted(rests)


def _equal_runs(rows: Rows, own: range) -> Array:
    """The first and last row of the longest runs of equal rows that start among the `own`."""
    runs = np.flatnonzero(np.diff(np.pad(abs(np.diff(rows.data)) <= 1e-12 * np.ptp(rows.data), 1))).reshape(-1, 2)
    runs = runs[(runs[:, 0] >= own.start) & (runs[:, 0] < own.stop)]
    return runs[np.argsort(rows.at[runs[:, 0]] - rows.at[runs[:, 1]], kind="stable")[:_MOST_RESTS]]


def _level_runs(rows: Rows, own: range) -> Iterator[tuple[int, int]]:
    """The same for runs whose bounds have a value in common."""
    # Entry k has the common bounds of the 2^k rows from each row on. No run passes the last row.
    common = [(np.append(rows.data - rows.within, np.inf), np.append(rows.data + rows.within, -np.inf))]
    if common[0][0][:-1].max() < common[0][1][:-1].min():
        return
    while (common[-1][0] < common[-1][1]).any():
        (low, high), step = common[-1], 2 ** (len(common) - 1)
        common.append((np.maximum(low, np.roll(low, -step)), np.minimum(high, np.roll(high, -step))))
    firsts = np.array(own)
    ends, low, high = firsts, np.full(len(own), -np.inf), np.full(len(own), np.inf)
    for k, (lows, highs) in reversed(list(enumerate(common))):
        raised, lowered = np.maximum(low, lows[ends]), np.minimum(high, highs[ends])
        fits = raised < lowered
        ends, low, high = ends + fits * 2**k, np.where(fits, raised, low), np.where(fits, lowered, high)
    widths = rows.at[ends - 1] - rows.at[firsts]
    for _ in range(_MOST_RESTS):
        if not widths[best := widths.argmax()] > 0:
            return
        yield int(firsts[best]), int(ends[best] - 1)
        widths[(firsts < ends[best] - 1) & (ends - 1 > firsts[best])] = 0


def _level_rest(rows: Rows, first: int, last: int, extent: float) -> Rest | None:
    """The rest in a run of level rows, unless they are simply equal.

    The longest run climbs into the motion at both ends, so the value is taken from its middle.
    """
    at, quarter = rows.at[first : last + 1], (rows.at[last] - rows.at[first]) / 4
    inner = np.searchsorted(at, at[0] + quarter, side="right") - 1, np.searchsorted(at, at[-1] - quarter)
    first, last = first + int(inner[0]), first + int(inner[1])
    data, within = rows.data[first : last + 1], 0.999 * rows.within[first : last + 1]
    value = float(np.clip(data[0] + (data - data[0]).mean(), (data - within).max(), (data + within).min()))
    is_off = np.pad(abs(rows.data - value) >= rows.within, 1, constant_values=True)
    first, last = first - int(is_off[first::-1].argmax()), last + int(is_off[last + 2 :].argmax())
    if np.ptp(rows.data[first : last + 1]) <= 1e-12 * np.ptp(rows.data):
        return None
    if not (leads := _leads(rows, first, last, value, extent)):
        return None
    start, end = (
        _level_end(rows, row, way, value, lead) for row, way, lead in zip((first, last), (-1, 1), leads, strict=True)
    )
    return Rest(start, end, value, is_exact=False) if start < end else None


def _level_end(rows: Rows, row: int, way: int, value: float, lead: float) -> float:
    """Where a rest ends, from the last level `row` on the side `way`. Rows that lean into the motion are left out."""
    if not lead:
        return float(rows.at[row])
    side = np.sign(rows.data[row + way] - value)
    back, leans = abs(rows.at[row::-way] - rows.at[row]), side * (rows.data[row::-way] - value) / rows.within[row::-way]
    first = int((leans < _FLAT).argmax())
    # Rows without noise show the very start.
    is_clean = (abs(leans[first:][back[first:] <= back[first] + lead]) < _FLAT).all()
    return float(rows.at[row] - way * np.clip(back[first], 0 if is_clean else _LEVEL_LEAD * lead, lead))


def _leads(rows: Rows, first: int, last: int, value: float, extent: float) -> list[float] | None:
    """For how long the law may be moving at each end of a run of rows. None if it need not stand still at all."""
    if last == first + 1 and _foretells(rows, first, -1) and _foretells(rows, last, 1):
        return None
    length, leads = float(rows.at[last] - rows.at[first]), []
    for row, way in ((first, -1), (last, 1)):
        departed = abs(rows.data[row::way] - value) > _DEPARTED * rows.within[row::way]
        steps = int(departed.argmax()) if departed.any() else len(departed) - 1
        leads.append(abs(float(rows.at[row + way * steps] - rows.at[row])) if steps > 1 else 0.0)
    if length < 1.5 * sum(leads):
        # Rounding also makes rows equal, but only someone who means a dwell leaves rows out.
        widths = np.diff(rows.at[max(first - 1, 0) : last + 2])
        if np.diff(rows.at[first : last + 1]).max() <= max(_LONG_GAP * widths.min(), _LONG_SHARE * extent):
            return None
        leads = [min(lead, length / 3) for lead in leads]
    return leads


def _foretells(rows: Rows, row: int, way: int) -> bool:
    """Whether the parabola through a row and two more on one side of it leads to its neighbour on the other."""
    at, data = rows.at[row::way][:3] - rows.at[row], rows.data[row::way][:3] - rows.data[row]
    if len(at) < 3:
        return False
    foretold = np.polyval(np.polyfit(at, data, 2), rows.at[row - way] - rows.at[row])
    return bool(abs(foretold) < _FORETOLD * abs(data[1]))


def _law_with_rests(rows: Rows, rests: list[Rest], usual: float) -> Spline:
    if not rests:
        return smooth_law(rows.at, rows.data, rows.within, period=rows.period, advance=rows.advance, usual=usual)
    long, stretches = rows.repeated(0, 2 * len(rows.at)), []
    if not rows.period and rests[0].start > rows.at[0]:
        stretches.append(_stretch(long, None, rests[0], usual))
    again = rests[0]._replace(start=rests[0].start + rows.period) if rows.period else None
    for rest, following in zip(rests, [*rests[1:], again], strict=True):
        stretches.append(Spline(np.array([rest.start, rest.end]), np.array([[rest.value]] + [[0.0]] * 5)))
        if following or rest.end < rows.at[-1]:
            stretches.append(_stretch(long, rest, following, usual))
    knots = np.concatenate([*(stretch.knots[:-1] for stretch in stretches), stretches[-1].knots[-1:]])
    return Spline(knots, np.hstack([stretch.coefficients for stretch in stretches]), bool(rows.period))


def _stretch(rows: Rows, before: Rest | None, after: Rest | None, usual: float) -> Spline:
    """The motion from one rest to the next, or to a free end. Its acceleration jumps only if the rows show that."""
    low, high = before.end if before else -np.inf, after.start if after else np.inf
    inner = (rows.at > low + SAME_ANGLE) & (rows.at < high - SAME_ANGLE)
    pin = max(1e-3 * usual, 1e-9 * abs(rows.data).max())
    first, last = ([(at, rest.value, pin)] if rest else [] for at, rest in ((low, before), (high, after)))
    own = np.column_stack([rows.at[inner], rows.data[inner], rows.within[inner]])
    at, data, within = np.vstack([*first, own, *last]).T
    barriers = [_barrier(at[::way], data[::way], within[::way]) for way, rest in ((1, before), (-1, after)) if rest]

    def meets_rows(law: Spline) -> bool:
        return bool((misses(law, at, data) <= 1.001 * within + pin).all())

    def fit(is_gentle: Array) -> tuple[Spline, Array]:
        """With the size of its acceleration at each knot."""
        ends = 1 + int(is_gentle[0]) if before else 0, 1 + int(is_gentle[1]) if after else 0
        smoothed = partial(smooth_law, at, data, within, period=None, usual=usual, still=ends)
        law = smoothed()
        if any(_crosses(law, barrier, pin) for barrier in barriers) and meets_rows(held := smoothed(barriers=barriers)):
            law = held
        return law, abs(values(law, law.knots, 2))

    if (within[1:-1] < 100 * usual).sum() < 3:
        return fit(np.array([True, True]))[0]
    law, bends = fit(np.array([False, False]))
    is_gentle = bends[[0, -1]] < _GENTLE_START * bends.max()
    may_be_gentle = is_gentle | [bool(rest and not rest.is_exact) for rest in (before, after)]
    if (may_be_gentle != is_gentle).any():
        gentle, gentle_bends = fit(may_be_gentle)
        if meets_rows(gentle) and gentle_bends.max() < _GENTLE_COST * bends.max():
            return gentle
    return fit(is_gentle)[0] if is_gentle.any() else law


def _barrier(at: Array, data: Array, within: Array) -> Barrier:
    """A motion leaves the rest at the first row in one direction only: that of the first row that is clear of it."""
    clear = int((abs(data - data[0]) > within + within[0]).argmax())
    return Barrier(min(at[0], at[clear]), max(at[0], at[clear]), data[0], np.sign(data[clear] - data[0]))


def _crosses(law: Spline, barrier: Barrier, slight: float) -> bool:
    beyond = barrier.side * (barrier.value - values(law, np.linspace(barrier.start, barrier.end, 65)))
    return bool(beyond.max() > slight)
