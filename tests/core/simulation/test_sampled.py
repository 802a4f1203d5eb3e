import math
from dataclasses import replace

import numpy as np
import pytest

from integrated_loop import IntegratedSampledLoop, assert_same, blocks_of
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.sampled import SampledResponse
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system

STEP = (Stimulus(),)
EVERYTHING = (
    Stimulus("ramp", "reference", 0.5, start=0.1),
    Stimulus("step", "input", -2.0, start=0.73),
    Stimulus("parabola", "output", 0.3, start=0.9),
    Stimulus("sine", "sensor", 0.2, frequency=9.0, start=0.4),
)
UNREACHED = Hardware(u_max=1e9)  # takes the sample-by-sample path, and changes nothing


def agree(blocks, stimuli, duration, law=None):
    loop = IntegratedSampledLoop(blocks, stimuli, duration, law)
    response = SampledResponse(blocks)
    trace = response.trace(Scenario(stimuli), duration)
    assert_same(trace, loop)
    run = response.run(Scenario(stimuli), len(trace.sample_time))
    assert run.y == pytest.approx([loop.y(t + 1e-12) for t in run.time], abs=1e-7)
    assert run.u == pytest.approx(loop.written[: len(run.u)], abs=1e-7)
    assert trace.sample_y == pytest.approx(run.y, abs=1e-7)
    assert trace.sample_u == pytest.approx(run.u, abs=1e-7)
    return trace


@pytest.mark.parametrize(
    ("plant", "sensor", "hardware"),
    [
        ("1/(s(s+1))", "1", Hardware()),
        ("exp(-0.13s)/(s-0.5)", "exp(-0.21s)/(0.3s+1)", Hardware(hold="foh", delay=0.4)),
        ("(1-0.5s)/(s+2)", "1", Hardware(delay=1.3, filter="butterworth-2", cutoff=6.0)),
        ("1/(s^2+0.1s+30)", "1", Hardware(hold="foh", adc_step=0.013, dac_step=0.07)),
    ],
)
def test_every_entry_at_once_agrees_with_an_ode_solver(plant, sensor, hardware):
    more = {"prefilter": "1/(0.5s+1)", "hardware": hardware}
    agree(blocks_of(plant, "1+0.5/s", sensor, 0.3, **more), EVERYTHING, 2.0)


def test_saturation_and_fractional_delay_agree_with_an_ode_solver():
    hardware = Hardware(delay=0.35, u_min=-0.4, u_max=1.5)
    blocks = blocks_of("exp(-0.27s)/(s(s+1))", "4(s+1)/(0.3s+1)", ts=0.2, hardware=hardware)
    trace = agree(blocks, STEP, 4.0)
    assert (trace.u.min(), trace.u.max()) == (-0.4, 1.5)


def test_anti_windup_of_a_pi_controller_is_back_calculation():
    integral = 0.0

    def law(r, y):
        nonlocal integral
        wanted = 3 * (r - y) + integral
        u = min(wanted, 1.2)
        integral += 0.2 / 0.8 * (3 * (r - y) + u - wanted)
        return u

    hardware = Hardware(u_max=1.2, anti_windup=True)
    blocks = blocks_of("1/(s+1)", "3(1+1/(0.8s))", ts=0.2, method="forward", hardware=hardware)
    protected = agree(blocks, STEP, 4.0, law)
    plain = SampledResponse(replace(blocks, hardware=Hardware(u_max=1.2))).trace(Scenario(), 4.0)
    assert protected.y.max() < 1.03 < 1.1 < plain.y.max()


def test_two_input_law_agrees_with_an_ode_solver():
    blocks = blocks_of("1/(s+1)", "(2z-1.5)/(z-1)", ts=0.3)
    agree(replace(blocks, reference_z=parse_system("0.5/(z-1)", ts=0.3)), STEP, 2.0)


def test_ripple_between_samples():
    blocks = blocks_of("1/(s(s+1))", "(2.718z-1)/(z+0.718)", ts=1)
    trace = agree(blocks, STEP, 4.0)
    assert trace.sample_y[1:] == pytest.approx(1, abs=1e-3)
    assert trace.y.max() == pytest.approx(1.364, abs=0.005)


def test_u_is_a_staircase_with_both_corners():
    blocks = blocks_of("1/(s+1)", "1+1/s", ts=0.5, hardware=Hardware(delay=0.3))
    trace = SampledResponse(blocks).trace(Scenario(), 5.0)
    moves = np.abs(np.diff(trace.u)) > 1e-12
    assert not np.diff(trace.time)[moves].any()
    assert trace.time[1:][moves] == pytest.approx(0.15 + 0.5 * np.arange(10))


@pytest.mark.parametrize("lag", [0, 1, 7, 21, 150, 2000])
def test_every_path_agrees_whatever_the_delay(lag):
    ts = 1 / max(lag, 5)
    blocks = blocks_of(f"exp(-{lag * ts}s)(s+9)/(9s+9)", "0.5+0.4/s", ts=ts)
    scenario = Scenario((*EVERYTHING, Stimulus()))
    linear = SampledResponse(blocks)
    stepped = SampledResponse(replace(blocks, hardware=UNREACHED)).run(scenario, 9000)
    assert linear.run(scenario, 9000).y == pytest.approx(stepped.y, rel=1e-7, abs=1e-8)
    trace = linear.trace(scenario, min(8999 * ts, 60))
    indices = np.round(trace.sample_time / ts).astype(int)
    assert trace.sample_y == pytest.approx(stepped.y[indices], abs=1e-6)


def test_a_plant_in_z_has_only_samples():
    blocks = blocks_of("z^-2/(z-0.5)", "0.2z/(z-1)", "(z+1)/(2z)", ts=0.5)
    stimuli = (Stimulus("ramp", start=0.7), Stimulus("impulse", "input", 3.0, start=1.0))
    trace = SampledResponse(blocks).trace(Scenario(stimuli), 10.0)
    y, u = np.zeros(24), np.zeros(24)
    for k in range(21):
        y[k] = 0.5 * y[k - 1] + u[k - 3] + 3.0 * (k == 5)
        u[k] = u[k - 1] + 0.2 * (max(0.5 * k - 0.7, 0) - (y[k] + y[k - 1]) / 2)
    assert not trace.between_samples
    assert trace.sample_y == pytest.approx(y[:21])
    assert trace.y == pytest.approx(y[np.round(trace.time / 0.5).astype(int)])


def test_impulse_at_the_plant_input_between_samples():
    blocks = blocks_of("1/(s+1)", "0", ts=1)
    trace = SampledResponse(blocks).trace(Scenario((Stimulus("impulse", "input", start=0.4),)), 3)
    after = trace.time > 0.4
    assert trace.y[after] == pytest.approx(np.exp(0.4 - trace.time[after]))
    assert not trace.y[trace.time < 0.4].any()


def test_fast_sampling_is_not_stepped_through():
    response = SampledResponse(blocks_of("1/s", ts=1e-8))
    trace = response.trace(Scenario(), 8.0)
    assert response.cost(Scenario(), 8.0) == 0
    assert len(trace.time) <= 1500 and len(trace.sample_time) <= 1500
    assert trace.y == pytest.approx(1 - np.exp(-trace.time), abs=1e-7)


def test_the_cost_of_stepping_is_known_beforehand():
    response = SampledResponse(blocks_of("1/s", ts=1e-8, hardware=UNREACHED))
    assert response.cost(Scenario(), 8.0) == pytest.approx(8e8)
    with pytest.raises(InputError, match="Shorten"):
        response.trace(Scenario(), 8.0)


@pytest.mark.parametrize(("frequency", "alias"), [(400, 18.88), (500, 81.12)])
def test_noise_aliases_and_the_filter_reduces_it_by_its_own_gain(frequency, alias):
    scenario = Scenario((Stimulus("sine", "sensor", frequency=frequency),))
    filtered = Hardware(filter="butterworth-2", cutoff=50.0)
    for hardware, gain in [(Hardware(), 1), (filtered, 1 / math.hypot(1, (frequency / 50) ** 2))]:
        run = SampledResponse(blocks_of("1/s", "0", ts=0.03, hardware=hardware)).run(scenario, 100)
        before, now, after = (run.measured[50 + k : 97 + k] for k in range(3))
        turn = math.acos((before + after) @ now / (2 * now @ now))
        assert turn / 0.03 == pytest.approx(alias, abs=0.005)
        assert np.sqrt(now**2 - before * after) / math.sin(turn) == pytest.approx(gain)


def test_random_noise_is_seeded_and_filtered():
    def measured(seed, **hardware):
        blocks = blocks_of("1/s", "0", ts=0.1, hardware=Hardware(**hardware))
        return SampledResponse(blocks).run(Scenario((), 0.5, seed), 20_000).measured

    assert (measured(1) == measured(1)).all() and (measured(1) != measured(2)).all()
    assert measured(1).std() == pytest.approx(0.5, rel=0.02)
    variance = math.tanh(20 * 0.1 / 16 / 2)  # of a lag fed 16 held values a sample
    filtered = measured(1, filter="first-order", cutoff=20.0)
    assert filtered.std() == pytest.approx(0.5 * math.sqrt(variance), rel=0.02)


@pytest.mark.parametrize("delay", [0.0, 3.0])
def test_the_same_noise_reaches_runs_and_traces(delay):
    hardware = Hardware(filter="bessel-2", cutoff=20.0)
    blocks = blocks_of(f"exp(-{delay}s)/(s+1)", "0.5", ts=0.1, hardware=hardware)
    scenario = Scenario(noise=0.2, seed=3)
    limited = SampledResponse(replace(blocks, hardware=replace(hardware, u_max=1e9)))
    run = SampledResponse(blocks).run(scenario, 5000)
    assert run.u == pytest.approx(limited.run(scenario, 5000).u, abs=1e-10)
    assert limited.trace(scenario, 10.0).sample_y == pytest.approx(run.y[:101], abs=1e-9)


def test_a_run_reports_progress_and_can_be_cancelled():
    response, seen = SampledResponse(blocks_of("1/s", ts=0.001)), []
    whole = response.run(Scenario(), 50_000, lambda done: seen.append(done) or True)
    assert seen == sorted(seen) and seen[-1] == 1 and not whole.cancelled
    assert whole.y == pytest.approx(1 - 0.999 ** np.arange(50_000), abs=1e-12)
    part = response.run(Scenario(), 50_000, lambda done: done < 0.3)
    assert part.cancelled and 15_000 <= len(part.y) < 25_000


@pytest.mark.parametrize("hardware", [Hardware(), Hardware(adc_step=0.1, u_min=-1)])
def test_divergence_is_cut_before_overflow(hardware):
    response = SampledResponse(blocks_of("1/(s-5)", ts=1, hardware=hardware))
    trace, run = response.trace(Scenario(), 1000.0), response.run(Scenario(), 10_000)
    assert np.isfinite([trace.y, trace.u, trace.e]).all() and trace.y[-1] > 1e20
    assert np.isfinite([run.y, run.u, run.e]).all() and len(run.y) < 200
    assert np.isfinite(response.samples(500)).all()


def test_a_tachometer_in_the_sensor():
    """The double integrator under u = r - y - y', whose state moves by exact formulas."""
    position = speed = 0.0
    expected = []
    for _ in range(12):
        expected.append(position)
        u = 1 - position - speed
        position, speed = position + 0.5 * speed + 0.125 * u, speed + 0.5 * u
    assert SampledResponse(blocks_of("1/s^2", "1", "1+s", 0.5)).samples(12) == pytest.approx(
        expected
    )
