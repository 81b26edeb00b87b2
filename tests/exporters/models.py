"""Mechanisms made by hand, so that the drawing is tested apart from any kind."""

from dataclasses import replace

import numpy as np

from centrode.geometry.contour import Region
from centrode.geometry.jet import cis
from centrode.geometry.motion import fixed, sliding, turning
from centrode.geometry.shapes import circle
from centrode.model import Check, Contact, Hardware, Mechanism, Part, Series, Sketch, cycle
from centrode.verify.verdict import inspect

WARNING = Check("steep", "warn", "It is steep at 123°.", 31.5, 30, "Make it larger.", 123.0, "disc", 26 + 0j)


def roller_centre(t):
    """On +x, 30 from the middle of a disc whose eccentricity is 6."""
    middle = 6 * cis(t)
    return middle.real + (900 - middle.imag**2) ** 0.5


def disc_and_roller(inputs=None, **changes):
    """An eccentric disc of radius 20 and a roller of radius 10, which touch."""
    inputs = cycle() if inputs is None else inputs
    lift = 6 * np.cos(inputs) + np.sqrt(900 - 36 * np.sin(inputs) ** 2) - 24
    mechanism = Mechanism(
        name="Disc and roller",
        kind="hand-made",
        parts=[
            Part("disc", Region(circle(20, 6), [circle(3)]), turning(lambda t: t), 5, bore=6),
            Part("roller", Region(circle(10)), sliding(roller_centre), 5),
            Part("blank", Region(circle(28)), None, 5),
        ],
        inputs=inputs,
        contacts=[Contact("disc", "roller")],
        figures={"stroke_mm": 12.0, "pressure_angle_max_deg": 11.537, "self_locking": False},
        checks=[WARNING],
        curves=[Series("lift_mm", lift, limits=(13.0,), spans_deg=((350.0, 370.0),))],
        joints={"B": 24 + lift + 0j},
        sketches=[
            Sketch("pitch", 6 + 30 * np.exp(1j * cycle()), "disc"),
            Sketch("centrode", np.array([0, 5j, np.nan, 10j, 1e30j, 15j, 20j])),
        ],
        hardware=[Hardware("shaft", "pin", 5, 12, -2, fixed())],
        design={"kind": "hand-made", "disc": {"radius": 20.0}},
    )
    return inspect(replace(mechanism, **changes))
