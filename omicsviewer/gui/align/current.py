"""The feature on screen, and the solves that are made for it."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.session import Session
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.feature import Alignment, Realignment
from omicsviewer.study import records
from omicsviewer.study.features import FeatureView
from omicsviewer.study.steps import realign
from omicsviewer.study.steps.realign import Proposal


class CurrentFeature(QObject):
    """Every part of the workspace draws from this, and edits through it."""

    changed = Signal()
    run_changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.view: FeatureView | None = None
        self.shown: Realignment | None = None  # the stored proposal, else a preview or the one being replaced
        self.shown_parameters: RealignParameters | None = None  # None for a solve's partial result
        self.run = ""  # the selected run, which single-run repairs go to
        self._cut = ("", "")  # what `view`'s EICs were cut under
        self.problem = ""  # why the last solve failed
        self.editing = False  # tells the analyst's edit of this feature from an undo
        self._tried: RealignParameters | None = None  # under the hand, and not yet saved
        self._latest: Proposal | None = None
        self._request: tuple[RealignParameters, bool] | None = None  # being solved; True for a preview
        self._solver = Task(self)
        self._solver.done.connect(self._on_solved)
        self._solver.partial.connect(self._on_partial)
        self._solver.failed.connect(self._on_failed)

    @property
    def id(self) -> str:
        return self.view.row.id if self.view else ""

    @property
    def unsettled(self) -> bool:
        """What is on screen is not, or not yet, what the study holds."""
        return self._tried is not None or bool(self.view and self.view.row.pending and not self.problem)

    @property
    def solving(self) -> bool:
        return self._request is not None

    @property
    def after(self) -> Alignment | None:
        """The alignment on the right, which Accept takes."""
        return self.shown.alignment if self.shown else self.view.before if self.view else None

    @property
    def after_in_use(self) -> bool:
        """Whether the study's areas are those of `after`."""
        return self.shown is None or bool(self.view and self.view.row.realigned and not self.unsettled)

    def select_run(self, name: str) -> None:
        if name != self.run:
            self.run = name
            self.run_changed.emit()

    def why_not_edit(self) -> str:
        return self.session.why_read_only() or self.why_no_feature()

    def why_no_feature(self) -> str:
        return "" if self.view else "Select a feature first."

    def why_no_cohort(self) -> str:
        return "" if self.study.store.digest(records.COHORT) else "Align the runs first."

    def edit(self, change: Callable[[], object]) -> bool:
        """Make an edit and redraw. False if it was refused, and the analyst has been told why."""
        self.editing, outer = True, self.editing
        try:
            return self.session.attempt(change)
        finally:
            self.editing = outer

    def select(self, feature_id: str) -> None:
        self._stop()
        self._tried = self._latest = self.shown = self.shown_parameters = None
        self._load(feature_id)

    def refresh(self) -> None:
        """Read the feature again."""
        self._load(self.id)

    def preview(self, parameters: RealignParameters) -> None:
        """Follow a drag. A preview under way may finish, or a steady drag would never show anything."""
        self._tried = parameters
        if self._request is None or not self._request[1]:
            self._solve(parameters, preview=True)

    def end_preview(self) -> None:
        self._tried = None

    def _cut_of(self, feature_id: str) -> tuple[str, str]:
        """Digests of the cohort and of any split, merge or tolerance. A job changes them before the window hears."""
        return self.study.store.digest(records.COHORT), self.study.store.digest(records.CUSTOM, feature_id)

    def _load(self, feature_id: str) -> None:
        previous = self.id
        with self.study.store.lock:
            view = self.view = self.study.feature(feature_id) if feature_id in self.study.features else None
            cut, self._cut = self._cut, self._cut_of(feature_id)
        if cut != self._cut:  # its EICs are others now, and no earlier solve fits them
            self._stop()
            self._latest = self.shown = self.shown_parameters = None
        if view is None or self.id != previous or self.run not in view.runs:
            self.run = ""
        self.problem = ""
        if view and self._tried is not None:
            pass  # the drag goes on
        elif view and view.row.pending:
            if self._take_latest(view):
                return
            if self._request is None or self._request[0] != view.parameters:
                self._solve(view.parameters, preview=False)
        else:
            self._stop()
            self.shown, self.shown_parameters = (view.proposal, view.parameters) if view else (None, None)
        self.changed.emit()

    def _take_latest(self, view: FeatureView) -> bool:
        """Store the last solve if it is the one that the feature waits for. That redraws."""
        latest = self._latest
        if latest is None or latest.key != self.study.features.proposal_key(view.row.id, view.row.review):
            return False
        self._stop()
        if self.study.read_only_reason or not self.edit(lambda: realign.keep(self.study, latest)):
            self.changed.emit()
        return True

    def _solve(self, parameters: RealignParameters, *, preview: bool) -> None:
        study, feature_id = self.study, self.id
        self._request = parameters, preview
        self._solver.start(
            lambda progress: realign.propose(study, feature_id, progress, parameters if preview else None)
        )

    def _stop(self) -> None:
        self._solver.cancel()
        self._request = None

    @Slot(object)
    def _on_solved(self, proposal: Proposal) -> None:
        assert self._request
        parameters, self._request = self._request[0], None
        self._latest, self.shown, self.shown_parameters = proposal, proposal.shown, parameters
        if self._tried is not None and self._tried != parameters:
            self._solve(self._tried, preview=True)
        self._load(self.id)

    @Slot(object)
    def _on_partial(self, result: object) -> None:
        is_first = self.shown_parameters is None  # else a drag would flicker
        if isinstance(result, Alignment) and is_first and self._cut == self._cut_of(self.id):
            self.shown, self.shown_parameters = Realignment(result, helps=False, reason=""), None
            self.changed.emit()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self._request = self.shown = self.shown_parameters = None
        self.problem = str(error) or type(error).__name__
        self.changed.emit()
        self.session.refusal(error)
