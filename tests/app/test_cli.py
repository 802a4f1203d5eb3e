import io
import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

from loopwright.model.design import Design
from loopwright_app import display
from loopwright_app.cli import main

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
