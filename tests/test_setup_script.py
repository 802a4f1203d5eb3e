"""The set-up script's decisions. Its commands are recorded, not run."""

import importlib.util
import io
import sys
from pathlib import Path

import pytest


@pytest.fixture
def script(tmp_path):
    spec = importlib.util.spec_from_file_location(
        "run", Path(__file__).parents[1] / "packaging/run.py"
    )
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT = module.VENV = tmp_path
    module.PYTHON = sys.executable
    module.ran = []
    module.succeeds = lambda command, quietly=False: quietly or not module.ran.append(command)
    (tmp_path / "pyproject.toml").write_text("one", "ascii")
    return module


def test_it_installs_once_and_again_when_the_needs_change(script, tmp_path):
    script.install_project()
    script.install_project()
    script.install_project("test")
    script.install_project()
    (tmp_path / "pyproject.toml").write_text("two", "ascii")
    script.install_project("test")
    assert [command[-1] for command in script.ran] == [".", ".[test]", ".[test]"]


def test_a_failed_install_is_not_taken_for_done(script, tmp_path):
    script.succeeds = lambda command, quietly=False: quietly
    with pytest.raises(SystemExit, match="install failed"):
        script.install_project()
    assert not list(tmp_path.glob("installed-*"))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems need no libraries")
@pytest.mark.parametrize("user", [0, 1000])
def test_root_installs_libraries_and_others_get_the_command(script, monkeypatch, capsys, user):
    script.loads = lambda name: name != "libEGL.so.1"
    monkeypatch.setattr(script.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(script.os, "geteuid", lambda: user)
    monkeypatch.setenv("DEBIAN_FRONTEND", "noninteractive")
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    script.install_system_packages(script.LIBRARIES)
    message = capsys.readouterr().err
    assert "libegl1" in message
    assert ("sudo apt-get install -y" in message) == bool(user)
    assert [command[1] for command in script.ran] == ([] if user else ["update", "install"])
