"""State models, their forms and their structure."""

import math

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from loopwright import Design, InputError
from loopwright.synthesis.state import entry
from loopwright.synthesis.state.plant import state_model
from loopwright.systems.expression.typed_matrices import parse_numbers, parse_roots


def model_of(plant, plane=None, **options):
    return state_model(Design.parse(plant, **options), plane)


def response(model, x):
    return (model.C @ np.linalg.solve(x * np.eye(model.order) - model.A, model.B) + model.D).item()


def verdicts(model):
    its = model.structure
    return its.reachable, its.controllable, its.observable, its.reconstructable


@pytest.mark.parametrize(
    "text",
    [
        "ss([0 1; -2 -3], [0; 4], [1 0], 0)",
        "G(s) = ss([[0, 1], [-2, -3]], [[0], [2*2]], [[1, 0]], [[0]]);",
        "ss([0 1; -2 -3], [0 4], [0.5 0], 0) * 2 exp(-s)",
    ],
)
def test_typed_matrices_keep_their_coordinates(text):
    model = model_of(text)
    assert (model.A.tolist(), model.B.tolist()) == ([[0, 1], [-2, -3]], [[0], [4]])
    assert (model.C.tolist(), model.D.tolist()) == ([[1, 0]], [[0]])


def test_a_python_control_model_keeps_its_coordinates():
    given = control.ss([[0.5, 1], [0, 0.25]], [[1], [2]], [[3, 4]], 5, 0.1)
    for model in (state_model(given), state_model(Design.parse(given))):
        back = model.to_control()
        assert back.dt == 0.1
        for name in "ABCD":
            assert_allclose(getattr(back, name), getattr(given, name), rtol=0)


@pytest.mark.parametrize(("form", "theirs"), [("controllable", "reachable"), ("observable",) * 2])
def test_canonical_forms_are_python_controls(form, theirs):
    model = model_of("ss([1 2 0; 0 -1 3; 4 0 -2], [1; 0; 2], [1 1 0], 0.5)")
    expected, _ = control.canonical_form(model.to_control(), theirs)
    for name in "ABCD":
        assert_allclose(getattr(model.canonical(form), name), getattr(expected, name), atol=1e-12)


def test_the_hold_equivalent_of_a_double_integrator():
    model = model_of("ss([0 1; 0 0], [0; 1], [1 0], 0)", ts=0.5)
    assert (model.A.tolist(), model.B.tolist()) == ([[1, 0.5], [0, 1]], [[0.125], [0.5]])


def test_a_fraction_of_a_sample_of_delay_splits_the_input():
    model = model_of("ss(0, 1, 1, 0) exp(-1.25s)", ts=1)
    assert_allclose(model.A, [[1, 0.75, 0.25], [0, 0, 0], [0, 1, 0]])
    assert model.B.ravel().tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("plant", "sensor"),
    [
        ("(s+2)/(s+1)*exp(-0.25s)", "1"),
        ("1/(s^2+s+4)", "3 exp(-0.1s)/(0.2s+1)"),
        ("(s+3)/(s+1)*exp(-0.03s)", "(z+1)/(2z^2)"),
        ("(z+0.5)^2/(z^3 (z-0.8))", "2"),
        ("z^-3", "1"),
        ("ss([0.5 1; 0 0], [0; 1], [1 2], 1, -1) z^-2", "1/(z-0.1)"),
    ],
)
def test_the_sampled_model_is_the_plant_that_the_loop_has(plant, sensor):
    design = Design.parse(plant, sensor=sensor, ts=0.1)
    for frequency in (0.7, 11.0):
        found = response(state_model(design), np.exp(0.1j * frequency))
        assert found == pytest.approx(complex(design.blocks.plant_z.response(frequency)))


def test_in_discrete_time_a_mode_at_the_origin_needs_no_input_and_no_output():
    matrices = [[0, 0], [0, 0.5]], [0, 1], [0, 1], 0
    assert verdicts(state_model((*matrices, 1))) == (False, True, False, True)
    assert verdicts(state_model(matrices)) == (False,) * 4
    assert verdicts(state_model(([[0, 1], [0, 0]], [1, 0], [1, 0], 0, 1))) == (False,) + (True,) * 3


def test_sampling_at_half_a_period_hides_an_oscillation():
    assert verdicts(model_of("1/(s^2+1)", ts=math.pi)) == (False,) * 4
    assert verdicts(model_of("1/(s^2+1)", ts=3.14159)) == (True,) * 4


@pytest.mark.parametrize(
    ("plant", "ts"),
    [
        ("1/(s+1)^8", 1e-6),
        ("(s+1.000001)/((s+1)(s+1e3)(s+1e6)(s+1e9))", None),
        ("ss([-1 0 0; 0 -1e4 0; 0 0 -1e8], [1e-12; 1; 1e12], [1e9 1e-9 1], 0)", None),
        ("(z-0.9999995)/((z-0.999999)(z-0.999998)(z-0.999997)(z-1))", 1e-6),
    ],
)
def test_bad_scaling_hides_nothing(plant, ts):
    model = model_of(plant, ts=ts)
    assert verdicts(model) == (True,) * 4
    plain = (control.ctrb(model.A, model.B), control.obsv(model.A, model.C))
    assert min(map(np.linalg.matrix_rank, plain)) < model.order


def test_a_cancelled_pole_is_named():
    structure = model_of("(s-pi)/((s-pi)(s+2))").structure
    assert (structure.reachable, structure.observable, structure.detectable) == (True, False, False)
    assert structure.unobservable_poles == (math.pi,)


@pytest.mark.parametrize("seed", range(24))
def test_the_kalman_decomposition_finds_the_parts_in_any_coordinates_and_units(seed):
    random = np.random.default_rng(seed)
    sizes = (int(random.integers(1, 3)), *map(int, random.integers(0, 3, 3)))
    order = sum(sizes)
    reached, seen = (np.repeat(x, sizes).astype(bool) for x in ([1, 1, 0, 0], [1, 0, 1, 0]))
    blocks = [random.normal(size=(size, size)) for size in sizes]
    apart = np.outer(~reached, reached) | np.outer(seen, ~seen)
    between = ~apart & (block_diag(*blocks) == 0)
    a = block_diag(*blocks) + between * random.normal(size=(order, order))
    b, c = reached * random.normal(size=order), seen * random.normal(size=order)
    turn = np.linalg.qr(random.normal(size=(order, order)))[0]
    units, rate = 10 ** random.uniform(-6, 6, order), 10 ** random.uniform(-4, 4)
    a = (turn @ a @ turn.T) * np.outer(units, 1 / units) * rate
    model = state_model((a, units * (turn @ b), turn @ c / units, 0))

    assert model.structure.sizes == sizes
    for roots, block in zip(model.structure.grouped_roots, blocks, strict=True):
        assert_allclose(
            np.poly(np.divide(roots, rate)), np.poly(np.linalg.eigvals(block)), atol=1e-7
        )
    form, basis = model.kalman_decomposition()
    assert not (form.A[apart].any() or form.B[~reached].any() or form.C[0, ~seen].any())
    scale = np.abs(model.A) @ np.abs(basis) + np.abs(basis) @ np.abs(form.A)
    assert np.abs(model.A @ basis - basis @ form.A).max() < 1e-8 * scale.max()


def test_a_minimal_model_is_its_own_decomposition():
    model = model_of("ss([1 2; 3 4], [0; 1], [1 0], 0)")
    form, basis = model.kalman_decomposition()
    assert (form.A.tolist(), basis.tolist()) == (model.A.tolist(), [[1, 0], [0, 1]])


@pytest.mark.parametrize(
    ("plant", "options", "words"),
    [
        ("s+1", {}, "more zeros than poles"),
        ("3", {}, "no states"),
        ("exp(-s)/(s+1)", {"ts": 0.01}, "100 of them for the delay"),
        ("1/(s+1)", {"plane": "z"}, "needs a sample time"),
        ("1/(z-1)", {"ts": 1, "plane": "s"}, "no model in s"),
    ],
)
def test_what_has_no_state_model_says_why(plant, options, words):
    with pytest.raises(InputError, match=words):
        model_of(plant, **options)


def test_a_sign_belongs_to_its_matrix():
    design = Design.parse("ss(-1, - 2, −[3], 0)")
    assert entry.matrix_texts(design) == ("-1", "- 2", "−[3]", "0")
    assert response(state_model(design), 0.0) == 6


def test_entering_matrices_keeps_the_delay():
    design = Design.parse("exp(-2s)/(s+1)")
    for texts in (["0 1; 0 0", "0; 1", "1 0", ""], ["-3", "1", "2", "0"]):
        design = entry.with_matrices(design, texts, False)
        assert design.blocks.plant.delay == 2
    assert design.blocks.plant.poles == (-3,)


def test_a_form_that_floats_cannot_hold_does_not_become_the_plant():
    slow, fast = (Design.parse("exp(-0.0002s)/(s+1)^5", ts=ts) for ts in (0.5, 1e-4))
    adopted = entry.with_model(slow, state_model(slow).canonical("observable"))
    assert adopted.blocks.plant.response(1.0) == pytest.approx(slow.blocks.plant_z.response(1.0))
    with pytest.raises(InputError, match="cannot hold"):
        entry.with_model(fast, state_model(fast).canonical("observable"))


def test_typed_lists():
    assert parse_numbers("1, -2 3e2") == parse_numbers("[1; -2; 300]") == (1, -2, 300)
    for text in ("-1 ± 2j, -3", "[-1+2i -1-2i -3]", "−1 +- 2j; −3", "-3 -1±2j", "-1±2*j -3"):
        assert set(parse_roots(text)) == {-1 + 2j, -1 - 2j, -3}, text
    for text in ("-1+2j", "one", "s"):
        with pytest.raises(InputError, match="conjugate pairs"):
            parse_roots(text)
