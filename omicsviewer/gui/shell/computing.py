"""Where alignments run. It is the user's setting and never a study's, so no file can name a scheduler."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QSpinBox, QWidget

from omicsviewer.gui.settings import read_computing, settings
from omicsviewer.gui.widgets.dialogs import Dialog, add_buttons
from omicsviewer.gui.widgets.labels import label
from omicsviewer.model.errors import InputError
from omicsviewer.study.cluster import checked_address
from omicsviewer.study.workers import MAX_WORKERS, default_workers

_EXPLANATION = (
    "With a scheduler, Align sends its work to that Dask cluster, which must see the runs under the same "
    "paths. Name only a cluster that you trust: it can run code on this computer."
)


class ComputingDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Workers and cluster")
        workers, scheduler = read_computing()
        self.workers = QSpinBox(minimum=0, maximum=MAX_WORKERS, value=workers or 0)
        self.workers.setAccessibleName("Local workers")
        self.workers.setSpecialValueText(f"Automatic ({default_workers()})")
        self.workers.setToolTip("How many runs or features this computer works on at once")
        self.scheduler = QLineEdit(scheduler or "", placeholderText="None: work on this computer")
        self.scheduler.setAccessibleName("Scheduler")
        self.scheduler.setToolTip("Host and port, as in tcp://127.0.0.1:8786")
        self.problem = label(role="bad", wrap=True)
        form = QFormLayout()
        form.addRow("Local &workers", self.workers)
        form.addRow("&Scheduler", self.scheduler)
        self.column.addLayout(form)
        self.column.addWidget(label(_EXPLANATION, "muted", wrap=True))
        self.column.addWidget(self.problem, 1)
        add_buttons(self, self.column, "Save")
        self.resize(480, 210)

    def accept(self) -> None:
        text = self.scheduler.text().strip()
        try:
            address = text and checked_address(text)
        except InputError as error:
            self.problem.setText(str(error))
            return
        stored = settings()
        stored.setValue("workers", self.workers.value())
        stored.setValue("scheduler", address)
        super().accept()
