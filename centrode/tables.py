"""The classes of the tables in a design. Wherever one is taken, so is a dict of its keys."""

from centrode.machine.blank import Blank
from centrode.profiles.cams.followers import Follower
from centrode.profiles.cams.loads import Load as CamLoad
from centrode.profiles.cams.segments import PrecisionPoint
from centrode.profiles.cams.segments import Segment as CamSegment
from centrode.profiles.cams.workpiece import Workpiece
from centrode.profiles.gears.loads import GearLoad
from centrode.profiles.gears.pitch import EccentricCircle, Ellipse, Pitch, Spiral
from centrode.profiles.gears.segments import RatioSegment
from centrode.profiles.gears.sizes import Teeth
from centrode.profiles.gears.wheels import Rim
from centrode.profiles.guides.motions import Guide, Link, Pole
from centrode.profiles.guides.motions import Segment as GuidedSegment
from centrode.profiles.linkages.joints import Joint, Line
from centrode.profiles.linkages.tables import Load as LinkageLoad
from centrode.profiles.teeth.form import ToothForm
from centrode.settings import Plates
from centrode.settings.kit import KitOptions
from centrode.settings.output import Gcode, Layer, Layers, Output, Sheet
from centrode.settings.parts import BoltCircle, Flat, Hub, Keyway, PartOptions, Square
from centrode.settings.stock import Material, Stock
from centrode.synthesis.dwell.tables import ArmAndAngle, DragLink, DwellOutput, Optimize
from centrode.synthesis.tables import Function, PathTable, Positions, Stretch
from centrode.trains.loads import TrainLoad
from centrode.trains.stages import Stage
from centrode.trains.wanted import Steady, WantedMotion

__all__ = [
    "ArmAndAngle",
    "Blank",
    "BoltCircle",
    "CamLoad",
    "CamSegment",
    "DragLink",
    "DwellOutput",
    "EccentricCircle",
    "Ellipse",
    "Flat",
    "Follower",
    "Function",
    "Gcode",
    "GearLoad",
    "Guide",
    "GuidedSegment",
    "Hub",
    "Joint",
    "Keyway",
    "KitOptions",
    "Layer",
    "Layers",
    "Line",
    "Link",
    "LinkageLoad",
    "Material",
    "Optimize",
    "Output",
    "PartOptions",
    "PathTable",
    "Pitch",
    "Plates",
    "Pole",
    "Positions",
    "PrecisionPoint",
    "RatioSegment",
    "Rim",
    "Sheet",
    "Spiral",
    "Square",
    "Stage",
    "Steady",
    "Stock",
    "Stretch",
    "Teeth",
    "ToothForm",
    "TrainLoad",
    "WantedMotion",
    "Workpiece",
]
