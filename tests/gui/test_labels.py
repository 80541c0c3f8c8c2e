import math

from omicsviewer.gui.widgets.labels import counted, p_value, percent


def test_numbers_are_written_one_way():
    assert [p_value(p) for p in (0.0421, 3.2e-7, 0.0, math.nan)] == ["0.042", "3e-7", "<1e-99", ""]
    assert [percent(0.05), percent(-0.0001, 1), percent(math.nan)] == ["5 %", "0.0 %", ""]
    assert [counted(1, "run"), counted(1200, "spectrum", "spectra")] == ["1 run", "1,200 spectra"]
