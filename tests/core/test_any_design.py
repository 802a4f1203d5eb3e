"""Whatever is given to `Design.parse` is refused with a cause, or can be analyzed and drawn."""

import json
import random

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.discrete.methods import METHODS

# Few roots, so that they often repeat, cancel, lie on the boundary or alias onto each other.
FACTORS = {
    "s": "s s (s+1) (s+1) (s-1) (s+2) (s-2) (s+20) (s-20) (s^2+1) (s^2+s+1) (s^2+.004s+1) "
    "(s+1e-6) (s+1e6) (s+1.000000001)",
    "z": "z (z-1) (z+1) (z-.5) (z+.5) (z-2) (z^2+1) (z^2-z+1) (z^2-z+.5) (z-.999999)",
}
DELAYS = {"s": ["", "", "", "*exp(-s)", "*exp(-.25s)"], "z": ["", "*z^-3", "*z^-30"]}


def random_block(rng, variable, most_poles):
    above, below = (
        "".join(rng.choices(FACTORS[variable].split(), k=rng.randint(0, most))) or "1"
        for most in (2, most_poles)
    )
    return f"{rng.choice([1, 1, -1, 2, 0, 0.5, -0.5, 6, 1e-9, 1e9])}*{above}/({below})"


def random_design(rng):
    while True:
        variable = rng.choice("sssz")
        try:
            return Design.parse(
                random_block(rng, variable, 3) + rng.choice(DELAYS[variable]),
                random_block(rng, rng.choice("sssz"), 2),
                rng.choice(["1", "1", "1", "0", "2", "1/(s+1)", "exp(-.1s)"]),
                rng.choice([None, 0.1, 1, 2, "pi", 1e-3]),
                rng.choice(list(METHODS)),
            )
        except InputError:
            continue


def assert_finite_throughout(design):
    analysis = analyze(design)
    json.dumps(analysis.to_dict(), allow_nan=False)
    for loop in analysis.loops:
        bode = loop.bode_curve(*loop.frequency_range)
        lines = [bode.gain_db, bode.phase, loop.nyquist.compressed_contour()]
        lines += [*loop.locus.branches(loop.locus.view), loop.trace(loop.horizon).y]
        assert all(np.isfinite(line).all() for line in lines)


@pytest.mark.parametrize("seed", range(60))
def test_degenerate_loops_have_finite_figures_and_plots(seed):
    assert_finite_throughout(random_design(random.Random(seed)))


@pytest.mark.parametrize(
    "plant", ["0", "1e300/s", "1e-300/(s+1)", "1/(1e-7s+1)^20", "exp(-1e-300s)/s", "1/(z+1)^30"]
)
def test_extreme_plants_have_finite_figures_and_plots(plant):
    assert_finite_throughout(Design.parse(plant, ts=0.1))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"plant": "1/2s"}, "Plant: .*1/\\(2s\\)"),
        ({"plant": "s^999999999"}, "limit of 100"),
        ({"plant": "1/(z-1)"}, "needs a sample time"),
        ({"plant": "exp(-201s)", "ts": 0.1}, "limit is 2,000"),
        ({"plant": None}, "not NoneType"),
        ({"sensor": "1/(s+z)"}, "Sensor: .*mixed"),
        ({"controller": "9^9^9"}, "Controller: .*too large"),
        ({"controller": "z-0.5", "ts": 0.1}, "not causal"),
        ({"ts": 0}, "must be positive"),
        ({"ts": "-50 ms"}, "must be positive"),
        ({"ts": 0.1, "prewarp": "pi/0.1"}, "below the Nyquist frequency"),
        ({"plant": "(s+2)/(s+1)", "controller": "-1"}, "1 \\+ L is zero"),
    ],
)
def test_a_design_is_refused_with_the_block_and_the_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        Design.parse(**{"plant": "1/(s+1)", **given})


def test_a_pair_aliased_onto_the_real_axis_in_a_marginal_loop():
    """Sampling hides one of the poles -1 ± j. L(0) = -1 leaves a closed-loop pole at z = 1."""
    design = Design.parse("4/((s-2)(s^2+2s+2)(s+1))", ts="pi")
    poles = np.roots(np.add(*design.blocks.sampled_loop.coefficients()))
    assert analyze(design).sampled.stability.unstable_poles == (np.abs(poles) > 1 + 1e-6).sum()
    assert_finite_throughout(design)
