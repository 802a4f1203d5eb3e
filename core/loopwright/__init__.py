"""Design and analyze a feedback loop. The names listed here are the supported ones."""

from loopwright.analysis.analysis import Analysis, analyze
from loopwright.formats.design_file import load, save
from loopwright.formats.measured_file import read_measurement
from loopwright.formats.models import to_control, to_scipy
from loopwright.model.design import Design
from loopwright.model.requirement import Requirement
from loopwright.systems.errors import InputError

__all__ = [
    "Analysis",
    "Design",
    "InputError",
    "Requirement",
    "analyze",
    "load",
    "read_measurement",
    "save",
    "to_control",
    "to_scipy",
]
