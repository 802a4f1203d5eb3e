"""An analysis as plain JSON values. Scripts rely on these keys: add to them, never rename."""

from __future__ import annotations

import math
from typing import Any

from loopwright.analysis.advice import Advice
from loopwright.analysis.loop import Loop
from loopwright.model.blocks import Blocks
from loopwright.simulation.sampled import SampledResponse
from loopwright.systems.transfer import Discrete

_SAMPLES = 12
_STEP_KEYS = (
    *("final", "overshoot", "undershoot", "rise_time", "settling_time"),
    *("delay_time", "peak_time", "peak", "band"),
)


def summary(
    blocks: Blocks, continuous: Loop | None, sampled: Loop | None, warnings: tuple[Advice, ...]
) -> dict[str, Any]:
    return _plain(
        {
            "continuous": continuous and _loop(continuous),
            "sampled": sampled and _loop(sampled),
            "controller_z": _coefficients(blocks.controller_z),
            "plant_z": _coefficients(blocks.plant_z),
            "warnings": [_fields(each, "problem", "remedy") for each in warnings],
        }
    )


def _loop(loop: Loop) -> dict[str, Any]:
    margins = loop.margins
    figures = {
        **_fields(loop.stability, "stable", "unstable_poles", "encirclements"),
        **_fields(loop.steady_state, "type", "error_constant"),
        "gain_crossovers": [
            _fields(each, "frequency", "phase_margin") for each in margins.gain_crossovers
        ],
        "phase_crossovers": [
            _fields(each, "frequency", "gain_margin_db") for each in margins.phase_crossovers
        ],
        **_fields(margins, "gain_rise_db", "gain_fall_db", "delay_margin"),
        "modulus_margin": loop.modulus.margin,
        "modulus_frequency": loop.modulus.frequency,
        **_fields(loop.steady_state, "kp", "kv", "ka"),
        **_fields(loop.steady_state, "step_error", "ramp_error", "parabola_error"),
        **_fields(loop.closed_loop, "bandwidth", "resonant_peak_db", "resonant_frequency"),
        "poles": [
            {**_fields(each.root, "real", "imag"), **_fields(each, "damping", "frequency")}
            for each in loop.poles
        ],
        "poles_are_approximate": loop.poles_are_approximate,
        "step": loop.step and _fields(loop.step, *_STEP_KEYS),
    }
    if loop.ts is None:
        figures["break_points"] = [each.point for each in loop.locus.break_points]
    elif isinstance(loop.simulation, SampledResponse):
        figures["samples"] = loop.simulation.samples(_SAMPLES).tolist()
    return figures


def _coefficients(system: Discrete | None) -> dict[str, list[float]] | None:
    if system is None:
        return None
    b, a = system.coefficients()
    return {"b": b.tolist(), "a": a.tolist()}


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    return value
