import shutil

import pytest

from omicsviewer.gui import jobs
from omicsviewer.gui.align.workspace import AlignWorkspace
from omicsviewer.gui.session import Session
from omicsviewer.methods.simulation.cohort import CohortParameters
from omicsviewer.model.progress import Progress
from omicsviewer.study.demo import fill_with_demo
from omicsviewer.study.steps.align import align
from omicsviewer.study.study import Study
from tests.gui import driving


@pytest.fixture(scope="session")
def studies(tmp_path_factory):
    """A folder with a small simulated study, before and after its alignment."""
    folder = tmp_path_factory.mktemp("studies")
    with Study.create(folder / "aligned.omicsviewer") as study:
        fill_with_demo(study, CohortParameters(runs=20, features=40), Progress())
        study.save_as(folder / "fresh.omicsviewer").close()
        align(study, Progress(), workers=1)
    return folder


@pytest.fixture
def open_workspace(qtbot, studies, tmp_path):
    opened = []

    def open_copy(name, **options):
        path = tmp_path / f"{name}.omicsviewer"
        shutil.copy(studies / path.name, path)
        session = Session()
        session.set_study(Study.open(path, **options))
        session.failed.connect(lambda error: pytest.fail(repr(error)))
        workspace = driving.show(qtbot, AlignWorkspace(session))
        qtbot.waitUntil(lambda: name == "fresh" or workspace.current.view is not None)
        animation = workspace.page.board.animation
        animation.setCurrentTime(animation.duration())
        animation.setDuration(1)  # painting its frames is slow; a test that watches it sets its own
        opened.append(session)
        return workspace

    yield open_copy
    assert jobs.stop_all(timeout=60)
    for session in opened:
        session.study.close()


@pytest.fixture
def workspace(open_workspace):
    return open_workspace("aligned")
