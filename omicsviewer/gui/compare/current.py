"""The comparison on screen, and the feature that is chosen in it. Every view follows this one object."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal, Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.methods.statistics.panel import PanelParameters
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Bools, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.study import tables
from omicsviewer.study.comparison import comparisons
from omicsviewer.study.comparison.comparing import Comparer, inputs_of
from omicsviewer.study.comparison.comparisons import COMPARISON, CompareRequest, Comparison, FoundPanel
from omicsviewer.study.comparison.evidence import Standing, standings
from omicsviewer.study.contrast import Contrast
from omicsviewer.study.scales import LooksLogged
from omicsviewer.study.study import Study

SLOW = 500  # ms; quicker work needs no sign


@dataclass(frozen=True, eq=False)
class View:
    """A comparison, with what the lists and plots ask of each row."""

    comparison: Comparison
    labels: list[str]
    rows: dict[str, int]  # by feature
    best_first: Ints
    standings: list[Standing]
    cautioned: Bools

    @classmethod
    def of(cls, study: Study, comparison: Comparison) -> "View":
        standing, found = standings(study, comparison), comparison.differences
        return cls(
            comparison,
            [comparison.label(row) for row in range(len(standing))],
            {feature: row for row, feature in enumerate(comparison.features)},
            np.lexsort((-np.abs(found.log2_fold_change), found.p_value)),  # permutations leave many ties
            standing,
            np.array([bool(each.cautions) for each in standing], bool),
        )

    def caution(self, row: int) -> str:
        """A sentence; empty if there is nothing to doubt."""
        text = ", and ".join(self.standings[row].cautions)
        return text and f"{text[0].upper()}{text[1:]}."


def without_thresholds(request: CompareRequest) -> CompareRequest:
    """Requests that are alike in this share their tests."""
    return replace(request, parameters=replace(request.parameters, fdr=1.0, min_fold_change=1.0))


def _panel_key(comparison: Comparison) -> str:
    request = comparison.request
    return repr(
        (comparison.inputs, request.tables, request.contrast, request.scales, request.parameters.seed)
    )


class Current(QObject):
    changed = Signal()  # the view
    selection_changed = Signal()
    state_changed = Signal()  # the request, the problem, or whether work is under way

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study, self.comparer = session, session.study, Comparer(session.study)
        self.request = CompareRequest((), Contrast((), ()))  # the view may lag behind it
        self.view: View | None = None
        self.problem: InputError | None = None
        self.name = ""  # of the kept comparison that this one began as
        self.row: int | None = None
        self.lassoed: Ints | None = None
        self.panel_parameters = PanelParameters()
        self._feature = ""  # of `row`, which outlives a new comparison
        self._inputs = ""  # that were last asked about
        self._panels: dict[str, FoundPanel] = {}  # they take long, so going back to a setting finds its own
        self._kept: dict[str, str] = {}  # digests, as last seen
        self.tester, self.panel_finder = Task(self), Task(self, gives_way=True)
        self.tester.done.connect(self._show)
        self.tester.failed.connect(self._on_failed)
        self.panel_finder.done.connect(self._on_panel)
        for task in (self.tester, self.panel_finder):
            task.stopped.connect(self.state_changed)
        self._slow = QTimer(self, singleShot=True, interval=SLOW)
        self._slow.timeout.connect(self._drop_view)
        self.tester.stopped.connect(self._slow.stop)

    # Asking

    @property
    def has_contrast(self) -> bool:
        return bool(self.request.contrast.case and self.request.contrast.control)

    @property
    def logged_table(self) -> str:
        """The table whose scale the analyst has to state; empty if there is none."""
        asked = str(self.problem) if isinstance(self.problem, LooksLogged) else ""
        return next((name for name in self.request.tables if asked.startswith(f"{name}:")), "")

    def change(self, **fields: Any) -> None:
        """With no fields, compare again."""
        self.request = request = replace(self.request, **fields)
        self.problem, self._inputs = None, inputs_of(self.study, request)
        if self.has_contrast:
            self.tester.start(lambda progress: View.of(self.study, self.comparer.compare(request, progress)))
            self._slow.start()
        else:
            self.tester.cancel()
            self._show(None)
        self.state_changed.emit()

    def set_parameters(self, parameters: CompareParameters) -> None:
        """Thresholds need no new test, so they act at once."""
        request = replace(self.request, parameters=parameters)
        if without_thresholds(request) != without_thresholds(self.request):
            self.change(parameters=parameters)
        elif request != self.request:
            self.request = request
            self._show(self.view)

    def set_scale(self, table: str, scale: str) -> None:
        self.change(scales=self.request.scales | {table: scale})

    def stop(self) -> None:
        self.tester.cancel()
        self._drop_view()

    def find_panel(self) -> None:
        assert self.view
        comparison, parameters = self.view.comparison, self.panel_parameters
        self.panel_finder.start(lambda progress: self.comparer.find_panel(comparison, parameters, progress))
        self.state_changed.emit()

    @Slot(object)
    def _on_panel(self, comparison: Comparison) -> None:
        self._remember_panel(comparison)
        self._show(self.view)

    def _remember_panel(self, comparison: Comparison) -> None:
        if comparison.panel:
            self._panels[_panel_key(comparison)] = comparison.panel

    @Slot(object)
    def _show(self, view: View | None) -> None:
        earlier = self.view
        if view:
            asked, key = view.comparison.request, _panel_key(view.comparison)
            if without_thresholds(asked) == without_thresholds(self.request):
                asked = self.request
            view = replace(
                view, comparison=replace(view.comparison, request=asked, panel=self._panels.get(key))
            )
        if not (view and earlier and _panel_key(view.comparison) == _panel_key(earlier.comparison)):
            self.panel_finder.cancel()
        if not (view and earlier and view.comparison.features == earlier.comparison.features):
            self.lassoed = None
        self.view = view
        self.row = view.rows.get(self._feature, int(view.best_first[0])) if view else None
        self.changed.emit()
        self.state_changed.emit()

    @Slot()
    def _drop_view(self) -> None:
        """Results of other settings must not stand for long under these."""
        self._show(None)

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self.problem = self.session.refusal(error)
        self._show(None)

    # Following the study

    def open_changed(self) -> bool:
        """Go to a kept comparison that has come or changed, as on opening the study or after an undo."""
        seen, self._kept = self._kept, self._digests()
        fresh = [name for name, digest in self._kept.items() if seen.get(name) != digest]
        if self.name not in self._kept:
            self.name = ""
        if fresh:
            self.open(fresh[-1])
        return bool(fresh)

    def follow(self) -> None:
        """Catch up with the tables, the sheet and the review. A kept comparison stays as it is."""
        if not self.is_kept and inputs_of(self.study, self.request) != self._inputs:
            self.change()
        elif self.view and not self.tester.running and self.study.cohort():
            self._show(View.of(self.study, self.view.comparison))

    def _digests(self) -> dict[str, str]:
        return {name: self.study.store.digest(COMPARISON, name) for name in comparisons.names(self.study)}

    # Keeping

    @property
    def kept(self) -> Comparison | None:
        """The kept comparison that Keep would replace: one of the same tables and groups."""
        kept, request = self.study.store.get(COMPARISON, self.name), self.request
        alike = kept and (kept.request.tables, kept.request.contrast) == (request.tables, request.contrast)
        return kept if alike else None

    @property
    def is_kept(self) -> bool:
        kept, shown = self.kept, self.view.comparison if self.view else None
        if not (kept and shown) or (kept.request, kept.inputs) != (self.request, shown.inputs):
            return False
        return (kept.panel and kept.panel.parameters) == (shown.panel and shown.panel.parameters)

    def open(self, name: str) -> None:
        self.tester.cancel()
        self._slow.stop()
        comparison = comparisons.load(self.study, name)
        self.name, self.request = name, comparison.request
        self.problem, self._inputs = None, comparison.inputs
        self._panels.pop(_panel_key(comparison), None)
        self._remember_panel(comparison)
        if comparison.panel:
            self.panel_parameters = comparison.panel.parameters
        self._show(View.of(self.study, comparison))

    def keep(self, *, as_new: bool = False) -> None:
        assert self.view
        name = self.name if self.kept and not as_new else comparisons.new_name(self.study, self.request)
        comparisons.save(self.study, name, self.view.comparison)
        self.name, self._kept = name, self._digests()

    # Choosing

    def select(self, row: int | None, lassoed: Ints | None = None) -> None:
        """`lassoed` narrows the list to some rows."""
        self.row, self.lassoed = row, lassoed
        self._feature = self.view.comparison.features[row] if self.view and row is not None else ""
        self.selection_changed.emit()

    def step_to(self, row: int) -> None:
        """`select`, keeping a lasso that holds the row."""
        self.select(row, self.lassoed if self.lassoed is not None and row in self.lassoed else None)

    @Slot(object)
    def pick(self, rows: Ints) -> None:
        """Answers a click or a lasso in a plot."""
        if len(rows) == 1:
            self.step_to(int(rows[0]))
        elif len(rows) and self.view:
            self.select(int(self.view.best_first[np.isin(self.view.best_first, rows)][0]), rows)
        else:
            self.select(self.row)

    def why_not_in_align(self) -> str:
        if self.view is None or self.row is None:
            return "Choose a feature first."
        if self.view.standings[self.row].feature_id:
            return ""
        from_runs = tables.AREAS in tables.lineage(self.study, self.view.comparison.table(self.row))
        return (
            "Align no longer has this feature."
            if from_runs
            else "This table does not come from the study's runs."
        )

    def open_in_align(self) -> None:
        if reason := self.why_not_in_align():
            self.session.say(reason)
        elif self.view and self.row is not None:
            self.select(self.row, self.lassoed)  # so that it is still the chosen one after its review
            self.session.show_feature(self.view.standings[self.row].feature_id)
