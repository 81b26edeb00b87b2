"""The model of a machine: bodies and joints, the parts and hardware that realise them, and the verdicts on them.

Lengths are millimetres and points are complex numbers. Angles are radians unless their name ends in `_deg`.
"""

from centrode.model.check import Analysis, Check, Figure, Status, Stress
from centrode.model.drawing import Dimension, Series, Sketch
from centrode.model.hardware import Anchor, Hardware, Kit, Section, Spring, Step, Supply
from centrode.model.mechanism import LONGEST_STEP, Mechanism, cycle
from centrode.model.part import Boss, Part
from centrode.model.scheme import FRAME, Body, Contact, Mesh, Pivot, Preload, Scheme, Slide

__all__ = [
    "FRAME",
    "LONGEST_STEP",
    "Analysis",
    "Anchor",
    "Body",
    "Boss",
    "Check",
    "Contact",
    "Dimension",
    "Figure",
    "Hardware",
    "Kit",
    "Mechanism",
    "Mesh",
    "Part",
    "Pivot",
    "Preload",
    "Scheme",
    "Section",
    "Series",
    "Sketch",
    "Slide",
    "Spring",
    "Status",
    "Step",
    "Stress",
    "Supply",
    "cycle",
]
