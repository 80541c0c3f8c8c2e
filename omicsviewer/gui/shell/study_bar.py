"""The bar above the workspaces: which study this is, what state it is in, and what to do next."""

from PySide6.QtWidgets import QFrame, QHBoxLayout

from omicsviewer.gui.session import Session, has_chromatograms
from omicsviewer.gui.shell.menus import Menus
from omicsviewer.gui.widgets.labels import ElidedLabel, restyle, tooltip


class StudyBar(QFrame):
    def __init__(self, session: Session, menus: Menus) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self._session = session
        self.name = ElidedLabel("heading")
        self.state = ElidedLabel("muted")
        self.align = menus.align.button(primary=True)
        self.export = menus.export.button("Export…")
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 4, 10, 5)
        row.setSpacing(6)
        row.addWidget(self.name)
        row.addSpacing(8)
        self.save_as, self.reload = menus.save_as.button("Save as…"), menus.reload.button()
        for widget in (self.state, self.save_as, self.reload):
            row.addWidget(widget)
        row.addStretch(1)
        for command in (menus.undo, menus.redo):
            row.addWidget(command.icon_button())
        self.history = menus.history.button()
        row.addWidget(self.history)
        row.addSpacing(8)
        for button in (menus.report.button("Report…"), self.export, self.align):
            row.addWidget(button)

    def redraw(self, workspace: str) -> None:
        study = self._session.study
        stale = not self._session.busy and study.is_stale()
        warning = ""
        if study.read_only_reason:
            warning = f"Read-only, because {study.read_only_reason}."
        elif stale and workspace != "Align":  # which has its own notice
            warning = "Runs or parameters have changed. Press Align to bring the features up to date."
        for button in (self.save_as, self.reload):
            button.setVisible(bool(study.read_only_reason))
        self.name.setText(study.path.stem)
        self.name.setToolTip(tooltip(str(study.path)))
        self.state.setText(warning or "All changes saved")
        self.state.setToolTip(tooltip(warning or f"In {study.path}"))
        restyle(self.state, "role", "warning" if warning else "muted")
        can_align = has_chromatograms(study)
        self.align.setVisible(can_align)
        leads = workspace in ("Runs", "Align")  # the others have a main button of their own
        finished = not stale and study.cohort() is not None if can_align else self._session.has_tables
        self.align.set_primary(leads and not finished)
        self.export.set_primary(leads and finished)
