"""Let the program propose a controller. The names listed here are the supported ones."""

from loopwright.synthesis.classical import (
    design_for_margin,
    design_for_point,
    design_lead_lag,
    design_pid,
)
from loopwright.synthesis.rst import design_rst
from loopwright.synthesis.state.feedback import lqr, state_feedback
from loopwright.synthesis.state.horizon import finite_horizon_lqr
from loopwright.synthesis.state.plant import state_model
from loopwright.synthesis.tuning import tune

__all__ = [
    "design_for_margin",
    "design_for_point",
    "design_lead_lag",
    "design_pid",
    "design_rst",
    "finite_horizon_lqr",
    "lqr",
    "state_feedback",
    "state_model",
    "tune",
]
