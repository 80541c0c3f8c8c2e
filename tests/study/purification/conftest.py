import pytest

from tests.study.purification.mixed import mixed_study


@pytest.fixture
def study(tmp_path):
    with mixed_study(tmp_path / "study.omicsviewer") as opened:
        yield opened
