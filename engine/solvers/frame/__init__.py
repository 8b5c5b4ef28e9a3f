"""Steel frames in fire, by fibre beam-column elements. Start from `Analysis`."""

from .analysis import Analysis, Response
from .basis import AXIAL_RATIOS
from .diagnosis import Failure
from .errors import FrameError, NoConvergence
from .material import sample_steel
from .model import FREEDOMS, Fibres, Frame, Member, Node, Section, StabilityFunctions, Steel
from .programmes import Heating
from .sections import box_section, i_section, tube_section
from .snapshot import FORCES, Snapshot

__all__ = [
    "AXIAL_RATIOS",
    "FORCES",
    "FREEDOMS",
    "Analysis",
    "Failure",
    "Fibres",
    "Frame",
    "FrameError",
    "Heating",
    "Member",
    "NoConvergence",
    "Node",
    "Response",
    "Section",
    "Snapshot",
    "StabilityFunctions",
    "Steel",
    "box_section",
    "i_section",
    "sample_steel",
    "tube_section",
]
