from omicsviewer.gui.settings import read_computing
from omicsviewer.gui.shell.computing import ComputingDialog
from omicsviewer.study.steps import align
from tests.gui import driving


def test_the_setting_is_checked_kept_and_used(qtbot, opened, monkeypatch):
    assert read_computing() == (None, None)
    dialog = ComputingDialog(opened)
    dialog.show()
    dialog.workers.selectAll()
    qtbot.keyClicks(dialog.workers, "3")
    qtbot.keyClicks(dialog.scheduler, "127.0.0.1")
    driving.press(dialog.scheduler, "Return")
    assert "not a scheduler's address" in dialog.problem.text()
    assert read_computing() == (None, None)
    qtbot.keyClicks(dialog.scheduler, ":8786")
    driving.press(dialog.scheduler, "Return")

    given, said = {}, []
    monkeypatch.setattr(align, "align", lambda *_, **options: given.update(options) or ["A worker died."])
    opened.session.said.connect(said.append)
    opened.session.align()
    driving.wait_idle(qtbot, opened)
    assert given == {"workers": 3, "scheduler": "127.0.0.1:8786"}
    assert "The alignment is finished. A worker died." in said
