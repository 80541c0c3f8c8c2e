"""The right pane: what is compared, how, and what counts as a hit."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QFormLayout, QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current
from omicsviewer.gui.compare.parts import TickMenu
from omicsviewer.gui.contrast_picker import ContrastPicker
from omicsviewer.gui.controls import SCALE_NAMES, choice_box, offer, row
from omicsviewer.gui.forms import ParameterForm
from omicsviewer.gui.labels import label, tooltip
from omicsviewer.gui.table_picker import TablePicker
from omicsviewer.methods.statistics.panel import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.study import tables
from omicsviewer.study.comparison import comparisons
from omicsviewer.study.comparison.participants import column_choices, covariate_choices
from omicsviewer.study.contrast import Contrast


class Tuning(QWidget):
    def __init__(self, current: Current, keep: Command, find_panel: Command) -> None:
        super().__init__()
        self._current = current
        self._columns: list[str] = []
        self._covariates: list[str] = []
        self._others: list[str] = []  # tables
        self.kept, self.keep = choice_box("Kept comparisons"), keep.button("Keep", primary=True)
        self.table, self.scale, self.joined = (
            TablePicker(current.study),
            choice_box("Values are"),
            TickMenu("Join with"),
        )
        self.contrast = ContrastPicker(current.session)
        self.pair, self.batch, self.covariates = (
            choice_box("Pair by"),
            choice_box("Batch"),
            TickMenu("Adjust for"),
        )
        self.pair.setToolTip(tooltip("The column that names each sample's subject, for a paired test."))
        self.form, self.panel_form = ParameterForm(CompareParameters), ParameterForm(PanelParameters)
        self.panel = QWidget()
        panel = QVBoxLayout(self.panel)
        panel.setContentsMargins(0, 0, 0, 0)
        panel.addLayout(row(label("Panel", "section"), None, find_panel.button("Find a panel")))
        panel.addWidget(self.panel_form)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        self._sources, self._design = QFormLayout(), QFormLayout()
        for form, boxes in (
            (self._sources, (self.scale, self.joined)),
            (self._design, (self.pair, self.batch, self.covariates)),
        ):
            form.setVerticalSpacing(4)
            for box in boxes:
                form.addRow(box.accessibleName(), box)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 6)
        column.setSpacing(6)
        heading = row(self.kept, self.keep)
        heading.setStretch(0, 1)
        column.addLayout(heading)
        column.addWidget(self.table)
        column.addLayout(self._sources)
        column.addWidget(self.contrast)
        column.addLayout(self._design)
        column.addWidget(self.form)
        column.addWidget(self.panel)
        column.addStretch(1)

    def _connect(self) -> None:
        current = self._current
        self.kept.activated.connect(self._on_kept)
        self.table.chosen.connect(self.choose_table)
        self.scale.activated.connect(
            lambda: current.set_scale(current.request.tables[0], self.scale.currentData())
        )
        self.joined.ticked.connect(lambda names: current.change(tables=(current.request.tables[0], *names)))
        self.contrast.changed.connect(lambda: current.change(contrast=self._picked()))
        self.pair.activated.connect(lambda: current.change(pair=self.pair.currentData()))
        self.batch.activated.connect(lambda: current.change(batch=self.batch.currentData()))
        self.covariates.ticked.connect(lambda names: current.change(covariates=names))
        self.form.moving.connect(current.set_parameters)
        self.form.committed.connect(current.set_parameters)
        self.panel_form.committed.connect(self._on_panel_parameters)

    def _picked(self) -> Contrast:
        return self.contrast.contrast() or Contrast((), ())

    @Slot(str)
    def choose_table(self, name: str) -> None:
        self._read_table(name)
        self._current.change(tables=(name,), contrast=self._picked())

    def follow_study(self) -> None:
        """Offer the tables, groups and columns that the study has now. A draft gives up those that are gone."""
        current, request = self._current, self._current.request
        self._read_table(request.tables[0])
        if current.is_kept:
            return
        present = tuple(
            dict.fromkeys([self.table.name, *(t for t in request.tables[1:] if t in self._others)])
        )
        if (present, self._picked()) != (request.tables, request.contrast):
            current.change(tables=present, contrast=self._picked())

    def _read_table(self, name: str) -> None:
        study = self._current.study
        self.table.show_tables(name)
        entries = tables.entries(study)
        samples = entries[self.table.name].samples
        self.contrast.show_samples(study, samples)
        if self._current.has_contrast:
            self.contrast.set_contrast(self._current.request.contrast)
        self._others = [other for other in entries if other != self.table.name]
        self._columns, self._covariates = column_choices(study, samples), covariate_choices(study, samples)

    def redraw(self) -> None:
        current, request = self._current, self._current.request
        kept = [(name, name) for name in comparisons.names(current.study)]
        draft = [] if current.is_kept else [("Changed, not kept" if current.kept else "Not kept", "")]
        offer(self.kept, draft + kept, current.name if current.is_kept else "")
        self.kept.setToolTip(tooltip(f"{self.kept.currentText()}\nChoose a kept comparison to see it again."))
        scales = [("auto", "auto"), *((text, scale) for scale, text in SCALE_NAMES.items())]
        offer(self.scale, scales, request.scale_of(request.tables[0]))
        self._sources.setRowVisible(self.scale, request.tables[0] != tables.AREAS)
        self.joined.offer(
            self._others, request.tables[1:], "Open a table of other omics of the same samples to join it."
        )
        factor = request.contrast.factor
        for box, chosen in ((self.pair, request.pair), (self.batch, request.batch)):
            names = dict.fromkeys(["" if box is self.pair else chosen, *self._columns, chosen])
            offer(
                box, [(name or "nothing", name) for name in names if name != factor or name == chosen], chosen
            )
        self._design.setRowVisible(self.batch, request.parameters.test == "two-way")
        self.covariates.offer(
            [name for name in self._covariates if name != factor],
            request.covariates,
            "Covariates are columns of the sample sheet, or a deconvolution's proportions.",
        )
        self.form.set_value(request.parameters)
        self.panel_form.set_value(current.panel_parameters)
        panel = current.view.comparison.panel if current.view else None
        self.panel_form.set_used({"panel": len(panel.rows), "cost": panel.result.cost} if panel else {})

    @Slot()
    def _on_kept(self) -> None:
        if name := self.kept.currentData():
            self._current.open(name)
            self.follow_study()
            self.redraw()

    @Slot(object)
    def _on_panel_parameters(self, parameters: PanelParameters) -> None:
        self._current.panel_parameters = parameters
