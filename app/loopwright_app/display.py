"""Finding out whether a window can open, since Qt aborts the process when it cannot."""

from __future__ import annotations

import ctypes
import os
import socket
import sys
from importlib.util import find_spec
from pathlib import Path


def display_problem() -> str | None:
    """Why no window can open, or None if one can. Loads only what Qt would load anyway."""
    if sys.platform != "linux":
        return None
    # QT_QPA_PLATFORM is a list such as "wayland;xcb" or "vnc:size=800x600".
    asked = os.environ.get("QT_QPA_PLATFORM", "").lower()
    platforms = [entry.partition(":")[0] for entry in asked.split(";") if entry]
    if not platforms:
        variables = {"wayland": "WAYLAND_DISPLAY", "xcb": "DISPLAY"}
        platforms = [name for name, variable in variables.items() if os.environ.get(variable)]
    problem: str | None = "There is no display to open the window on."
    for platform in platforms:
        problem = _plugin_problem(platform) or _server_problem(platform)
        if problem is None:
            break
    return problem


def _plugin_problem(platform: str) -> str | None:
    qt = find_spec("PySide6")
    if qt is None or qt.origin is None:
        return "The window needs Qt: pip install PySide6-Essentials."
    folder = Path(qt.origin).parent / "Qt" / "plugins" / "platforms"
    if not folder.is_dir():  # a distribution's own Qt, which brings its libraries with it
        return None
    name = "wayland" if platform.startswith("wayland") else platform
    plugins = [path for path in folder.iterdir() if path.name.startswith(f"libq{name}")]
    if not plugins:
        return f"Qt has no platform '{platform}'. Unset QT_QPA_PLATFORM."
    try:
        ctypes.CDLL(str(min(plugins, key=lambda path: ("egl" in path.name, len(path.name)))))
    except OSError as error:
        return (
            f"The window needs a system library that is missing ({str(error).split(':')[0]}). "
            "Install it with your package manager; in a checkout, 'python packaging/run.py' does."
        )
    return None


def _server_problem(platform: str) -> str | None:
    if platform == "xcb" and not _x_answers():
        return f"The display '{os.environ.get('DISPLAY', '')}' (DISPLAY) cannot be opened."
    if platform.startswith("wayland") and not _wayland_answers():
        name = os.environ.get("WAYLAND_DISPLAY", "")
        return f"The display '{name}' (WAYLAND_DISPLAY) cannot be opened."
    return None


def _x_answers() -> bool:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open: an X server resets when its last client leaves.
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    return not xcb.xcb_connection_has_error(connection)


def _wayland_answers() -> bool:
    if "WAYLAND_SOCKET" in os.environ:  # a connection handed down by the compositor
        return True
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)))
        except OSError:
            return False
    return True
