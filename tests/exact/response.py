"""Step responses as sums of residues, read on dense grids."""

import numpy as np
from scipy import signal

from exact.models import Model, mp

STEP = Model(poles=(mp.zero,))
_POINTS = 30_000  # for each mode


def closed(forward, loop, poles):
    """forward / (1 + loop), given the visible closed-loop poles."""
    loop, _ = loop.cancelled()
    leading = (loop.excess >= 0) + (loop.excess <= 0) * loop.gain
    return (forward * Model(loop.poles, tuple(poles), 1 / mp.mpf(leading))).cancelled()[0]


def metrics(time, y, final, stairs=False):
    """Empty where the least error could change them."""
    y = y / final

    def crossing(index, level):
        if stairs:
            return time[index + 1]
        share = (level - y[index]) / (y[index + 1] - y[index])
        return time[index] + share * (time[index + 1] - time[index])

    def first(level):
        index = int(np.argmax(y >= level))
        return crossing(index - 1, level) if index else time[0]

    def settling(band):
        outside = np.flatnonzero(np.abs(y[:-1] - 1) > band)
        last = outside[-1] if len(outside) else None
        return time[0] if last is None else crossing(last, 1 + band * np.sign(y[last] - 1))

    result = {
        "final": float(final),
        "overshoot": max(100 * float(y.max() - 1), 0.0),
        "undershoot": max(-100 * float(y.min()), 0.0),
        "rise_time": float(first(0.9) - first(0.1)),
        "delay_time": float(first(0.5)),
    }
    if settling(0.01998) <= 1.003 * settling(0.02002):
        result["settling_time"] = float(settling(0.02))
    return result


def _times(rates, sizes):
    spans = [
        (np.log(max(size * 1e5, 3)) / -rate.real, abs(rate))
        for rate, size in zip(rates, sizes, strict=True)
        if rate.real < 0 and rate.imag >= 0
    ]
    parts = [np.linspace(0, end, int(min(300 * end * speed, 20 * _POINTS))) for end, speed in spans]
    early = np.geomspace(1e-8 / max(speed for _, speed in spans), max(spans)[0], _POINTS)
    return np.unique(np.concatenate([*parts, early]))


def _residues(model):
    return [
        (Model(model.zeros, model.poles[:n] + model.poles[n + 1 :], model.gain)(pole), pole)
        for n, pole in enumerate(model.poles)
    ]


def analog_step(whole):
    final = whole(0).real
    terms = [(complex(r), complex(p)) for r, p in _residues(whole * STEP)]
    time = _times([p for _, p in terms], [abs(r / float(final)) for r, _ in terms])
    return metrics(time, sum((r * np.exp(p * time)).real for r, p in terms), float(final))


def delayed_step(forward, loop, final, duration):
    """By the trapezoidal rule in very short steps, one delay at a time."""
    fastest = float(max(map(abs, loop.poles + loop.zeros)))
    count = int(max(1000, 50 * fastest * float(loop.delay)))
    step = float(loop.delay) / count
    passes = int(duration / float(loop.delay)) + 2
    if passes * count > 3e6:
        return {}

    def sections(model):
        zeros, poles = ([complex(x) * step for x in roots] for roots in (model.zeros, model.poles))
        gain = float(model.gain) * step**model.excess
        return signal.zpk2sos(*signal.bilinear_zpk(zeros, poles, gain, 1.0))

    around = sections(loop)
    state, errors = np.zeros((len(around), 2)), [np.ones(count)]
    for _ in range(passes):
        back, state = signal.sosfilt(around, errors[-1], zi=state)
        errors.append(1 - back)
    y = signal.sosfilt(sections(forward), np.concatenate(errors))
    return metrics(float(forward.delay) + (np.arange(len(y)) + 0.5) * step, y, float(final))


def samples(whole, count=12):
    above, below = coefficients(whole)
    y = []
    for k in range(count):
        fed_back = sum(below[n] * y[k - n] for n in range(1, min(k + 1, len(below))))
        y.append(sum(above[: k + 1]) - fed_back)
    return [float(value) for value in y]


def coefficients(model):
    roots = (tuple(1 + root for root in roots) for roots in (model.zeros, model.poles))
    above, below = Model(*roots, model.gain).polynomials()
    return [mp.zero] * model.excess + list(above), list(below)


def sampled_step(control, plant, ts):
    """From r to u in z - 1, and a plant in s: each mode has its own shape between the samples."""
    offsets = np.unique(np.append(np.linspace(0, 1 - 1e-9, 100), np.geomspace(1e-4, 0.5, 30)))
    held = [
        (mp.expm1(pole * ts), [residue * mp.exp(pole * ts * offset) for offset in offsets])
        for residue, pole in (plant.cancelled()[0] * STEP).fractions(1e-9 / ts)
    ]
    terms = [(pole, np.array(shape) * control(pole)) for pole, shape in held]
    terms += [
        (pole, sum(np.array(shape) * (residue / (pole - own)) for own, shape in held))
        for residue, pole in _residues(control)
    ]
    final = sum(shape[0] for pole, shape in terms if abs(pole) < 1e-25).real
    moving = [(pole, shape.astype(complex)) for pole, shape in terms if abs(pole) > 1e-25]
    steps, y = _superposed(moving, float(final), offsets)
    return metrics(float(plant.delay) + steps * float(ts), y, float(final))


def digital_step(whole, ts):
    final = float(whole(0).real)
    terms = [(pole, np.array([complex(residue / pole)])) for residue, pole in _residues(whole)]
    steps, y = _superposed(terms, final, np.zeros(1))
    return metrics(steps * float(ts), y, final, stairs=True)


def _superposed(terms, final, offsets):
    terms = [(pole, shape) for pole, shape in terms if np.abs(shape).max() > 1e-10 * abs(final)]
    rates = np.array([complex(mp.log(1 + pole + 1e-100)) for pole, _ in terms])
    shapes = np.array([shape for _, shape in terms])
    times = _times(rates, np.abs(shapes / final).max(axis=1))
    steps = np.unique(np.concatenate([np.arange(3000), np.ceil(times), np.ceil(times) + 1]))
    if len(steps) > 60_000:  # so many that a coarser look between them will do
        shapes = shapes[:, [*range(0, shapes.shape[1] - 1, 16), -1]]
        offsets = offsets[[*range(0, len(offsets) - 1, 16), -1]]
    y = final + (np.exp(steps[:, None] * rates) @ shapes).real
    return (steps[:, None] + offsets).ravel(), y.ravel()
