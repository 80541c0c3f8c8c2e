import pytest

from omicsviewer.gui import jobs, theme
from tests.gui import driving


@pytest.fixture(scope="session", autouse=True)
def dressed(qapp, private_home):
    theme.apply("light")


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch):
    """The main window on its first screen. `window.open_paths([...])` gives it a study or runs."""
    from omicsviewer.gui.shell.window import MainWindow

    monkeypatch.setenv("OMICSVIEWER_HOME", str(tmp_path / "home"))
    shown = driving.show(qtbot, MainWindow())
    yield shown
    assert jobs.stop_all(timeout=60)
