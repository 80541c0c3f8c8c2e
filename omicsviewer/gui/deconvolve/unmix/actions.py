"""The commands of Unmix."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from omicsviewer.formats.tables import TableOptions, read_marker_lists, read_table
from omicsviewer.gui.deconvolve.unmix.current import Current
from omicsviewer.gui.deconvolve.unmix.simplex import SimplexPlot
from omicsviewer.gui.widgets.file_dialogs import choose_file
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.deconvolution.parameters import MAX_SOURCES
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.solutions import Known

_FILES = "Tables and lists (*.csv *.tsv *.txt *.xlsx *.gmt);;All files (*)"
_READERS: dict[str, Callable[[Path], Any]] = {
    "markers": read_marker_lists,
    "profiles": lambda path: read_table(path, TableOptions(samples_in="columns", zeros="keep")).table,
    "proportions": findings.read_proportions,
}


class Actions:
    def __init__(self, workspace: Workspace, current: Current, simplex: SimplexPlot) -> None:
        self._workspace, self._current, self._simplex = workspace, current, simplex
        self._session = session = current.session
        self.last_copy = "", ""  # the solution that was kept, and its copy
        add, blind, unsolved = workspace.add_command, self._why_not_blind, self._why_not_edit
        add("One source &more", partial(self._step, 1), shortcut="]", why_disabled=blind)
        add("One source &fewer", partial(self._step, -1), shortcut="[", why_disabled=blind)
        where = "the cluster under the pointer, or the one that holds the selection"
        self.pin, self.ban = (
            add(text, partial(self._steer_target, pin), shortcut=key, why_disabled=blind, tip=tip)
            for text, pin, key, tip in (
                ("&Pin as a vertex", True, "P", f"Make a vertex of {where}; again frees it"),
                ("&Ban as a vertex", False, "B", f"Never make a vertex of {where}; again frees it"),
            )
        )
        self.resample = add(
            "Find &intervals",
            self._toggle_resampling,
            shortcut="I",
            why_disabled=lambda: blind() or self._why_not_resample(),
            checked=lambda: current.resampler.running,
            tip="Solve again on resampled features, for 95 % intervals and the spread in the number of sources",
        )
        self.solve_again = add("Solve &again", current.change, shortcut="F5", why_disabled=self._why_no_table)
        add(
            "Open the feature's &EIC",
            lambda: current.open_eic(int(current.selected[0])),
            shortcut="E",
            why_disabled=current.why_no_eic,
        )
        workspace.add_separator()
        self.copy = add(
            "Keep a copy",
            self._copy,
            shortcut="Ctrl+D",
            why_disabled=unsolved,
            tip="Keep this solution as it is, and go on with a copy",
        )
        self.load_proportions = add(
            "Check against known proportions…",
            partial(self._load_reference, "proportions", "proportions"),
            why_disabled=session.why_not_change,
        )
        self.load_markers = add(
            "Check against known markers…",
            partial(self._load_reference, "markers", "marker_lists"),
            why_disabled=session.why_not_change,
        )
        self.adopt = add(
            "Name the sources as the known proportions",
            self._adopt_names,
            why_disabled=lambda: unsolved() or self._why_no_names(),
        )
        workspace.add_separator()
        simplex.steered.connect(self.steer)

    def _why_not_edit(self) -> str:
        return self._session.why_read_only() or ("" if self._current.view else "There is no solution yet.")

    def _why_not_blind(self) -> str:
        if self._current.request.known:
            return "The sources of this solution were given. Start from the data alone to search for them."
        return "" if self._current.view else "There is no solution yet."

    def _why_not_resample(self) -> str:
        current = self._current
        if current.view and solutions.is_stale(current.study, current.view.solution):
            return "The table has changed. Solve again first."
        return "Wait for the solution." if current.solver.running else ""

    def _why_no_table(self) -> str:
        return (
            "" if tables.version(self._current.study, self._current.request.table) else "Its table is gone."
        )

    def _why_no_names(self) -> str:
        return (
            "" if solutions.references(self._current.study).proportions else "Load known proportions first."
        )

    def _step(self, by: int) -> None:
        current = self._current
        assert current.view
        count = (current.request.parameters.sources or current.view.solution.result.sources) + by
        if 2 <= count <= MAX_SOURCES:
            current.change(parameters=replace(current.request.parameters, sources=count))

    def _steer_target(self, pin: bool) -> None:
        assert self._current.view
        cluster = self._simplex.hovered_cluster if self._simplex.isVisible() else None
        cluster = self._current.view.main_cluster(self._current.selected) if cluster is None else cluster
        if cluster is None:
            self._session.say("Point at a cluster in the simplex, or select some of its features, first.")
        else:
            self.steer(cluster, pin)

    def steer(self, cluster: int, pin: bool) -> None:
        if view := self._current.view:
            self._current.ask(view.toggled(self._current.request, cluster, pin=pin))

    def _toggle_resampling(self) -> None:
        current = self._current
        if current.resampler.running:
            current.resampler.cancel()
        else:
            current.resample()

    def _copy(self) -> None:
        current, kept = self._current, self._current.name
        if self._session.attempt(lambda: current.open(solutions.copy(current.study, kept))):
            self.last_copy = kept, current.name
            current.state_changed.emit()

    def _adopt_names(self) -> None:
        current = self._current
        assert current.view
        names = {
            match.source: name for name, match in findings.agreement(current.study, current.view.solution)
        }
        self._session.attempt(lambda: solutions.name_sources(current.study, current.name, names))

    def start_from(self, kind: str) -> None:
        """Ask for a file of known "markers", "profiles" or "proportions", and solve from those."""
        self._read(kind, lambda content, _: self._current.change(known=Known(**{kind: content})))

    def _load_reference(self, kind: str, field: str) -> None:
        study = self._current.study

        def keep(content: Any, path: Path) -> None:
            solutions.set_references(
                study, replace(solutions.references(study), **{field: content}), path.name
            )

        self._read(kind, keep)

    def _read(self, kind: str, then: Callable[[Any, Path], object]) -> None:
        if path := choose_file(self._workspace, f"Choose the known {kind}", _FILES):
            self._session.run_job(
                f"Reading {path.name}", lambda _: _READERS[kind](path), lambda content: then(content, path)
            )
