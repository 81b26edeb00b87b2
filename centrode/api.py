"""The public names. The package hands them out when one is first asked for."""

from centrode.design import Design, load
from centrode.errors import CentrodeError, ExportError, InputError, MechanismError
from centrode.exporters.folder import export
from centrode.model import Check, Mechanism, Part
from centrode.profiles.cams.cam import Cam
from centrode.profiles.cams.copier import Copier
from centrode.profiles.cams.eccentric import Eccentric
from centrode.profiles.gears.friction_pair import FrictionPair
from centrode.profiles.gears.gear_pair import GearPair
from centrode.profiles.geneva import Geneva
from centrode.profiles.guides.rolling_guide import RollingGuide
from centrode.profiles.linkages.four_bar import FourBar
from centrode.profiles.linkages.linkage import Linkage
from centrode.profiles.linkages.slider_crank import SliderCrank
from centrode.profiles.linkages.slotted_link import SlottedLink
from centrode.profiles.linkages.variable_structure import VariableStructure
from centrode.synthesis.dwell.dwell_linkage import DwellLinkage
from centrode.synthesis.kind import Synthesis
from centrode.trains.train import Train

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
    "Geneva",
    "InputError",
    "Linkage",
    "Mechanism",
    "MechanismError",
    "Part",
    "RollingGuide",
    "SliderCrank",
    "SlottedLink",
    "Synthesis",
    "Train",
    "VariableStructure",
    "export",
    "load",
]
