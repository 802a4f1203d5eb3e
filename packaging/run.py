"""Set Loopwright up on first use, then run it. Needs only Python 3.11 or newer.

python packaging/run.py [ARGUMENTS]        the `loopwright` command
python packaging/run.py test [ARGUMENTS]   the tests, without a display
python packaging/run.py lint               style, types and layering
python packaging/run.py bundle             a standalone folder, in dist/
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / ("python.exe" if os.name == "nt" else "python"))
OLDEST_PYTHON = (3, 11)

INSTALLERS = {
    "apt-get": ["install", "-y", "--no-install-recommends"],
    "dnf": ["install", "-y"],
    "pacman": ["-S", "--needed", "--noconfirm"],
    "zypper": ["install", "-y"],
}
# What Qt needs from Linux, and its package for apt-get and for pacman.
# The other two find a package from the library's name.
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libX11.so.6": ("libx11-6", "libx11"),
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    **{
        f"libxcb-{name}.so.0": (f"libxcb-{name}0", "libxcb")
        for name in ("randr", "shape", "xfixes")
    },
    **{f"libxcb-{name}.so.1": (f"libxcb-{name}1", "libxcb") for name in ("sync", "xkb")},
}
FONTS = {
    "apt-get": "fonts-dejavu-core",
    "dnf": "dejavu-sans-fonts",
    "pacman": "ttf-dejavu",
    "zypper": "dejavu-fonts",
}


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Loopwright needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    task, rest = (arguments[0] if arguments else ""), arguments[1:]
    if task == "lint":
        install_project("test", "lint")
        checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
        return max(subprocess.call([TOOLS / tool, *words], cwd=ROOT) for tool, *words in checks)
    if task == "test":
        install_system_packages(LIBRARIES)
        install_project("test")
        shared = ["-n", "2", "--dist", "worksteal"]
        offscreen = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1"}
        return subprocess.call([PYTHON, "-m", "pytest", *shared, *rest], cwd=ROOT, env=offscreen)
    if task == "bundle":
        install_system_packages({**LIBRARIES, **X11_LIBRARIES})
        install_project("bundle")
        return subprocess.call([PYTHON, str(ROOT / "packaging" / "bundle.py")], cwd=ROOT)
    if task not in ("analyze", "export", "--help", "-h", "--version"):
        install_system_packages({**LIBRARIES, **({} if task == "plot" else X11_LIBRARIES)})
    install_project()
    command = [PYTHON, "-P", "-m", "loopwright_app", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)  # so that signals reach the program itself
    return subprocess.call(command)


def install_project(*extras: str) -> None:
    """Make .venv and install into it, unless that was done for this pyproject.toml."""
    # The install points at this folder, so it must be redone if the folder moves.
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in ("loopwright", *extras)]
    if Path(PYTHON).exists() and all(
        stamp.exists() and stamp.read_text("ascii") == state for stamp in stamps
    ):
        return
    if not (Path(PYTHON).exists() and succeeds([PYTHON, "-c", "import pip"], quietly=True)):
        create_environment()
    announce("Installing Loopwright and what it needs. The first time takes a few minutes.")
    target = f".[{','.join(extras)}]" if extras else "."
    if not succeeds([PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "-e", target]):
        sys.exit("The install failed, as shown above. Check the network, then run this again.")
    sources = ["core", "app", "resources"]  # pip compiles all but an editable install
    succeeds([PYTHON, "-m", "compileall", "-q", *sources], quietly=True)
    for stamp in stamps:
        stamp.write_text(state, "ascii")


def create_environment() -> None:
    if shutil.which("apt-get") and not succeeds([sys.executable, "-c", "import ensurepip"], True):
        offer("apt-get", ["python{}.{}-venv".format(*sys.version_info)])  # Debian splits it off
    announce(f"Making a Python environment in {VENV}")
    if not succeeds([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        sys.exit("The environment could not be made, as shown above.")


def install_system_packages(libraries: dict[str, tuple[str, str]]) -> None:
    if sys.platform != "linux":
        return
    missing = [name for name in libraries if not loads(name)]
    manager = next((name for name in INSTALLERS if shutil.which(name)), None)
    if manager is None:
        if missing:
            announce(f"Qt needs these libraries from your package manager: {', '.join(missing)}")
        return
    packages = [
        {"apt-get": libraries[name][0], "pacman": libraries[name][1]}.get(
            manager, f"{name}()(64bit)"
        )
        for name in missing
    ]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        packages.append(FONTS[manager])
    if packages:
        offer(manager, sorted(set(packages)))


def offer(manager: str, packages: list[str]) -> None:
    """Install system packages as root; anyone else is shown the command, and asked."""
    commands = [[manager, *INSTALLERS[manager], *packages]]
    if manager == "apt-get":
        commands.insert(0, [manager, "update"])
    if sys.platform == "linux" and os.geteuid() != 0:
        commands = [["sudo", *command] for command in commands]
        line = " && ".join(map(shlex.join, commands))
        announce(f"Loopwright needs some system packages. This installs them:\n\n    {line}\n")
        if not (sys.stdin.isatty() and shutil.which("sudo") and agrees("Run it now? [y/N] ")):
            return
    announce(f"Installing {', '.join(packages)}")
    os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
    for command in commands:  # one stale source fails the update, but seldom the install
        installed = succeeds(command)
    if not installed:
        announce("They could not be installed, as shown above. The window may not open.")


def agrees(question: str) -> bool:
    print(question, end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def succeeds(command: list[str], quietly: bool = False) -> bool:
    """Run a set-up step. It prints to standard error, to keep exported data clean."""
    output = subprocess.DEVNULL if quietly else sys.stderr
    try:
        return subprocess.call(command, cwd=ROOT, stdout=output, stderr=output) == 0
    except OSError:
        return False


def announce(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
