"""The scenario being tried, the kept ones, and which of them are overlaid."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor

from omicsviewer.gui import theme
from omicsviewer.gui.session import Session
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario

TRYING = "Trying now"


@dataclass(frozen=True)
class Entry:
    name: str  # empty for the scenario being tried
    scenario: Scenario
    colour: QColor
    ticked: bool

    @property
    def title(self) -> str:
        return self.name or TRYING


def _settings(scenario: Scenario) -> tuple[object, ...]:
    return scenario.parameters, scenario.experiment, scenario.fasta, scenario.seed


class Current(QObject):
    changed = Signal()
    opened = Signal(object)  # a kept `Scenario`; the pages take up the questions that it answered

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.study = session, session.study
        self.draft = Scenario()
        self.kept: dict[str, Scenario] = {}
        self._ticked: set[str] = set()
        self._shades: dict[str, int] = {}  # a scenario keeps its colour while others come and go

    def follow_study(self) -> None:
        self.kept = {name: scenarios.load(self.study, name) for name in scenarios.names(self.study)}
        shades = {name: shade for name, shade in self._shades.items() if name in self.kept}
        for name in self.kept:
            shades.setdefault(name, min(set(range(1, len(self.kept) + 1)) - set(shades.values()), default=0))
        self._shades = shades
        self.changed.emit()

    def entries(self) -> list[Entry]:
        colours = theme.category_colours(max(self._shades.values(), default=0) + 1)
        kept = [Entry(n, each, colours[self._shades[n]], n in self._ticked) for n, each in self.kept.items()]
        return [Entry("", self.draft, colours[0], True), *kept]

    def change(self, **settings: Any) -> None:
        self.try_out(replace(self.draft, **settings))

    def try_out(self, scenario: Scenario) -> None:
        self._show(scenario)
        self.session.attempt(partial(scenarios.remember_draft, self.study, self.draft))

    def resume(self) -> None:
        """Go on where the study was left."""
        self.follow_study()
        left = scenarios.draft(self.study)
        alike = self.alike(left).values() if left else ()
        if kept := next(iter(alike or reversed(self.kept.values())), None):
            self.opened.emit(kept)
        if shown := left or kept:
            self._show(shown)

    def _show(self, scenario: Scenario) -> None:
        self.draft = replace(scenario, sweep=None, sample_size=None, experiment_sweep=None)
        self.changed.emit()

    def open(self, name: str) -> None:
        self.opened.emit(self.kept[name])
        self.try_out(self.kept[name])

    def tick(self, name: str, ticked: bool) -> None:
        self._ticked = self._ticked | {name} if ticked else self._ticked - {name}
        self.changed.emit()

    def keep(self, name: str, **results: Any) -> None:
        scenarios.save(self.study, name, replace(self.draft, **results))
        self._ticked.add(name)

    def rename(self, name: str, wanted: str) -> None:
        wanted = wanted.strip()
        scenarios.rename(self.study, name, wanted)
        self._shades[wanted] = self._shades[name]
        self._ticked = self._ticked | {wanted} if name in self._ticked else self._ticked - {wanted}

    def alike(self, scenario: Scenario | None = None) -> dict[str, Scenario]:
        """The kept scenarios with its settings, or else those being tried, the newest first."""
        tried = _settings(scenario or self.draft)
        return {name: each for name, each in reversed(self.kept.items()) if _settings(each) == tried}

    def differences(self, scenario: Scenario) -> str:
        parts = [
            scenario.changes,
            scenarios.proteome_name(self.study, scenario) if scenario.fasta else "",
            f"seed {scenario.seed}" if scenario.seed else "",
        ]
        return ", ".join(filter(None, parts)) or "The defaults"
