"""The names of the model that plugins import."""

from centrode.model import (
    Analysis,
    Body,
    Check,
    Contact,
    Dimension,
    Hardware,
    Mechanism,
    Mesh,
    Part,
    Pivot,
    Preload,
    Scheme,
    Series,
    Sketch,
    Slide,
    cycle,
)

__all__ = [
    "Analysis",
    "Body",
    "Check",
    "Contact",
    "Dimension",
    "Hardware",
    "Mechanism",
    "Mesh",
    "Part",
    "Pivot",
    "Preload",
    "Scheme",
    "Series",
    "Sketch",
    "Slide",
    "cycle",
]
