"""The hub of the peptide views: it adds the probability under the slider, and the matches."""

from PySide6.QtCore import QObject

from omicsviewer.formats.runs import is_run_file
from omicsviewer.gui.annotate.current import Current
from omicsviewer.gui.inquiries import Inquiry
from omicsviewer.gui.session import Session
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import matching, records
from omicsviewer.study.annotation.matching import Match
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.raw_views import RunBrowser

_Matched = tuple[dict[float, tuple[Match, ...]], float]


class CurrentPeptides(Current):
    def __init__(self, parent: QObject, session: Session, kind: str) -> None:
        super().__init__(parent, session, kind)
        self.browser = RunBrowser(self.study)
        self.threshold = self._stored = self.study.settings(records.THRESHOLD).min_probability
        self.chance_matches = 0.0  # among those that count
        self._matches: dict[float, tuple[Match, ...]] = {}  # by mass
        self._files: object = None
        self._matcher = Inquiry(self, session, self._on_matched)

    @property
    def has_times(self) -> bool:
        """A spectrum file has none."""
        is_there = any(run.name == self.run for run in self.study.runs())
        return is_there and is_run_file(self.study.run_path(self.run))

    def counts(self, row: MoleculeRow) -> bool:
        """By the slider, which during a drag is ahead of the study."""
        if row.verdict is Verdict.UNREVIEWED:
            return row.molecule.probability >= self.threshold
        return row.counts

    def try_threshold(self, threshold: float) -> None:
        self.threshold = threshold
        self.refilter()

    def matches(self, row: MoleculeRow) -> tuple[Match, ...]:
        return self._matches.get(row.molecule.mass, ())

    def name(self, row: MoleculeRow) -> str:
        """The analyst's, else that of the nearest match."""
        return row.name or next((match.name for match in self.matches(row)), "")

    def reload(self) -> None:
        study = self.study
        if (stored := study.settings(records.THRESHOLD).min_probability) != self._stored:
            self.threshold = self._stored = stored
        if (files := [run.file for run in study.runs()]) != self._files:
            self._files, self.browser = files, RunBrowser(study)
        super().reload()
        self._match()

    def _match(self) -> None:
        study, rows = self.study, self.view.rows if self.view else []
        known = study.store.digest(matching.KNOWN)
        molecules, counted = [row.molecule for row in rows], [row.molecule for row in rows if row.counts]

        def work(progress: Progress) -> _Matched:
            found = zip(molecules, matching.matches(study, molecules), strict=True)
            progress.check()
            return {m.mass: matches for m, matches in found if matches}, matching.chance_matches(
                study, counted
            )

        if known or self._matches or self._matcher.task.running:
            masses = [(row.molecule.mass, row.counts) for row in rows]
            self._matcher.ask((known, study.settings(matching.MATCH_PARAMETERS), masses), work)

    def _on_matched(self) -> None:
        self._matches, self.chance_matches = self._matcher.answer or ({}, 0.0)
        if self._matcher.refusal:
            self.session.say(self._matcher.refusal)
        self.refilter()
