import numpy as np
import pytest

from centrode.exporters.units import Units

INCH = Units.of_design({"units": "in", "name": "the 5 mm plate", "parts": {"arm 12 mm": {}}})


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("A wall of 3.175 mm at 30°.", "A wall of 0.125 in at 30°."),
        ("It is 3.17 mm at (-25.4, 50.8) mm.", "It is 0.125 in at (-1, 2) in."),
        ("From 6.35 to 127 mm, on 254 × 260 mm.", "From 0.25 to 5 in, on 10 × 10.24 in."),
        ("Set it to 12 mm or more, or to 12 mm or less.", "Set it to 0.473 in or more, or to 0.472 in or less."),
        ("Make it at least 12 mm, and no wider than 20 mm.", "Make it at least 0.473 in, and no wider than 0.787 in."),
        ("Within 2.54e-05 mm of 645.16 mm² and 25.4 mm/rad.", "Within 1e-06 in of 1 in² and 1 in/rad."),
        ("Set parts.link2.bore to 25.4 mm.", "Set parts.link2.bore to 1 in."),
        ("The bore of the 5 mm plate is 25.4 mm.", "The bore of the 5 mm plate is 1 in."),
        ("arm 12 mm and '7 mm.csv' are 25.4 mm apart.", "arm 12 mm and '7 mm.csv' are 1 in apart."),
        ("A cam's 25.4 mm and a roller's 0 mm; 15 N/mm.", "A cam's 1 in and a roller's 0 in; 15 N/mm."),
    ],
)
def test_messages_are_shown_in_inches_but_names_stay(message, shown):
    assert INCH.text(message) == shown
    assert Units().text(message) == message


def test_only_lengths_among_the_figures_are_converted():
    assert INCH.quantity(50.8, "mm") == (2, "in")
    assert INCH.quantity(1.0, "1/mm") == (pytest.approx(25.4), "1/in")
    assert INCH.quantity(np.array([25.4]), "mm/rad")[0].tolist() == [1]
    assert [INCH.quantity(30, "°"), INCH.quantity(None, "mm")] == [(30, "°"), (None, "in")]
