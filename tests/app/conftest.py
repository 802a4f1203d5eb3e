import pytest

from loopwright import Design
from loopwright_app.launch import make_window
from window_driver import Driver


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps settings and recovery files away from the user's own."""
    monkeypatch.setenv("LOOPWRIGHT_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def drive(qtbot):
    """Opens the window on a design, or on `Design.parse` of the arguments, and drives it."""
    drivers = []

    def open_window(*design, size=(1366, 768), **options):
        if design and not isinstance(design[0], Design):
            design = (Design.parse(*design, **options),)
        window = make_window(*design)
        window.resize(*size)
        window.setUpdatesEnabled(False)  # until the layout has settled
        window.show()
        window.activateWindow()
        drivers.append(Driver(window))
        drivers[-1].settle()
        window.setUpdatesEnabled(True)
        drivers[-1].settle()
        return drivers[-1]

    yield open_window
    for driver in drivers:
        driver.window.close_guards.clear()
        driver.window.close()
        driver.window.deleteLater()
        driver.settle()
