"""The gestures of a repair, in the plots' own units."""

from PySide6.QtWidgets import QApplication, QDialog

from tests.gui.driving import click, drag, press, wait_idle


def settle(qtbot, workspace):
    qtbot.waitUntil(lambda: not workspace.session.busy, timeout=300_000)
    wait_idle(qtbot, workspace)
    animation = workspace.page.board.animation
    animation.setCurrentTime(animation.duration())
    QApplication.processEvents()


def pick_run(workspace, run):
    board = workspace.page.board
    click(board.maps[1], (board.sides[1].centre, run + 1))
    return board.scene.names[run]


def drag_end(workspace, by):
    """The end of the bounds on the right, of the selected run or of all. Returns the bounds that were meant."""
    board = workspace.page.board
    start, end = board.overlays[1].bounds.getRegion()
    drag(board.overlays[1], (end, 0.97 * board.scene.top), (end + by, 0.97 * board.scene.top))
    return start, end + by


def split_at(qtbot, workspace, time):
    board = workspace.page.board
    press(workspace, "S")
    click(board.overlays[1], (time, 0.5 * board.scene.top))
    settle(qtbot, workspace)


def pixel(workspace):
    """Seconds."""
    return workspace.page.board.overlays[1].view.viewPixelSize()[0]


def open_dialog(workspace):
    (dialog,) = [dialog for dialog in workspace.window().findChildren(QDialog) if dialog.isVisible()]
    return dialog


def answer(qtbot, workspace, *keys):
    """Keys to the open dialog; then the window has the keyboard again."""
    press(open_dialog(workspace), *keys)
    settle(qtbot, workspace)
    workspace.window().activateWindow()
    qtbot.waitUntil(workspace.window().isActiveWindow)


def close_pair(study):
    """Two features of one ion whose peaks are apart but in one window, the earlier first."""
    from omicsviewer.study.steps.regroup import merge_partners

    pairs = [
        (row, other)
        for row in study.rows()
        for other in merge_partners(study, row.id)
        if other.rt - row.rt > 2 * study.features.entry(row.id).width and not (row.flagged or other.flagged)
    ]
    return min(pairs, key=lambda pair: pair[1].rt - pair[0].rt)
