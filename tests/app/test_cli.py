import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from PySide6.QtGui import QImage

from loopwright.formats.export import FORMATS
from loopwright.model.design import Design
from loopwright_app import display
from loopwright_app.cli import main
from loopwright_app.commands import export

PLANT, CONTROLLER = "0.1(1-2s)/(s(1+10s)(1+0.1s))", "2(1+10s)/(1+0.1s)"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "servo.loop"
    path.write_text(f'plant = "{PLANT}"\ncontroller = "{CONTROLLER}"\nts = 1\n', "utf-8")
    return str(path)


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main(arguments)
        printed = capsys.readouterr()
        return SimpleNamespace(status=status, out=printed.out, err=printed.err)

    return run


@pytest.fixture
def opened(monkeypatch):
    """The arguments that the window would have been opened with."""
    calls = []
    launch = SimpleNamespace(run=lambda *arguments: calls.append(arguments) or 0)
    monkeypatch.setitem(sys.modules, "loopwright_app.launch", launch)
    return calls


def test_the_report_sets_both_loops_side_by_side(run, file):
    result = run("analyze", file)
    assert result.status == 0
    assert re.search(r"Phase margin +63\.9° at 0\.218\d rad/s +57\.7°", result.out)
    assert re.search(r"Gain margin +7\.74 dB .* 6\.13 dB", result.out)
    assert "u[k] = -0.6667 u[k-1] + 35 e[k] - 31.67 e[k-1]" in result.out


def test_options_override_the_file(run, file):
    sampled = json.loads(run("analyze", "--method", "backward", file, "--json").out)["sampled"]
    assert sampled["gain_crossovers"][0]["phase_margin"] == pytest.approx(51.0, abs=0.05)


def test_an_expression_may_start_with_a_minus(run):
    result = run("--plant", "-2/(s+1)", "analyze", "--controller", "-1", "--json")
    assert json.loads(result.out)["continuous"]["error_constant"] == pytest.approx(2)


def test_check_fails_on_a_hidden_unstable_pole(run):
    loop = ("--plant", "1/(s-1)", "--controller", "(s-1)/(s+2)")
    result = run("analyze", *loop)
    assert result.status == 0
    assert "UNSTABLE" in result.out
    assert "Warning" in result.out
    assert run("analyze", "--check", *loop).status == 1


def test_checking_many_files_goes_on_past_a_bad_one(run, file, tmp_path):
    unstable = tmp_path / "unstable.loop"
    unstable.write_text('plant = "10/(s+1)^3"', "utf-8")
    assert run("analyze", "--check", file, str(unstable)).status == 1
    result = run("analyze", "--check", str(tmp_path / "absent.loop"), file, str(unstable))
    assert result.status == 2
    assert result.out == f"{file}: pass\n{unstable}: FAIL (the analog loop is not stable)\n"
    assert list(json.loads(run("analyze", "--json", file, str(unstable)).out)) == [
        file,
        str(unstable),
    ]


def test_export_prints_or_writes_the_same_csv(run, file, tmp_path):
    printed = run("export", file, "--format", "csv").out
    assert printed.startswith("k,b,a,ts,method\n0,")
    assert run("export", file, "--format", "csv", "-o", str(tmp_path / "c.csv")).out == ""
    assert (tmp_path / "c.csv").read_text("utf-8") == printed
    assert "the design itself" in run("export", file, "-o", file).err


def test_plot_data_never_replaces_the_measurement(run, tmp_path):
    data = tmp_path / "plant.csv"
    data.write_text("Frequency (Hz),Gain (dB),Phase (deg)\n", "utf-8")
    assert "another file" in run("plot", "--plant", str(data), "-o", str(data)).err


def test_export_takes_its_format_from_the_option_or_the_ending(run, file, tmp_path):
    assert tuple(FORMATS) == export.FORMATS
    assert run("export", file, "--format", "sos", "--decimal-comma").out.startswith("b0;b1;b2;a0")
    run("export", file, "-o", str(tmp_path / "law.c"), "--word", "float", "--name", "law")
    assert "float law_step(" in (tmp_path / "law.c").read_text("utf-8")


def test_export_warns_on_standard_error_and_still_writes(run, file):
    fast = ("--controller", "1/(s(s+1)(s+2)(s+3)(s+4))", "--ts", "1e-5")
    result = run("export", file, *fast)
    assert (result.status, result.out.count("\n")) == (0, 7)
    assert "warning: Rounded to double in direct form" in result.err
    assert run("export", file, *fast, "--format", "sos").err == run("export", file).err == ""


def test_plot_needs_no_display(file, tmp_path):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    path = tmp_path / "all.png"
    command = [sys.executable, "-m", "loopwright_app", "plot", file, "-o", path, "--size=700x500"]
    done = subprocess.run(command, env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    image = QImage(str(path))
    assert image.size().toTuple() == (1400, 1000)
    inks = {image.pixelColor(x, y).name() for x in range(0, 1400, 50) for y in range(1000)}
    assert {"#0068b0", "#d55e00"} <= inks


def test_plot_draws_the_views_asked_for(run, file, tmp_path, qapp):
    path = tmp_path / "two.svg"
    assert run("plot", file, "-o", str(path), "--views", "nichols, poles").status == 0
    texts = set(re.findall(r">([^<>]+)</text>", path.read_text("utf-8")))
    assert {"Nichols", "Closed-loop poles"} <= texts
    assert "Bode" not in texts
    assert "Did you mean 'nyquist'" in run("plot", file, "-o", str(path), "--views", "niquist").err


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="there is no PDF reader")
def test_the_report_has_the_loop_the_verdicts_and_the_difference_equation(
    run, file, tmp_path, qapp
):
    with Path(file).open("a", encoding="utf-8") as design:
        design.write('title = "<b>=1+1"\n[[requirements]]\nkind = "phase-margin"\nmin = 60\n')
    assert run("report", file, "-o", str(tmp_path / "r.pdf")).status == 0
    read = ["pdftotext", "-layout", tmp_path / "r.pdf", "-"]
    text = " ".join(subprocess.run(read, capture_output=True, encoding="utf-8").stdout.split())
    for words in ("<b>=1+1", "2(1 + 10s)", "60° 63.9° 57.7° FAIL", "Nyquist", "+ 35 e[k]"):
        assert words in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["analyze"], "--plant"),
        (["analyze", "--plant", "1/(s+1"], "Plant"),
        (["analyze", "--plant", "1/s", "--ts", "-1"], "positive"),
        (["analyze", "--plant", "1/s", "--ts", "1", "--prewarp", "4"], "Nyquist"),
        (["analyze", "--plant"], "expected one argument"),
        (["analyze", "--jsn"], "--jsn"),
        (["export", "--plant", "1/s"], "sample time"),
        (["export", "--plant", "1/s", "--format", "doc"], "csv"),
        (["export", "--plant", "1/s", "--ts", "1", "--word", "q99"], "not a word length"),
        (["export", "--plant", "1/s", "--format", "c", "--name", "a b"], "name in C"),
        (["export", "--plant", "1/s", "--format", "c", "--decimal-comma"], "csv, sos and rst"),
        (["plot", "--plant", "1/s"], "-o/--output"),
        (["plot", "--plant", "1/s", "-o", "a.gif"], ".png or .svg"),
        (["plot", "--plant", "1/s", "-o", "a.png", "--size", "9x9"], "not a size"),
        (["report", "--plant", "1/s", "-o", "a.png"], ".pdf"),
        (["analyse"], "Did you mean 'analyze'"),
        (["analyse", "servo.loop"], "Did you mean 'analyze'"),
        (["absent.loop"], "Cannot read"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(run, arguments, words):
    result = run(*arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert words in result.err


def test_the_report_survives_an_ascii_console(file, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", console)
    assert main(["analyze", file]) == 0
    assert b"63.9 deg" in console.buffer.getvalue()


def test_the_window_gets_the_design_and_its_path(run, file, opened, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert (run().status, run(file, "--ts", "10 Hz").status) == (0, 0)
    assert opened[0] == (None, None)
    assert (opened[1][0], str(opened[1][1])) == (Design.parse(PLANT, CONTROLLER, ts=0.1), file)


@linux_only
@pytest.mark.parametrize("variable", [None, "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"])
def test_without_a_display_the_other_commands_are_named(
    run, opened, monkeypatch, tmp_path, variable
):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if variable:
        monkeypatch.setenv(variable, str(tmp_path / "gone"))
    result = run()
    assert (result.status, opened) == (2, [])
    assert "'loopwright analyze', 'loopwright export'" in result.err


@linux_only
def test_a_missing_library_is_named(monkeypatch):
    def fail(_):
        raise OSError("libEGL.so.1: cannot open shared object file")

    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setattr(display.ctypes, "CDLL", fail)
    assert "libEGL.so.1" in display.display_problem()


def test_analyze_loads_neither_qt_nor_the_slow_libraries(file):
    script = (
        "import sys; from loopwright_app.cli import main; main(['analyze', sys.argv[1]]);"
        "sys.exit(any(name in sys.modules for name in ('PySide6', 'control', 'scipy.signal')))"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, "-c", script, file], env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_lesson_is_taken_at_its_first_step_and_the_options_still_count(run, tmp_path):
    path = tmp_path / "lesson.loop"
    path.write_text(
        'plant = "1"\nsteps = [{ text = "a", design = { plant = "1/s", controller = "2" } }]',
        "utf-8",
    )
    for options, crossover in (((), 2), (("--controller", "5"), 5)):
        loop = json.loads(run("analyze", str(path), "--json", *options).out)["continuous"]
        assert loop["gain_crossovers"][0]["frequency"] == pytest.approx(crossover)


def test_a_slip_is_named_and_harms_no_file(run, file, tmp_path, opened):
    data, other = tmp_path / "bode.txt", tmp_path / "other.loop"
    data.write_text("f (Hz)\tGain (dB)\tPhase (deg)\n1\t0\t-5\n9\t-3\t-45\n", "utf-8")
    for arguments, words in (
        (("analyze", str(data)), "write --plant"),
        (("export", file, "-o", str(other)), "name of a design"),
        (("--flip-sign",), "go with --plant"),
        (("help",), "--help"),
    ):
        result = run(*arguments)
        assert result.status == 2 and words in result.err
    assert not other.exists() and not opened


def test_a_header_is_taken_for_the_cmsis_arrays(run, file, tmp_path):
    run("export", file, "-o", str(tmp_path / "a.h"))
    assert (tmp_path / "a.h").read_text("utf-8") == run("export", file, "--format", "cmsis").out


def test_a_view_that_works_in_the_background_is_waited_for(run, file, tmp_path):
    assert run("plot", file, "--views", "long-run", "-o", str(tmp_path / "a.csv")).status == 0
    assert (tmp_path / "a.csv").read_text("utf-8").count("\n") > 100
