"""A method being tried on a table: its preview, and the scores of all methods beside it."""

from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal, Slot

from omicsviewer.gui.jobs import Task
from omicsviewer.gui.previewing.workspace import sheet_digests
from omicsviewer.gui.session import Session
from omicsviewer.model.errors import InputError
from omicsviewer.study import tables
from omicsviewer.study.normalization.trying import Step


class Trial(QObject):
    """Normalization and imputation have one each. `step` says how to preview and save a request."""

    changed = Signal()  # the preview
    selection_changed = Signal()  # that of `Current`, for the pages
    state_changed = Signal()  # the request, the scores, the problem, or whether work is under way

    def __init__(self, session: Session, step: Step, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.step = session, step
        self.request: Any = None  # the latest that was asked for; the preview may lag behind it
        self.preview: Any = None
        self.board: Any = None
        self.scores: dict[str, Any] = {}  # by method, as they arrive
        self.problem: InputError | None = None
        self.scoring_problem = ""
        self._data: object = None  # the table's version and the sheet that `request` was asked on
        self._scored: object = None
        self._dragging = self._behind = self._stopped = False
        self.runner, self.scorer = Task(self), Task(self, gives_way=True)
        self.runner.partial.connect(self._show)
        self.runner.done.connect(self._show)
        self.runner.failed.connect(self._on_failed)
        self.runner.stopped.connect(self._go_on)
        self.scorer.partial.connect(self._on_score)
        self.scorer.done.connect(self._on_board)
        self.scorer.failed.connect(self._on_not_scored)
        self.scorer.stopped.connect(self.state_changed)

    @property
    def view(self) -> Any:
        """What a `Following` draws."""
        return self.preview

    @property
    def running(self) -> bool:
        return self.runner.running or self.scorer.running

    @property
    def is_current(self) -> bool:
        """Whether the preview answers the request."""
        preview = self.preview
        return bool(preview and preview.result and preview.request == self.request)

    def follow(self, table: str) -> None:
        """Catch up with the study, as after an undo."""
        study, same_table = self.session.study, self.request and self.request.table == table
        if self._dragging and same_table:
            return
        data = tables.version(study, table), sheet_digests(study)
        request = self.request if same_table and study.read_only_reason else self.step.draft(study, table)
        if (request, data) != (self.request, self._data):
            self.leave(table)
            self._data = data
            self._start(request)

    def leave(self, table: str) -> None:
        """Forget all that is about another table than this."""
        if self.request and self.request.table != table:
            self.cancel()
            self.request = self.problem = None
            self._forget_scores()
            self._show(None)

    def ask(self, request: Any, *, keep: bool = True) -> None:
        """During a drag `keep` is False: nothing is saved, and a running fit may finish and be drawn."""
        self._dragging, study = not keep, self.session.study
        if self._dragging and self.runner.running:
            self.request, self._behind = request, True
            return
        self._start(request)
        if keep and not study.read_only_reason:
            self.session.attempt(lambda: self.step.save(study, request))

    def cancel(self) -> None:
        self._dragging = self._behind = False
        if self.running:
            self._scored = None
        self._stopped = True
        self.runner.cancel()
        self.scorer.cancel()

    def _start(self, request: Any) -> None:
        self.request, self._behind, self._stopped = request, False, False
        if self._scored != self._scoring():
            self._forget_scores()
        study, earlier = self.session.study, self.preview
        self.runner.start(lambda progress: self.step.preview(study, request, earlier, progress))
        self.state_changed.emit()

    def _can_score(self) -> bool:
        preview = self.preview
        return bool(preview and preview.result and (not self.problem or preview.source.serves(self.request)))

    def _scoring(self) -> object:
        return self.step.scored_by(self.request), self._data

    def _forget_scores(self) -> None:
        self.scorer.cancel()
        self.board, self.scores, self._scored, self.scoring_problem = None, {}, None, ""

    @Slot(object)
    def _show(self, preview: Any) -> None:
        self.preview, self.problem = preview, None
        self.changed.emit()
        self.state_changed.emit()

    @Slot(object)
    def _on_failed(self, error: Exception) -> None:
        self.problem = self.session.refusal(error)

    @Slot()
    def _go_on(self) -> None:
        preview, request = self.preview, self.request
        if self._behind:
            self._start(request)
        elif self._can_score() and not (self._dragging or self._stopped or self._scored):
            self._scored = self._scoring()
            self.scorer.start(partial(preview.source.score, request))
        self.state_changed.emit()

    @Slot(object)
    def _on_score(self, score: Any) -> None:
        self.scores[score.method] = score
        self.state_changed.emit()

    @Slot(object)
    def _on_board(self, board: Any) -> None:
        self.board, self.scores = board, {score.method: score for score in board.scores}

    @Slot(object)
    def _on_not_scored(self, error: Exception) -> None:
        self.scoring_problem = str(error)
        self.session.refusal(error)
