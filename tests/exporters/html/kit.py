"""A small kit made by hand: an arm on a base, with a screw, a sleeve and a nut for its pivot, and a spring."""

from centrode.geometry.contour import Region
from centrode.geometry.motion import carried, fixed, turning
from centrode.geometry.shapes import circle, polygon
from centrode.model import Anchor, Hardware, Kit, Mechanism, Part, Section, Spring, Step, cycle

_TURNING = turning(lambda t: t)


def _rectangle(low, high):
    return polygon([low, complex(high.real, low.imag), high, complex(low.real, high.imag)])


def small_kit(**changes):
    pivot = {"on": "base", "joint": "O"}
    fields = {
        "name": "Arm",
        "parts": [
            Part("base", Region(_rectangle(-50 - 50j, 90 + 50j), [circle(2.15), circle(2, 80)]), fixed(), 6),
            Part("arm", Region(_rectangle(-10 - 10j, 40 + 10j), [circle(4.1), circle(2, 30)]), _TURNING, 5, 7),
        ],
        "inputs": cycle(),
        "hardware": [
            Hardware("screw", "screw", 4, 20, 0, fixed(), head=[Section(-4, 4, 7)], item="M4 × 20", **pivot),
            Hardware("sleeve", "sleeve", 8, 7, 6, fixed(), 4.2, item="Sleeve 8 × 7", **pivot),
            Hardware("nut", "nut", 12, 4, 13, fixed(), 4, item="Nut M4", **pivot),
            Hardware("post-1", "post", 4, 30, 0, fixed(80), on="base", at=80, item="Pin 4 × 30", joint="P"),
            Hardware(
                "post-2", "post", 4, 30, 7, carried(fixed(30), _TURNING), on="arm", at=30, item="Pin 4 × 30", joint="Q"
            ),
        ],
        "springs": [
            Spring("spring", (Anchor("base", 80, "post-1"), Anchor("arm", 30, "post-2")), 26, 8, 1, 40, "Spring")
        ],
        "kit": Kit(
            "base",
            "arm",
            [
                Step("Lay out the base.", ["base", "post-1"]),
                Step("Push the screw up through it.", ["screw"]),
                Step("Add the sleeve and the arm.", ["sleeve", "arm", "post-2"]),
                Step("Tighten the nut, and hook on the spring.", ["nut", "spring"]),
            ],
        ),
    }
    return Mechanism(**fields | changes)
