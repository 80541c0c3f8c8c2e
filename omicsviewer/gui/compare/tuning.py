"""The right pane: what is compared, how, and what counts as a hit."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout, QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.current import Current
from omicsviewer.gui.compare.tick_menu import TickMenu
from omicsviewer.gui.forms.fields import ChoiceField
from omicsviewer.gui.forms.form import ParameterForm
from omicsviewer.gui.previewing.scale_box import ScaleBox
from omicsviewer.gui.widgets.contrast_picker import ContrastPicker
from omicsviewer.gui.widgets.controls import choice_box, offer, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.gui.widgets.table_picker import TablePicker
from omicsviewer.methods.statistics.panel import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.study import tables
from omicsviewer.study.comparison import comparisons
from omicsviewer.study.comparison.participants import column_choices, covariate_choices
from omicsviewer.study.contrast import Contrast


def _line(box: QWidget) -> QWidget:
    """Its name at the left, as a form has it."""
    line, layout = QWidget(), row(label(box.accessibleName()), None, box)
    layout.setContentsMargins(0, 0, 0, 0)
    line.setLayout(layout)
    return line


class Tuning(QWidget):
    def __init__(self, current: Current, keep: Command, find_panel: Command) -> None:
        super().__init__()
        self._current = current
        self._columns: list[str] = []
        self._covariates: list[str] = []
        self._others: list[str] = []  # tables
        self.kept, self.keep = choice_box("Kept comparisons"), keep.button("Keep", primary=True)
        self.table, self.scale, self.joined = TablePicker(current.study), ScaleBox(), TickMenu("Join with")
        self.contrast = ContrastPicker(current.session)
        self.pair, self.batch = choice_box("Pair by"), choice_box("Batch")
        self.covariates = TickMenu("Adjust for")
        self.batch.setToolTip(tooltip("The column that is the second factor of the two-way ANOVA."))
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
        self._batch_line = _line(self.batch)
        choices = [field.box for field in self.form.fields.values() if isinstance(field, ChoiceField)]
        width = max(box.sizeHint().width() for box in choices)
        for box in (self.scale.box, self.joined, self.pair, self.batch, self.covariates, *choices):
            box.setFixedWidth(width)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 6)
        column.setSpacing(6)
        heading = row(self.kept, self.keep)
        heading.setStretch(0, 1)
        column.addLayout(heading)
        sources = (self.table, self.scale, _line(self.joined), self.contrast)
        design = (_line(self.pair), self._batch_line, _line(self.covariates))
        for widget in (*sources, *design, self.form, self.panel):
            column.addWidget(widget)
        column.addStretch(1)

    def _connect(self) -> None:
        current = self._current
        self.kept.activated.connect(self._on_kept)
        self.table.chosen.connect(self.choose_table)
        self.scale.chosen.connect(lambda scale: current.set_scale(current.request.tables[0], scale))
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
        self.scale.show_scale(request.scale_of(request.tables[0]))
        self.scale.setVisible(request.tables[0] != tables.AREAS)
        self.joined.offer(
            self._others, request.tables[1:], "Open a table of other omics of the same samples to join it."
        )
        factor = request.contrast.factor
        for box, chosen in ((self.pair, request.pair), (self.batch, request.batch)):
            names = dict.fromkeys(["" if box is self.pair else chosen, *self._columns, chosen])
            offer(
                box, [(name or "Nothing", name) for name in names if name != factor or name == chosen], chosen
            )
        self._batch_line.setVisible(request.parameters.test == "two-way")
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
