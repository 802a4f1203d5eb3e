"""The C exports, compiled with warnings as errors and run."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from exported_designs import DESIGNS, LIMITED, law_output, signals
from loopwright import Design, InputError, analyze
from loopwright.discrete.word import Word
from loopwright.formats.export import FORMATS, Options
from loopwright.model.scenario import Scenario, Stimulus

COMPILER = shutil.which("gcc") or shutil.which("clang")
FLAGS = ["-std=c99", "-pedantic", "-Werror", "-Wall", "-Wextra"]
FLAGS += ["-Wconversion", "-Wshadow", "-Wdouble-promotion", "-Wmissing-prototypes"]
ALL = DESIGNS | LIMITED | {"fast": replace(DESIGNS["fifth order"], ts=1e-5)}
CASES = [(name, word) for name in ALL for word in ("double", "float32")]
needs_compiler = pytest.mark.skipif(COMPILER is None, reason="there is no C compiler")

# Runs the law twice over the same input, so that reset is tested too.
RUNNER = """
static void run{n}(int count, const double *in) {{
    law{n}_state state;
    memset(&state, 0x55, sizeof state);
    for (int pass = 0; pass < 2; ++pass) {{
        law{n}_reset(&state);
        for (int k = 0; k < count; ++k) {{
            double u = (double)law{n}_step(&state, ({real})in[2 * k], ({real})in[2 * k + 1]);
            if (pass) printf("%.17g\\n", u);
        }}
    }}
}}
"""
MAIN = """
int main(void) {{
    static double in[40000];
    void (*runs[])(int, const double *) = {{{runs}}};
    int which, count = 0;
    if (scanf("%d", &which) != 1) return 1;
    while (scanf("%lf", &in[count]) == 1) ++count;
    runs[which](count / 2, in);
    return 0;
}}
"""


def compile_c(folder, *arguments):
    done = subprocess.run(
        [COMPILER, *FLAGS, *arguments], cwd=folder, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.fixture(scope="module")
def run_c(tmp_path_factory):
    """Every case in one program, whose laws are compiled apart from the code that calls them."""
    folder = tmp_path_factory.mktemp("c")
    laws, caller = "", "#include <stdio.h>\n#include <string.h>\n"
    for n, (name, word) in enumerate(CASES):
        text = FORMATS["c"].text(ALL[name], Options(Word.parse(word), name=f"law{n}"))
        (folder / f"law{n}.c").write_text(text, "utf-8")
        laws += f'#include "law{n}.c"\n'
        caller += f'#define LAW{n}_DECLARATIONS_ONLY\n#include "law{n}.c"\n'
        caller += RUNNER.format(n=n, real=word.removesuffix("32"))
    caller += MAIN.format(runs=", ".join(f"run{n}" for n in range(len(CASES))))
    (folder / "laws.c").write_text(laws, "utf-8")
    (folder / "caller.c").write_text(caller, "utf-8")
    compile_c(folder, "laws.c", "caller.c", "-o", "laws.exe")

    def run(name, word, r, y):
        values = [CASES.index((name, word)), *np.column_stack([r, y]).ravel().tolist()]
        text = " ".join(map(repr, values))
        done = subprocess.run(folder / "laws.exe", input=text, capture_output=True, text=True)
        return np.array(done.stdout.split(), dtype=float)

    return run


@needs_compiler
@pytest.mark.parametrize(("name", "word"), CASES)
def test_the_c_code_repeats_the_simulator_sample_by_sample(run_c, name, word):
    design = ALL[name]
    steps = Scenario((Stimulus(), Stimulus(size=-1.5, start=60 * design.ts)), noise=0.01)
    # The code runs open loop here, where an unstable law magnifies any difference.
    count = 80 if name == "unstable law" else 300
    run = analyze(design).sampled.simulation.run(steps, count)
    u = run_c(name, word, run.r, run.measured)
    tolerance = 1e-11 if word == "double" else 2e-5
    assert u == pytest.approx(run.u, rel=0, abs=tolerance * np.abs(run.u).max())
    if name in LIMITED:
        assert run.u.max() == design.hardware.u_max


@needs_compiler
def test_floats_keep_integrating_under_fast_sampling(run_c):
    design = ALL["fast"]
    r, y = np.ones(20_000), np.zeros(20_000)
    expected = run_c("fast", "double", r, y)
    assert run_c("fast", "float32", r, y) == pytest.approx(expected, abs=1e-6 * expected.max())
    assert not FORMATS["c"].warnings(design, Options(Word.parse("float32")))


@needs_compiler
def test_the_cmsis_arrays_compile(tmp_path):
    texts = [
        FORMATS["cmsis"].text(design, Options(name=f"law{n}"))
        for n, design in enumerate(DESIGNS.values())
    ]
    (tmp_path / "arrays.c").write_text("".join(texts), "utf-8")
    compile_c(tmp_path, "-c", "arrays.c")


def biquads(text, name, kind, signal):
    """What arm_biquad_cascade_df1 gives, from its documented arithmetic. A missing cascade is 1."""
    found = re.search(rf" {name}_{kind}\[.*?{{(.*?)}}", text, re.DOTALL)
    if found is None:
        return signal
    cells = found[1].replace("f", "").split(",")[:-1]
    rows = np.reshape(cells, (-1, 6 if kind == "q15" else 5)).tolist()
    assert f"#define {name.upper()}_STAGES {len(rows)}\n" in text
    for row in rows:
        if kind == "q15":
            assert int(row.pop(1)) == 0
        weights = [(np.float32 if kind == "f32" else int)(cell) for cell in row]
        x, y = [0, 0, *signal], [0, 0]
        for k in range(2, len(x)):
            taps = (x[k], x[k - 1], x[k - 2], y[-1], y[-2])
            total = sum(weight * tap for weight, tap in zip(weights, taps, strict=True))
            if kind != "f32":
                bits = int(kind[1:])
                shift = re.search(f"{name}_{kind}".upper() + r"_POST_SHIFT (\d+)", text)
                total >>= bits - int(shift[1])
                assert max(map(abs, [*weights, total])) < 2**bits
            y.append(total)
        signal = y[2:]
    return signal


@pytest.mark.parametrize("name", [name for name in DESIGNS if name != "zero gain"])
@pytest.mark.parametrize(("kind", "tolerance"), [("f32", 1e-4), ("q31", 1e-4), ("q15", 0.1)])
def test_cmsis_arithmetic_on_the_arrays_gives_the_law(name, kind, tolerance):
    design = DESIGNS[name]
    text, (r, y) = FORMATS["cmsis"].text(design, Options()), signals(16)
    expected = law_output(design, r, y)
    scale = 1.0 if kind == "f32" else 2 ** int(kind[1:]) / 4 / max(np.abs(expected).max(), 1)
    r, y = (
        each.astype(np.float32) if kind == "f32" else (each * scale).round().astype(int).tolist()
        for each in (r, y)
    )
    r = biquads(text, "controller_reference", kind, biquads(text, "controller_prefilter", kind, r))
    y = biquads(text, "controller_feedback", kind, y)
    inner = [each - other for each, other in zip(r, y, strict=True)]
    u = biquads(text, "controller_shared", kind, biquads(text, "controller", kind, inner))
    assert np.array(u) / scale == pytest.approx(expected, abs=tolerance * np.abs(expected).max())


def test_cmsis_negates_the_feedback_and_shifts_to_fit():
    text = FORMATS["cmsis"].text(Design.parse("1", "(0.5z^2+0.25)/(z-1)^2", ts=1), Options())
    assert "0.5f, 0.0f, 0.25f, 2.0f, -1.0f," in text
    assert "CONTROLLER_Q15_POST_SHIFT 2\n" in text
    assert "4096, 0, 0, 2048, 16384, -8192," in text


@pytest.mark.parametrize(
    ("kind", "controller", "word", "words"),
    [
        ("c", "1", "q15", "takes double, float32"),
        ("c", "1e50", "float32", "beyond the range"),
        ("cmsis", "1e5", "q15", "too large for Q15"),
        ("cmsis", "exp(-30s)", "q31", "150 biquads"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(kind, controller, word, words):
    with pytest.raises(InputError, match=words):
        FORMATS[kind].text(Design.parse("1/(s+1)", controller, ts=0.1), Options(Word.parse(word)))
