"""Designs that between them have every kind of law an export must handle."""

from dataclasses import replace

import numpy as np

from loopwright import Design
from loopwright.model.controller import ReferencePath
from loopwright.model.hardware import Hardware
from loopwright.synthesis import design_pid, design_rst, lqr

HOSTILE_TITLE = '=1+1 */ /* <b>&amp; \\end{x} "q" %{\n#error coding: rot13\r\x00\u202e é ??/ \\'


def with_reference(design, zeros=(), ratio=1.0):
    path = ReferencePath(tuple(map(complex, zeros)), ratio)
    return replace(design, controller=replace(design.controller, reference=path))


PID = Design.parse("1/((s+1)(2s+1))", "pid(2, 1, 0.5, 0.05)", ts=0.05)
LIMITS = Hardware(u_min=-0.4, u_max=1.2, anti_windup=True)
MOTOR = Design.parse("1/(s(s+1))", ts=0.1)
DESIGNS = {
    "lead": Design.parse("1/(s(s+1))", "4(s+1)/(0.1s+1)", "1/(0.02s+1)", ts=0.05),
    "gain": Design.parse("1/(s+1)", "2", ts=0.1),
    "zero gain": Design.parse("1/(s+1)", "0", ts=0.1),
    "strictly proper": Design.parse("0.1/(z-0.8)", "1/(z-0.5)", ts=0.1),
    "three short": Design.parse("1/(s+1)", "0.01/((z-0.5)(z^2-z+0.5))", ts=0.1),
    "pure delay": Design.parse("1/(s+1)", "0.5z^-3", ts=0.1),
    "delayed": Design.parse("exp(-0.13s)/(s+1)", "exp(-0.3s)(s+1)/(2s)", ts=0.1),
    "ideal pd": Design.parse("1/s^2", "1+2s", ts=0.05),
    "unstable law": Design.parse("1/(s+1)", "3(s+1)/(s-1)", ts=0.05),
    "fifth order": Design.parse(
        "1/(s+1)", "(s+1)(s^2+0.2s+25)(s+3)/(s(s^2+7s+25)(s+4)(0.1s+1))", ts=0.02, method="zoh"
    ),
    "resonant": Design.parse("1/(s+1)", "2+s/(s^2+4)", ts=0.05),
    "in w": Design.parse("1/(s(s+1))", "2(1+w)/(1+0.2w)", ts=0.1),
    "prefilter": replace(PID, prefilter="exp(-0.1s)/(1+s+s^2)", title=HOSTILE_TITLE),
    "gain prefilter": replace(PID, prefilter="0.5"),
    "two inputs": with_reference(PID, [-0.9]),
    "two inputs, no integrator": with_reference(Design.parse("1/s", "2(s+1)/(s+3)", ts=0.1)),
    "two inputs, prefilter": replace(with_reference(PID), prefilter="1/(1+0.3s)"),
    "rst": design_rst(MOTOR, 2, integrator=True, tracking="model", model=(3, 0.9)).design,
    "weighted pid": design_pid(MOTOR, 3, 1, 1.5, 0.05, b=0.5, c=0).design,
    "lqr": lqr(MOTOR, integral=True).design,
}
LIMITED = {
    "windup": replace(PID, hardware=replace(LIMITS, anti_windup=False)),
    "anti-windup": replace(PID, hardware=LIMITS),
    "limited pid": replace(DESIGNS["weighted pid"], hardware=LIMITS),
    "one limit": replace(DESIGNS["delayed"], hardware=replace(LIMITS, u_min=None, u_max=0.9)),
    "limited, two inputs": replace(
        with_reference(PID, [-0.6]), prefilter="1/(1+0.1s)", hardware=replace(LIMITS, delay=0.4)
    ),
}


def law_output(design, r, y):
    """u for given signals, by running each root of the law as a filter of its own."""
    blocks = design.outer_blocks
    r = _through(blocks.prefilter_z, r)
    return _through(blocks.reference_z or blocks.controller_z, r) - _through(blocks.controller_z, y)


def _through(system, signal):
    from scipy.signal import lfilter

    late = system.relative_degree + system.lag
    signal = np.concatenate([np.zeros(late), signal])[: len(signal)].astype(complex)
    for zero in system.zeros:
        signal = lfilter([1, -1 - zero], [1], signal)
    for pole in system.poles:
        signal = lfilter([1], [1, -1 - pole], signal)
    return system.gain * signal.real


def signals(count=120):
    return np.random.default_rng(7).uniform(-1, 1, (2, count))
