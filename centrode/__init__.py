"""Centrode turns a wanted motion into parts that can be made.

    mechanism = centrode.load("design.toml").build()
    centrode.export(mechanism, "out", to=["dxf", "step"])

Names load when they are first used, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from centrode.design import Design, load
    from centrode.errors import CentrodeError, ExportError, InputError, MechanismError
    from centrode.exporters.folder import export
    from centrode.mechanism import Check, Mechanism, Part
    from centrode.profiles.cams.cam import Cam
    from centrode.profiles.cams.copier import Copier
    from centrode.profiles.cams.eccentric import Eccentric
    from centrode.profiles.dwell.dwell_linkage import DwellLinkage
    from centrode.profiles.gears.friction_pair import FrictionPair
    from centrode.profiles.gears.gear_pair import GearPair
    from centrode.profiles.guides.rolling_guide import RollingGuide
    from centrode.profiles.linkages.four_bar import FourBar
    from centrode.profiles.linkages.linkage import Linkage
    from centrode.profiles.linkages.slider_crank import SliderCrank
    from centrode.profiles.linkages.slotted_link import SlottedLink
    from centrode.profiles.linkages.variable_structure import VariableStructure

_HOMES = {
    "Cam": "profiles.cams.cam",
    "CentrodeError": "errors",
    "Check": "mechanism",
    "Copier": "profiles.cams.copier",
    "Design": "design",
    "DwellLinkage": "profiles.dwell.dwell_linkage",
    "Eccentric": "profiles.cams.eccentric",
    "ExportError": "errors",
    "FourBar": "profiles.linkages.four_bar",
    "FrictionPair": "profiles.gears.friction_pair",
    "GearPair": "profiles.gears.gear_pair",
    "InputError": "errors",
    "Linkage": "profiles.linkages.linkage",
    "Mechanism": "mechanism",
    "MechanismError": "errors",
    "Part": "mechanism",
    "RollingGuide": "profiles.guides.rolling_guide",
    "SliderCrank": "profiles.linkages.slider_crank",
    "SlottedLink": "profiles.linkages.slotted_link",
    "VariableStructure": "profiles.linkages.variable_structure",
    "export": "exporters.folder",
    "load": "design",
}

__all__ = [
    "Cam",
    "CentrodeError",
    "Check",
    "Copier",
    "Design",
    "DwellLinkage",
    "Eccentric",
    "ExportError",
    "FourBar",
    "FrictionPair",
    "GearPair",
    "InputError",
    "Linkage",
    "Mechanism",
    "MechanismError",
    "Part",
    "RollingGuide",
    "SliderCrank",
    "SlottedLink",
    "VariableStructure",
    "export",
    "load",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'centrode' has no attribute {name!r}")
    return getattr(import_module(f"centrode.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
