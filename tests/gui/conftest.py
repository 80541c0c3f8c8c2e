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
    shown._pause.timeout.disconnect()  # building Align in the background would add a third to most tests
    yield shown
    assert jobs.stop_all(timeout=60)


@pytest.fixture(scope="session")
def small_cohort(tmp_path_factory):
    """A folder of six simulated runs with samples.csv and truth.csv. Do not change it."""
    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.model.progress import Progress
    from omicsviewer.study.demo import simulate

    folder = tmp_path_factory.mktemp("data") / "cohort"
    simulate(folder, CohortParameters(runs=6, features=12), Progress())
    return folder


@pytest.fixture
def opened(qtbot, window, small_cohort):
    """The window after that folder was dropped on it."""
    driving.drop(window, [small_cohort])
    driving.wait_idle(qtbot, window)
    return window
