"""Where alignments run. It is the user's setting and never a study's, so no file can name a scheduler."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from omicsviewer.gui.labels import label
from omicsviewer.gui.shell.settings import settings
from omicsviewer.model.errors import InputError
from omicsviewer.study.cluster import checked_address
from omicsviewer.study.workers import MAX_WORKERS, default_workers

_EXPLANATION = (
    "With a scheduler, Align sends its work to that Dask cluster, which must see the runs under the same "
    "paths. Name only a cluster that you trust: it can run code on this computer."
)


def read_computing() -> tuple[int | None, str | None]:
    """The number of local workers and the scheduler's address, each None unless it was set."""
    stored = settings()
    count = str(stored.value("workers", ""))
    workers = min(int(count), MAX_WORKERS) if count.isdecimal() else 0
    return workers or None, str(stored.value("scheduler", "")) or None


class ComputingDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Workers and cluster")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        workers, scheduler = read_computing()
        self.workers = QSpinBox(minimum=0, maximum=MAX_WORKERS, value=workers or 0)
        self.workers.setSpecialValueText(f"Automatic ({default_workers()})")
        self.workers.setToolTip("How many runs or features this computer works on at once")
        self.scheduler = QLineEdit(scheduler or "", placeholderText="None: work on this computer")
        self.scheduler.setToolTip("Host and port, as in tcp://127.0.0.1:8786")
        self.problem = label("", wrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self._save)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.setContentsMargins(18, 16, 18, 16)
        form.setSpacing(10)
        form.addRow("Local &workers", self.workers)
        form.addRow("&Scheduler", self.scheduler)
        for widget in (label(_EXPLANATION, wrap=True), self.problem, buttons):
            form.addRow(widget)
        self.resize(480, 240)

    def _save(self) -> None:
        text = self.scheduler.text().strip()
        try:
            address = text and checked_address(text)
        except InputError as error:
            self.problem.setText(str(error))
            return
        stored = settings()
        stored.setValue("workers", self.workers.value())
        stored.setValue("scheduler", address)
        self.accept()
