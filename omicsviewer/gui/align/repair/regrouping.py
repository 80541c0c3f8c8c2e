"""Repairs that change which features there are: split, merge and add."""

from functools import partial

from PySide6.QtCore import QObject, Slot

from omicsviewer.gui.align.current import CurrentFeature
from omicsviewer.gui.align.feature.strip import Strip
from omicsviewer.gui.align.repair.dialogs import AddDialog, MergeDialog
from omicsviewer.gui.align.repair.gestures import Gestures
from omicsviewer.gui.align.repair.raw_files import RawFiles
from omicsviewer.gui.align.wording import place_text
from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.dialogs import tell
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import records
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.steps import regroup
from omicsviewer.study.storage.store import Change

PEAK_LISTS = "Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)"


class Regrouping(QObject):
    def __init__(
        self, workspace: Workspace, current: CurrentFeature, gestures: Gestures, strip: Strip, files: RawFiles
    ) -> None:
        super().__init__(workspace)
        self._workspace, self._current, self._gestures, self._strip = workspace, current, gestures, strip
        self._session, self._study = current.session, current.study
        self._last: FeatureRow | None = None  # the feature that was last on screen
        self._gone: FeatureRow | None = None
        self.split = Command(
            workspace,
            "Split the feature",
            self._toggle_split,
            shortcut="S",
            tip="Make two features of it: click between their peaks.",
            why_disabled=self._why_not_reshape,
            checked=lambda: gestures.pointing,
        )
        self.merge = Command(
            workspace,
            "Merge with another feature…",
            self._ask_partner,
            shortcut="M",
            tip="Join it with a feature close by in m/z and time.",
            why_disabled=self._why_not_reshape,
        )
        self.add = Command(
            workspace,
            "Add a feature…",
            self._ask_place,
            shortcut="Shift+N",
            tip="Add a feature by its m/z and time.",
            why_disabled=lambda: files.why_not_read() or current.why_no_cohort(),
        )
        self.add_targets = Command(
            workspace,
            "Add features from a list…",
            self._ask_targets,
            tip="Add a feature for each m/z and time in a table.",
            why_disabled=lambda: files.why_not_read() or current.why_no_cohort(),
        )
        gestures.pointed.connect(self._split)
        current.changed.connect(self._on_feature)
        self._session.changed.connect(self._stay_close)

    def stop_pointing(self) -> None:
        self._gestures.cancel()
        self._strip.prompt("")
        self._workspace.refresh_commands()

    def _why_not_reshape(self) -> str:
        return self._current.why_not_edit() or self._session.why_busy()

    @Slot()
    def _on_feature(self) -> None:
        view = self._current.view
        if self._last and self._last.id != self._current.id:
            self.stop_pointing()  # and any drag, which was meant for the feature before
            if self._last.id not in self._study.features:
                self._gone = self._last
        self._last = view.row if view else self._last

    @Slot(object)
    def _stay_close(self, change: Change) -> None:
        """When an undo or a redo takes the feature on screen away, go to the one most like it."""
        gone, self._gone = self._gone, None
        if gone and change.touches(records.CUSTOM) and gone.id not in self._study.features:
            near = min(
                self._study.rows(),
                key=lambda row: abs(row.mz - gone.mz) + 1e-3 * abs(row.rt - gone.rt),
                default=None,
            )
            if near:
                self._session.feature_wanted.emit(near.id)

    def _toggle_split(self) -> None:
        if self._gestures.pointing:
            self.stop_pointing()
        else:
            self._gestures.point()
            self._strip.prompt("Click between the two peaks to split the feature there. Esc cancels.")
            self._workspace.refresh_commands()

    @Slot(float, bool)
    def _split(self, time: float, realigned: bool) -> None:
        self.stop_pointing()
        first = self._current.id

        def report(second: str) -> None:
            self._session.feature_wanted.emit(first)
            later = self._study.row(second)
            self._session.say(f"Split. The later peak is a new feature: {place_text(later)}.")

        work = partial(regroup.split_feature, self._study, first, time, realigned=realigned)
        self._session.run_job("Splitting", work, report)

    def _ask_partner(self) -> None:
        assert self._current.view
        row = self._current.view.row
        partners = regroup.merge_partners(self._study, row.id)
        if not partners:
            self._session.say("No other feature is close enough in m/z and time to be the same peak.")
            return
        dialog = MergeDialog(self._workspace, row, partners)
        dialog.accepted.connect(lambda: self._merge(row, dialog.table.current_row() or partners[0]))
        dialog.open()

    def _merge(self, row: FeatureRow, other: FeatureRow) -> None:
        work = partial(regroup.merge_features, self._study, row.id, other.id)
        message = f"Merged with {place_text(other)}."
        self._session.run_job("Merging", work, lambda _: self._session.say(message))

    def _ask_place(self) -> None:
        scans, row = self._study.store.require(records.COHORT).scan_times, self._last
        mz, time = (row.mz, row.before.rt) if row else (100.0, float(scans.mean()))
        dialog = AddDialog(self._workspace, mz, time, (float(scans.min()), float(scans.max())))

        def add() -> None:
            work = partial(regroup.add_feature, self._study, *dialog.place(), note=dialog.note.text())
            self._session.run_job("Adding the feature", work, self._report_one)

        dialog.accepted.connect(add)
        dialog.open()

    def _report_one(self, added: regroup.Added) -> None:
        row = self._study.row((added.new or added.known)[0])
        self._session.feature_wanted.emit(row.id)
        lead = "Added" if added.new else "Nothing was added. The study already has"
        self._session.say(f"{lead} {place_text(row)}, with a peak in {counted(row.current.found, 'run')}.")

    def _ask_targets(self) -> None:
        if path := choose_file(self._workspace, "Choose a list of targets", PEAK_LISTS):
            work = partial(regroup.add_targets, self._study, path)
            self._session.run_job("Adding the targets", work, self._report_many)

    def _report_many(self, added: regroup.Added) -> None:
        lines = [
            f"Added {counted(len(added.new), 'feature')}. The study already had {len(added.known):,} of the targets."
        ]
        if empty := sum(not self._study.row(name).current.found for name in added.new):
            lines.append(f"No run has a peak for {empty:,} of the new ones.")
        details = [
            f"{what}: {name} {self._study.row(name).review.note}"
            for what, names in (("added", added.new), ("known", added.known))
            for name in names
        ]
        for name in (added.new or added.known)[:1]:
            self._session.feature_wanted.emit(name)
        tell(self._workspace, "\n\n".join(lines + added.warnings), "\n".join(details))
