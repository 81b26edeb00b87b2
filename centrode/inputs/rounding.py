"""How far rounding may have moved each number of a column, as far as the digits tell."""

from __future__ import annotations

import numpy as np

from centrode.geometry.jet import Array

FINEST_SHARE = 1e-9
"""No fit is asked to come closer than this share of the largest value."""

# Round numbers in a list this short were chosen, not measured, and the curve should pass through them.
_MOST_CHOSEN_ROWS = 25
_COARSE_SHARE = 0.005


def rounding(numbers: Array) -> Array:
    """Half a unit of the last digit, whether the column keeps a number of decimals or of significant digits.

    Only the values count, since a spreadsheet adds and drops zeros at the end as it pleases.
    """
    size = abs(numbers).max() or 1.0
    magnitude = np.floor(np.log10(np.maximum(abs(numbers), 1e-13 * size)))
    decimals = np.full(len(numbers), 16)
    for count in range(15, -1, -1):
        decimals[abs(np.round(numbers, count) - numbers) <= 1e-14 * size] = count
    # Most rows speak for the column, so that neither a long dwell at zero nor one longer number does.
    distinct = np.unique(numbers, return_index=True)[1]
    usual_decimals, usual_digits = (
        np.quantile(counts[distinct], 0.9, method="higher") for counts in (decimals, decimals + magnitude)
    )
    kept = np.maximum(np.minimum(usual_decimals, usual_digits - magnitude), decimals)
    return np.asarray(np.maximum(0.5 * 10.0**-kept, FINEST_SHARE * size))


def allowance(numbers: Array, *, written_decimals: int) -> Array:
    """The rounding, except where round numbers look meant: in a short list, or written out as in 12.000."""
    bounds, finest = rounding(numbers), FINEST_SHARE * (abs(numbers).max() or 1.0)
    if np.median(bounds) < min(0.5, _COARSE_SHARE * np.ptp(numbers)):
        return bounds
    meant = 0.0 if len(numbers) <= _MOST_CHOSEN_ROWS else 0.5 * 10.0**-written_decimals
    return np.asarray(np.maximum(np.minimum(bounds, meant), finest))
