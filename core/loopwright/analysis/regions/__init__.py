"""Where each requirement forbids a curve or a pole to go, as plain geometry."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from loopwright.analysis.regions import gain, phase, poles, time
from loopwright.analysis.regions.shapes import Edge, Region, Scene
from loopwright.model.requirement import Requirement
from loopwright.systems.measurement import NoModelError

__all__ = ["PLOTS", "Edge", "Region", "Scene", "regions"]

Maker = Callable[[Requirement, Scene], Iterable[Region]]

_MAKERS: dict[str, dict[str, Maker]] = {
    "bode-magnitude": {
        "error": gain.low_frequency_floor,
        "crossover": gain.crossover_range,
        "gain-margin": gain.margin_gates,
        "disturbance-rejection": gain.loop_gain_in_band,
        "noise-attenuation": gain.loop_gain_in_band,
        "settling-time": gain.crossover_for_settling,
    },
    "bode-phase": dict.fromkeys(phase.KINDS, phase.on_bode),
    "nyquist": {
        **dict.fromkeys(phase.KINDS, phase.on_nyquist),
        "gain-margin": phase.gain_margin_on_nyquist,
        "modulus-margin": phase.modulus_on_nyquist,
    },
    "nichols": {
        **dict.fromkeys(phase.KINDS, phase.on_nichols),
        "gain-margin": phase.gain_margin_on_nichols,
        "modulus-margin": phase.modulus_on_nichols,
    },
    "locus": {
        **dict.fromkeys(("damping", "phase-margin", "overshoot"), poles.damping),
        **dict.fromkeys(("decay-rate", "settling-time"), poles.decay_rate),
        **dict.fromkeys(("natural-frequency", "rise-time"), poles.natural_frequency),
    },
    "response": {
        "overshoot": time.overshoot,
        "rise-time": time.rise,
        "settling-time": time.settling,
    },
    "control": {"control-effort": time.effort},
    "sensitivity-s": {
        "disturbance-rejection": gain.ceiling_in_band,
        "modulus-margin": gain.sensitivity_peak,
    },
    "sensitivity-t": {"noise-attenuation": gain.ceiling_in_band},
    "sensitivity-cs": {"control-sensitivity": gain.ceiling_in_band},
    "sensitivity-gs": {"input-disturbance-rejection": gain.ceiling_in_band},
}
PLOTS = tuple(_MAKERS)


def regions(requirement: Requirement, plot: str, scene: Scene) -> tuple[Region, ...]:
    """What a requirement forbids on a plot; nothing if it has no place there."""
    maker = _MAKERS.get(plot, {}).get(requirement.kind)
    if requirement.kind == "disturbance-rejection" and scene.design.inner is not None:
        return ()  # the inner loop rejects too, and no plot shows the two together
    try:
        return tuple(maker(requirement, scene)) if maker else ()
    except NoModelError:
        return ()
