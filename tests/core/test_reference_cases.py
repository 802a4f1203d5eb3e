"""Loops whose figures were computed with exact rationals and 150-digit arithmetic.

Those in cases/generated are seeded designs, worked out by tests/exact. Those in cases/boundary
are chosen to lie on an edge, such as a critical gain, or to have hardware.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import loopwright
from loopwright.model.hardware import Hardware

CASES = [
    json.loads(line)
    for path in sorted((Path(__file__).parents[1] / "cases").rglob("*.jsonl"))
    for line in path.read_text("utf-8").splitlines()
]
# Relative and absolute; the two are added.
TOLERANCES = {
    "frequency": (1e-5, 0),
    "delay_margin": (1e-4, 0),
    "modulus_margin": (1e-3, 1e-6),
    "samples": (1e-6, 1e-9),
    "bode": (0, 1e-4),
    "bandwidth": (1e-5, 0),
    "resonant_peak_db": (1e-4, 1e-3),
    **dict.fromkeys(["phase_margin", "gain_margin_db", "gain_rise_db", "gain_fall_db"], (0, 1e-3)),
    **dict.fromkeys(["overshoot", "undershoot"], (2e-3, 0.1)),
    **dict.fromkeys(["rise_time", "settling_time", "delay_time", "peak_time"], (5e-3, 0)),
    **dict.fromkeys(["peak", "resonant_frequency"], (1e-3, 0)),
}
FURTHEST_MARGIN_DB = 100


def assert_matches(got, want, path):
    key = path[-1]
    if isinstance(want, dict):
        assert got is not None, path
        for name, value in want.items():
            if name == "roots":
                assert_same_poles(got["poles"], value, origin=key == "sampled")
            else:
                assert_matches(got[name], value, (*path, name))
    elif key in ("a", "b"):
        padded = [each + [0] * (len(got) + len(want) - len(each)) for each in (got, want)]
        assert padded[0] == pytest.approx(padded[1], rel=0, abs=1e-6 * max(map(abs, want))), path
    elif isinstance(want, list):
        if key == "phase_crossovers":
            got, want = within_range(got), within_range(want)
        assert len(got) == len(want), path
        for one, other in zip(got, want, strict=True):
            assert_matches(one, other, path)
    elif isinstance(want, float):
        assert got is not None, path
        relative, absolute = TOLERANCES.get(key, (1e-6, 1e-12))
        turns = round((got - want) / 360) if key == "phase_margin" else 0
        assert abs(got - 360 * turns - want) <= relative * abs(want) + absolute, (path, got, want)
    else:
        assert got == want, path


def assert_same_poles(got, want, origin):
    """In z, to six digits of the distance from z = 1."""
    found = np.array([complex(pole["real"], pole["imag"]) for pole in got])
    assert len(found) == len(want)
    for pole in (complex(*parts) for parts in want):
        assert np.abs(found - pole).min() <= 1e-6 * abs(pole - origin) + 1e-15


def within_range(crossovers):
    return [each for each in crossovers if abs(each["gain_margin_db"]) < FURTHEST_MARGIN_DB]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_loop(case):
    design = loopwright.Design.parse(**case["design"])
    analysis = loopwright.analyze(replace(design, hardware=Hardware(**case.get("hardware", {}))))
    got = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
    if "bode" in case["expect"]:
        omega = [row[0] for row in case["expect"]["bode"]]
        got["bode"] = list(zip(omega, *analysis.continuous.bode(omega), strict=True))
    assert_matches(got, case["expect"], (case["name"],))
