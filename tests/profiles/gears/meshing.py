"""Tries the play of an exported pair as a fitter would: holds the driver, and moves its mate by hand."""

import numpy as np
import shapely
from scipy.interpolate import CubicSpline
from shapely import affinity


def contact_radius(files):
    """The driver's radius at the pitch point and its slope, from the poses alone."""
    phi = np.radians(files.inputs)
    # Differences of the rows would be a third of a degree off at the first row and the last.
    if "center_distance_mm" not in files.figures:
        travel = CubicSpline(phi, -files.position("driven").imag)
        return travel(phi, 1), travel(phi, 2)
    angle, distance = CubicSpline(phi, files.angle("driven")), files.position("driven").real
    ratio = angle(phi, 1)
    return distance * ratio / (1 + ratio), distance * angle(phi, 2) / (1 + ratio) ** 2


def nudged(files, row, radius, lift):
    """The driven part, moved on its bearing so that its pitch point rises by `lift`."""
    shape, pivot = files.placed("driven", row), files.position("driven")[row].real
    if "center_distance_mm" not in files.figures:
        return affinity.translate(shape, 0, lift)
    return affinity.rotate(shape, lift / (radius - pivot), origin=(pivot, 0), use_radians=True)


def assert_play(files, poses=12):
    """Either way, the mate slides half the backlash along the pitch curve, and a tooth stops it on its bearing."""
    teeth, slack = files.report["design"]["teeth"], 3 * files.tolerance
    alpha, (radius, slope) = np.radians(teeth["pressure_angle"]), contact_radius(files)
    half = files.figures["backlash_mm"] / 2
    for row in files.rows(poses):
        driver = files.placed("driver", row)
        shapely.prepare(driver)
        obliquity = np.arctan2(slope[row], radius[row])
        for way in (1, -1):
            # Only a share of the lift goes along the flank's normal, and the flank curves away a little.
            lift = (1.05 * half * np.cos(alpha) + slack) / np.cos(alpha - way * obliquity)
            assert driver.intersects(nudged(files, row, radius[row], way * lift)), f"no drive at {files.inputs[row]}"
            slide = way * (half - slack) * 1j * np.exp(-1j * obliquity)
            slid = affinity.translate(files.placed("driven", row), slide.real, slide.imag)
            assert half < slack or not driver.intersects(slid), f"tight at {files.inputs[row]}"
