import pytest


@pytest.fixture(autouse=True)
def without_align(window):
    """Building Align in the background would add a third to the time of these tests."""
    window._pause.setInterval(10**6)
