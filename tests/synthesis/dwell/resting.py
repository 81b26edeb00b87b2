"""Measures a dwell on the rows of motion.csv alone."""

import numpy as np


def output_of(files):
    """The output's travel along its guide, or its angle."""
    if "swing_deg" in files.figures:
        return np.degrees(files.angle("output"))
    moved = files.position("output") - files.position("output")[0]
    return (moved * np.exp(-1j * np.angle(moved[abs(moved).argmax()]))).real


def longest_rest(output, around, accuracy):
    """In rows: the longest run that holds the row `around`, and whose range is within the band."""
    turn, band = output[:-1], accuracy * np.ptp(output)
    after, before = (turn[(around + way * np.arange(len(turn))) % len(turn)] for way in (1, -1))
    high = np.maximum(*np.meshgrid(np.maximum.accumulate(after), np.maximum.accumulate(before)))
    low = np.minimum(*np.meshgrid(np.minimum.accumulate(after), np.minimum.accumulate(before)))
    return int(np.sum(np.nonzero(high - low <= band), axis=0).max())


def assert_rests(files):
    """The stroke and the dwell are as reported, to within the rows' spacing."""
    output, figures, step = output_of(files), files.figures, files.inputs[1]
    assert np.isclose(np.ptp(output), figures.get("swing_deg") or figures["stroke_mm"], rtol=2e-3)
    crank = np.unwrap(np.angle(files.position("A") - files.position("O")))
    around = int(abs(np.exp(1j * crank) - np.exp(1j * np.radians(figures["position_deg"]))).argmin())
    accuracy = figures.get("accuracy") or files.report["design"]["accuracy"]
    # The rows see a little less of the stroke than there is, and a ripple may just fill the band.
    assert step * longest_rest(output, around, 1.002 * accuracy) >= figures["dwell_deg"] - 2 * step
    assert step * longest_rest(output, around, 0.998 * accuracy) <= figures["dwell_deg"] + step
