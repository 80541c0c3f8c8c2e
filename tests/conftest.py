import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")  # as the product's entry point does
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("OMICSVIEWER_TEST_DATA", default))
    if not folder.is_dir():
        reason = f"no public test data in {folder}; set OMICSVIEWER_TEST_DATA"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the run cache and the window's settings out of the user's folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OMICSVIEWER_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def simulated(tmp_path_factory, private_home):
    """A folder of 16 simulated runs with their sheet and truth. Do not write to it."""
    from omicsviewer.methods.simulation.cohort import CohortParameters
    from omicsviewer.model.progress import Progress
    from omicsviewer.study.demo import simulate

    folder = tmp_path_factory.mktemp("simulated")
    simulate(folder, CohortParameters(runs=16, features=40, seed=1), Progress())
    return folder


@pytest.fixture(scope="session")
def aligned_path(simulated, tmp_path_factory):
    from tests.studies import aligned_study

    with aligned_study(tmp_path_factory.mktemp("aligned") / "study.omicsviewer", simulated) as study:
        return study.path


@pytest.fixture
def aligned(aligned_path, tmp_path):
    """An open copy of the simulated study, aligned and not yet reviewed."""
    import shutil

    from omicsviewer.study.study import Study

    with Study.open(Path(shutil.copy(aligned_path, tmp_path))) as study:
        yield study
