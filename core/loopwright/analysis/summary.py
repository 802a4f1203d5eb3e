"""An analysis as plain JSON values. Scripts rely on these keys: add to them, never rename."""

from __future__ import annotations

import math
from typing import Any

from loopwright.analysis.advice import Advice
from loopwright.analysis.loop import Loop
from loopwright.analysis.verdicts import Verdict
from loopwright.model.blocks import Blocks
from loopwright.simulation.sampled import SampledResponse
from loopwright.systems.transfer import Discrete

_SAMPLES = 12
_STEADY_KEYS = (
    *("type", "error_constant", "kp", "kv", "ka"),
    *("step_error", "ramp_error", "parabola_error"),
)
_SHAPE_KEYS = ("bandwidth", "resonant_peak_db", "resonant_frequency")
_STEP_KEYS = (
    *("final", "overshoot", "undershoot", "rise_time", "settling_time"),
    *("delay_time", "peak_time", "peak", "band"),
)


def summary(
    blocks: Blocks,
    continuous: Loop | None,
    sampled: Loop | None,
    warnings: tuple[Advice, ...],
    verdicts: tuple[Verdict, ...] = (),
) -> dict[str, Any]:
    return _plain(
        {
            "continuous": continuous and _loop(continuous),
            "sampled": sampled and _loop(sampled),
            "controller_z": _coefficients(blocks.controller_z),
            "plant_z": None if blocks.model is None else _coefficients(blocks.plant_z),
            "warnings": [_fields(each, "problem", "remedy") for each in warnings],
            "requirements": [_verdict(each) for each in verdicts],
        }
    )


def _loop(loop: Loop) -> dict[str, Any]:
    margins = loop.margins
    figures = {
        **_fields(loop.stability, "stable", "unstable_poles", "encirclements"),
        "gain_crossovers": [
            _fields(each, "frequency", "phase_margin") for each in margins.gain_crossovers
        ],
        "phase_crossovers": [
            _fields(each, "frequency", "gain_margin_db") for each in margins.phase_crossovers
        ],
        **_fields(margins, "gain_rise_db", "gain_fall_db", "delay_margin"),
        "modulus_margin": loop.modulus.margin,
        "modulus_frequency": loop.modulus.frequency,
    }
    if loop.blocks.model is not None:
        return figures | _from_model(loop)
    last = "break_points" if loop.ts is None else "samples"
    unknown = (*_STEADY_KEYS, *_SHAPE_KEYS, "poles", "poles_are_approximate", "step", last)
    return figures | dict.fromkeys((*unknown, "stable") if loop.doubt else unknown)


def _from_model(loop: Loop) -> dict[str, Any]:
    """The figures that measured data cannot give."""
    figures = {
        **_fields(loop.steady_state, *_STEADY_KEYS),
        **_fields(loop.closed_loop, *_SHAPE_KEYS),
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


def _verdict(verdict: Verdict) -> dict[str, Any]:
    loops = {each.loop: _fields(each, "passed", "achieved") for each in verdict.outcomes}
    return {
        **_fields(verdict.requirement, "kind", "min", "max"),
        **_fields(verdict, "description", "passed", "achieved", "least_gain"),
        "continuous": loops.get("analog"),
        "sampled": loops.get("sampled"),
    }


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
