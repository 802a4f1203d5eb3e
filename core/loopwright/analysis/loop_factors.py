"""The controller and the plant of a loop, apart."""

from __future__ import annotations

from loopwright.analysis.frequency import BodeCurve, bode, bode_curve
from loopwright.analysis.loop import Loop
from loopwright.analysis.measured_loop import MeasuredLoop
from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.w_plane import to_w
from loopwright.systems.transfer import Complexes, Continuous, Floats, System


def controller_of(loop: Loop) -> System:
    """C(s) of an analog loop, or C(z) of a sampled one."""
    controller = loop.blocks.controller if loop.ts is None else loop.blocks.controller_z
    assert controller is not None
    return controller


def plant_of(loop: Loop) -> System:
    """The G of GS: from the plant's input to its output, without the sensor.

    In a sampled loop it is seen through the hold. An analog inner loop reacts between the samples,
    so its path stays in s.
    """
    blocks = loop.blocks
    if loop.ts is not None and blocks.inner is None and isinstance(blocks.plant, Continuous):
        return hold_equivalent(blocks.plant, loop.ts, blocks.hardware.hold)
    return blocks.disturbance_path("input")


def plant_response(loop: Loop, frequency: Floats) -> Complexes:
    """The values of `plant_of`, also for a measured plant."""
    blocks = loop.blocks
    if isinstance(loop, MeasuredLoop):
        others = controller_of(loop).response(frequency) * blocks.sensor.response(frequency)
        if loop.ts is not None:
            others *= blocks.filter.response(frequency)
        return loop.response(frequency) / others
    return plant_of(loop).response(frequency)


def scaled(loop: Loop, factor: float) -> Loop:
    """The loop at a multiple of its gain, for its frequency response and stability only."""
    if isinstance(loop, MeasuredLoop):
        return loop.scaled(factor)
    return Loop(loop._design, loop.system.scaled(factor))


def factor_curves(
    loop: Loop, low: float, high: float, *, in_w: bool = False
) -> tuple[BodeCurve, BodeCurve]:
    """The Bode curves of the controller and of the rest of the loop, which add up to L."""
    blocks, controller = loop.blocks, controller_of(loop)
    if in_w and blocks.controller_z is not None:
        controller = to_w(blocks.controller_z)
    if isinstance(loop, MeasuredLoop):
        whole = loop.bode_curve(low, high)
        gain_db, phase = bode(controller, whole.frequency)
        plant = BodeCurve(whole.frequency, whole.gain_db - gain_db, whole.phase - phase)
    elif blocks.plant_z is not None and (in_w or loop.ts is not None):
        plant = bode_curve(to_w(blocks.plant_z) if in_w else blocks.plant_z, low, high)
    else:
        assert isinstance(blocks.plant, Continuous) and isinstance(blocks.sensor, Continuous)
        plant = bode_curve(blocks.hold_model * blocks.plant * blocks.sensor, low, high)
    return bode_curve(controller, low, high), plant
