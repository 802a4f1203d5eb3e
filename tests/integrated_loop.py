"""Loops integrated by a tight-tolerance ODE solver, sharing no code with the simulator."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from loopwright.model.design import Design

TIGHT = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-13, "dense_output": True}


class Companion:
    """A proper system in controllable canonical form."""

    def __init__(self, system):
        self.order = order = len(system.poles)
        below = np.atleast_1d(np.poly(system.poles)).real
        above = system.gain * np.atleast_1d(np.poly(system.zeros)).real
        above = np.pad(above, (order + 1 - len(above), 0))
        self.a, self.b = np.eye(order, k=-1), np.eye(1, order)[0]
        self.a[:1] = -below[1:]
        self.c, self.d = above[1:] - above[0] * below[1:], above[0]

    def rate(self, x, u):
        return self.a @ x + self.b * u

    def output(self, x, u):
        return self.c @ x + self.d * u


class History:
    """The solution so far, at rest before time 0."""

    def __init__(self, size):
        self.state, self.starts, self.pieces = np.zeros(size), [], []

    def extend(self, rate, start, stop):
        margin = 1e-11 * (stop - start)  # keeps each piece on its own side of a jump

        def inside(t, x):
            return rate(min(max(t, start + margin), stop - margin), x)

        solution = solve_ivp(inside, (start, stop), self.state, **TIGHT)
        self.state = solution.y[:, -1]
        self.starts.append(start)
        self.pieces.append(solution.sol)

    def __call__(self, t):
        if t <= 0 or not self.pieces:
            return np.zeros_like(self.state)
        return self.pieces[bisect_right(self.starts, t) - 1](t)


def added(stimuli, entry, t):
    total = 0.0
    for one in stimuli:
        if one.entry == entry and (age := t - one.start) >= -1e-13:
            shapes = {"step": 1, "ramp": age, "parabola": age * age / 2}
            total += one.size * shapes.get(one.shape, np.sin(one.frequency * age))
    return total


def edges(times, stop):
    return np.unique(np.round([0.0, stop, *(t for t in times if 0 < t < stop)], 12))


class DifferenceEquation:
    def __init__(self, system):
        self.b, self.a = system.coefficients()
        self.inputs, self.outputs = np.zeros(len(self.b)), np.zeros(len(self.a) - 1)

    def __call__(self, value):
        self.inputs = np.append(value, self.inputs)[:-1]
        result = self.b @ self.inputs - self.a[1:] @ self.outputs
        self.outputs = np.append(result, self.outputs)[:-1]
        return result


class IntegratedSampledLoop:
    """For a plant in s, with every delay where it really is. No anti-windup, unless in `law`."""

    def __init__(self, blocks, stimuli, duration, law=None):
        self.blocks, self.stimuli, self.ts = blocks, stimuli, blocks.ts
        self.plant, self.sensor = Companion(blocks.plant), Companion(blocks.sensor)
        self.filter = Companion(blocks.filter)
        self.history = History(self.plant.order)
        self.sensing = History(self.sensor.order + self.filter.order + 1)
        self.written, self.errors = [], []
        prefilter = DifferenceEquation(blocks.prefilter_z)
        law = law or self._plain_law()
        hardware, lead = blocks.hardware, blocks.hardware.delay * self.ts + blocks.plant.delay
        beats = np.arange(duration / self.ts + 2) * self.ts
        starts = [one.start + late for one in stimuli for late in (0, blocks.plant.delay)]
        jumps = [*(beats + lead), *starts]
        jumps += [t + blocks.sensor.delay for t in jumps]
        for start, stop in pairwise(edges([*beats, *jumps], beats[-1])):
            if start > len(self.written) * self.ts - 1e-11:
                r = prefilter(added(stimuli, "reference", start))
                y = rounded(self._reading(start, self.sensing.state)[1], hardware.adc_step)
                self.errors.append(r - y)
                self.written.append(rounded(law(r, y), hardware.dac_step))
            self.history.extend(lambda t, x: self.plant.rate(x, self._drive(t)), start, stop)
            self.sensing.extend(lambda t, x: self._reading(t, x)[0], start, stop)

    def _plain_law(self):
        back = DifferenceEquation(self.blocks.controller_z)
        ahead = DifferenceEquation(self.blocks.reference_z or self.blocks.controller_z)
        return lambda r, y: np.clip(ahead(r) - back(y), *self.blocks.hardware.limits)

    def u(self, t):
        index, age = divmod(t / self.ts - self.blocks.hardware.delay + 1e-13, 1)
        last, now = (
            self.written[k] if 0 <= k < len(self.written) else 0.0
            for k in (int(index) - 1, int(index))
        )
        return now + (now - last) * age * (self.blocks.hardware.hold == "foh")

    def e(self, t):
        return self.errors[int(t / self.ts)]

    def y(self, t):
        return self.plant.output(self.history(t), self._drive(t)) + added(self.stimuli, "output", t)

    def _drive(self, t):
        t -= self.blocks.plant.delay
        return self.u(t) + added(self.stimuli, "input", t)

    def _reading(self, t, x):
        y, first, second = (
            self.y(t - self.blocks.sensor.delay),
            *np.split(x[1:], [self.sensor.order]),
        )
        sensed = self.sensor.output(first, y) + added(self.stimuli, "sensor", t)
        rates = [[0.0], self.sensor.rate(first, y), self.filter.rate(second, sensed)]
        return np.concatenate(rates), self.filter.output(second, sensed)


def rounded(value, step):
    return step * np.floor(value / step + 0.5) if step else value


class IntegratedAnalogLoop:
    """For a proper controller and a strictly proper plant, with any delays in plant and sensor."""

    def __init__(self, blocks, stimuli, duration):
        self.blocks, self.stimuli = blocks, stimuli
        systems = (blocks.prefilter, blocks.controller, blocks.plant, blocks.sensor)
        self.parts = [Companion(system) for system in systems]
        self.cuts = np.cumsum([part.order for part in self.parts])
        self.history = History(self.cuts[-1])
        delays = (blocks.plant.delay, blocks.sensor.delay)
        passes = np.arange(0, duration, sum(delays) or duration)
        starts = [0.0, *(one.start for one in stimuli)]
        jumps = [start + late + k for start in starts for late in (0, *delays) for k in passes]
        for start, stop in pairwise(edges(jumps, duration)):
            self.history.extend(self._rate, start, stop)

    def y(self, t, x=None):
        x = np.split(self.history(t) if x is None else x, self.cuts)
        return self.parts[2].output(x[2], 0.0) + added(self.stimuli, "output", t)

    def e(self, t, x=None):
        x = self.history(t) if x is None else x
        states = np.split(x, self.cuts)
        measured = self.parts[3].output(states[3], self._seen(t, x))
        reference = self.parts[0].output(states[0], added(self.stimuli, "reference", t))
        return reference - measured - added(self.stimuli, "sensor", t)

    def u(self, t, x=None):
        x = self.history(t) if x is None else x
        return self.parts[1].output(np.split(x, self.cuts)[1], self.e(t, x))

    def _seen(self, t, x):
        delay = self.blocks.sensor.delay
        return self.y(t - delay, None if delay else x)

    def _rate(self, t, x):
        delay = self.blocks.plant.delay
        drive = self.u(t - delay, None if delay else x) + added(self.stimuli, "input", t - delay)
        inputs = [added(self.stimuli, "reference", t), self.e(t, x), drive, self._seen(t, x)]
        wired = zip(self.parts, np.split(x, self.cuts[:-1]), inputs, strict=True)
        return np.concatenate([part.rate(state, u) for part, state, u in wired])


def assert_same(trace, loop, signals="yue", tolerance=1e-7):
    """A trace against an integrated loop, at some of its points that are not at a jump."""
    time = trace.time
    clear = np.flatnonzero(np.minimum(np.diff(time)[1:], np.diff(time)[:-1]) > 1e-6 * time[-1]) + 1
    chosen = clear[:: max(1, len(clear) // 60)]
    for name in signals:
        drawn, signal = getattr(trace, name), getattr(loop, name)
        sides = [[signal(t + side) for t in time[chosen]] for side in (-1e-10, 1e-10)]
        error = np.abs(np.subtract(sides, drawn[chosen])).min(axis=0)
        assert error.max() <= tolerance * np.abs(drawn).max(), (name, time[chosen][error.argmax()])


def blocks_of(plant, controller="1", sensor="1", ts=None, method="tustin", **more):
    return replace(Design.parse(plant, controller, sensor, ts, method), **more).blocks
