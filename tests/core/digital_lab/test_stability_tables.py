"""Routh's and Jury's tables against textbook rows, and against roots known by construction."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.analysis.characteristic import MOST_ORDER
from loopwright.analysis.jury import jury_table
from loopwright.analysis.routh import routh_table
from loopwright.systems.expression import parse_system

CASES = [
    json.loads(line)
    for path in sorted((Path(__file__).parents[2] / "cases").glob("*.jsonl"))
    for line in path.read_text("utf-8").splitlines()
]
# Factors, with how many of their roots are outside and on the boundary.
IN_S = [
    ([1, 1], 0, 0), ([1, -1], 1, 0), ([1, 2], 0, 0), ([1, -2], 1, 0), ([1, 0], 0, 1),
    ([1, 0, 1], 0, 2), ([1, 0, 2], 0, 2), ([1, 1, 1], 0, 0), ([1, -1, 1], 2, 0),
    ([1, 2, 2], 0, 0), ([1, -2, 2], 2, 0), ([1, -1, 2], 2, 0), ([1, 1, -1], 1, 0),
    ([1, 0, 0, 1], 2, 0), ([1, 1, 1, 1, 1], 2, 0), ([1, 1, 2, 2, 3], 2, 0),
]  # fmt: skip
IN_Z = [
    ([1, -1], 0, 1), ([1, 1], 0, 1), ([1, 0], 0, 0), ([2, -1], 0, 0), ([1, -2], 1, 0),
    ([2, 1], 0, 0), ([1, 2], 1, 0), ([1, -1, 1], 0, 2), ([1, 0, 1], 0, 2), ([2, -2, 1], 0, 0),
    ([1, -2, 2], 2, 0), ([4, 1, 1], 0, 0), ([5, -4], 0, 0),
]  # fmt: skip


def loop_with(polynomial, variable="s"):
    """An open loop 3/D whose characteristic polynomial is this one."""
    *upper, constant = (int(term) for term in polynomial)
    terms = [f"({term}){variable}^{len(upper) - index}" for index, term in enumerate(upper)]
    return parse_system(f"3/({'+'.join(terms)}+({constant - 3}))", ts=0.1)


def products(factors, count):
    chance = random.Random(5)
    for _ in range(count):
        chosen = chance.choices(factors, k=chance.randint(1, 4))
        polynomial = [1]
        for factor, _, _ in chosen:
            polynomial = np.convolve(polynomial, factor)
        yield polynomial, sum(each[1] for each in chosen), sum(each[2] for each in chosen)


def rows_of(table):
    return [[(round(float(e.value), 9), e.order) for e in row.entries] for row in table.rows]


def test_a_plain_routh_table():
    table = routh_table(loop_with([1, 2, 3, 4, 5]))
    values = [[value for value, _ in row] for row in rows_of(table)]
    assert values == [[1, 3, 5], [2, 4], [1, 5], [-6], [5]]
    assert (table.outside, table.on_boundary) == (2, 0)


def test_a_zero_pivot_becomes_epsilon():
    table = routh_table(loop_with([1, 2, 2, 4, 11, 10]))
    assert rows_of(table)[2:] == [[(1, 1), (6, 0)], [(-12, -1), (10, 0)], [(6, 0)], [(10, 0)]]
    assert table.rows[2].special == "epsilon" and table.outside == 2


def test_a_row_of_zeros_becomes_a_derivative():
    table = routh_table(loop_with([1, 2, 24, 48, -25, -50]))
    assert table.rows[2].special == "zero row" and rows_of(table)[2] == [(8, 0), (96, 0)]
    assert (table.outside, table.on_boundary) == (1, 2)


def test_a_zero_pivot_does_not_hide_roots_on_the_axis():
    table = routh_table(loop_with([1, 1, 3, 3, 3, 2, 1]))
    assert (table.outside, table.on_boundary) == (2, 2)


def test_routh_counts_the_roots_of_any_product():
    specials = set()
    for polynomial, outside, on_boundary in products(IN_S, 150):
        table = routh_table(loop_with(polynomial))
        assert (table.outside, table.on_boundary) == (outside, on_boundary), polynomial
        specials |= {row.special for row in table.rows}
    assert specials == {"", "zero row", "epsilon", "shifted"}


def test_both_tables_judge_any_product_in_z():
    singular = set()
    for polynomial, outside, on_boundary in products(IN_Z, 100):
        loop = loop_with(polynomial, "z")
        routh, jury = routh_table(loop), jury_table(loop)
        assert (routh.outside, routh.on_boundary) == (outside, on_boundary), polynomial
        assert jury.stable == (not outside and not on_boundary), polynomial
        singular.add(jury.singular)
    assert singular == {"", "zero row", "zero pivot"}


def test_jury_rows_are_the_textbook_determinants():
    table = jury_table(parse_system("-0.08/(z^4 - 1.2z^3 + 0.07z^2 + 0.3z)", ts=1))
    rows = [[float(entry) for entry in row.entries] for row in table.rows]
    assert rows[1] == pytest.approx([-0.9936, 1.176, -0.0756, -0.204])
    assert rows[2] == pytest.approx([0.9456, -1.1839, 0.3150], abs=1e-4)
    assert float(table.at_one.larger) == pytest.approx(0.09) and table.stable


@pytest.mark.parametrize("ts", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize(("gain", "stable"), [(2.3, True), (2.4, False)])
def test_fast_sampling_keeps_the_verdict(ts, gain, stable):
    """The critical gain of 1/(s + 1)^6 is 64/27 = 2.37."""
    loop = Design.parse("1/(s+1)^6", gain, ts=ts).blocks.sampled_loop
    assert jury_table(loop).stable == routh_table(loop).stable == stable


def test_the_reference_loops():
    for case in CASES:
        analysis = analyze(Design.parse(**case["design"]))
        for name in ("continuous", "sampled"):
            loop, expected = getattr(analysis, name), case["expect"].get(name) or {}
            if "stable" not in expected or getattr(loop.system, "delay", 0):
                continue
            if len(loop.system.poles) + getattr(loop.system, "lag", 0) > MOST_ORDER:
                continue
            table = routh_table(loop.system)
            assert table.stable == expected["stable"], case["name"]
            assert table.outside == expected.get("unstable_poles", table.outside), case["name"]
            assert name == "continuous" or jury_table(loop.system).stable == table.stable


@pytest.mark.parametrize(("text", "cause"), [("exp(-s)/s", "delay"), ("z^-50", "order 50")])
def test_loops_without_a_table_say_why(text, cause):
    with pytest.raises(InputError, match=cause):
        routh_table(parse_system(text, ts=1))
