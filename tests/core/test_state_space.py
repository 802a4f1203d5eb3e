import numpy as np
import pytest

from loopwright.systems.errors import InputError
from loopwright.systems.state_space import realize
from loopwright.systems.transfer import Rational, as_roots


def random_roots(rng, count, scale):
    roots = []
    while len(roots) < count:
        size = scale * 10 ** rng.uniform(-2, 2)
        if count - len(roots) > 1 and rng.random() < 0.4:
            root = size * np.exp(1j * rng.uniform(0.01, 3.1))
            roots += [root, root.conjugate()]
        else:
            roots.append(size * rng.choice([-1, -1, 1, 0]))
    return as_roots(roots)


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e6])
def test_realization_has_the_systems_response(scale):
    rng = np.random.default_rng(1)
    for _ in range(60):
        order = rng.integers(0, 11)
        zeros = random_roots(rng, rng.integers(0, order + 1), scale)
        system = Rational(zeros, random_roots(rng, order, scale), -2.5)
        model = realize(system)
        x = scale * (0.3 + 1j)
        value = model.c @ np.linalg.solve(x * np.eye(order) - model.a, model.b) + model.d
        assert value == pytest.approx(system.at(x), rel=1e-7, abs=0)


def test_improper_system_is_refused():
    with pytest.raises(InputError, match="more zeros than poles"):
        realize(Rational(zeros=(-1 + 0j,)))
