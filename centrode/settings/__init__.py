"""The tables that every kind of design has: `[stock]`, `[parts.NAME]`, `[kit]` and `[output]`."""

from centrode.settings.kit import KitOptions
from centrode.settings.output import COARSEST_TOLERANCE, FINEST_TOLERANCE, Output
from centrode.settings.parts import Keyway, PartOptions
from centrode.settings.plates import Plates
from centrode.settings.process import PROCESSES, Process
from centrode.settings.stock import MATERIALS, Material, Stock

__all__ = [
    "COARSEST_TOLERANCE",
    "FINEST_TOLERANCE",
    "MATERIALS",
    "PROCESSES",
    "Keyway",
    "KitOptions",
    "Material",
    "Output",
    "PartOptions",
    "Plates",
    "Process",
    "Stock",
]
