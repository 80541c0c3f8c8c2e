"""What the two pages that sweep a parameter share: the choice of it, its values and its axis."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Slot
from PySide6.QtWidgets import QHBoxLayout, QLineEdit

from omicsviewer.gui.plan.chart import Abscissa
from omicsviewer.gui.plan.current import Current
from omicsviewer.gui.plan.form import Stages
from omicsviewer.gui.plan.number_entry import NumberEntry
from omicsviewer.gui.plan.page import Page
from omicsviewer.gui.widgets.controls import choice_box, row
from omicsviewer.gui.widgets.labels import label, tooltip
from omicsviewer.methods.planning.sweeps import MOST_REPEATS, Sweep, SweepRequest, as_texts, spec_of
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.planning.simulating import suggested

_BANDED_FROM = 3  # repeats; the interval of two fills the plot
_WIDE = 20  # values that span less than this ratio are never put on a log axis


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _suits_log(values: Floats) -> bool:
    """Whether the closest two lie further apart there."""
    if values[0] <= 0 or values[-1] < _WIDE * values[0]:
        return False
    linear, logged = (np.diff(each).min() / np.ptp(each) for each in (values, np.log(values)))
    return bool(logged > linear)


class SweepingPage(Page[Sweep]):
    def __init__(self, current: Current, kind: type[Parameters], stages: Stages, first: SweepRequest) -> None:
        super().__init__(current)
        self._kind, self.request = kind, first
        self.abscissa = Abscissa()
        self.order: list[int] = []  # of the request's values along the axis
        self._last: Sweep | None = None
        self.vary, self.values = choice_box("Parameter to vary", 17), QLineEdit()
        self.values.setAccessibleName("Values")
        self.vary.setMaxVisibleItems(40)
        self.values.setToolTip(tooltip("With commas between them, or semicolons if you use decimal commas."))
        self.repeats = NumberEntry("Repeats", first.repeats, "Simulated studies at each value.")
        for names in stages.values():
            self.vary.insertSeparator(self.vary.count())
            for name in names:
                self.vary.addItem(spec_of(kind, name).label, name)
        self.vary.removeItem(0)
        self._put(first)
        self.vary.activated.connect(self._on_vary)
        for entry in (self.values, self.repeats):
            entry.editingFinished.connect(self.ask)

    def question(self) -> QHBoxLayout:
        line = row(label("Vary"), self.vary, label("over"), self.values, label("  Repeats"), self.repeats)
        line.setStretchFactor(self.values, 1)
        return line

    def parts(self, scenario: Scenario) -> tuple[Parameters, Sweep | None]:
        """The scenario's parameters of this page's kind, and its kept sweep of them."""
        raise NotImplementedError

    def key(self, scenario: Scenario) -> Hashable:
        settings = vars(self.parts(scenario)[0]) | {self.request.vary: None}
        return tuple(settings.values()), scenario.fasta, scenario.seed, self.request

    def stored(self, scenario: Scenario) -> Sweep | None:
        kept = self.parts(scenario)[1]
        return kept if kept and kept.request == self.request else None

    def take_up(self, scenario: Scenario) -> None:
        if kept := self.parts(scenario)[1]:
            self._put(kept.request)

    def to_keep(self) -> Sweep | None:
        """An unfinished sweep is kept as one of fewer repeats."""
        sweep = self.so_far(self.current.draft)
        ended = np.isfinite(sweep.results).any(axis=2).all(axis=0) if sweep else np.empty(0, bool)
        if sweep is None or not ended.any():
            return None
        return Sweep(replace(sweep.request, repeats=int(ended.sum())), sweep.metrics, sweep.results[:, ended])

    def shown_draft(self) -> tuple[Sweep | None, bool]:
        """Its sweep, and whether that is of earlier settings: those stand in until a whole curve is there."""
        sweep = self.so_far(self.current.draft)
        if sweep and np.isfinite(sweep.results).any(axis=(1, 2)).all():
            self._last = sweep
        elif self._last and self._last.request == self.request and self.working:
            return self._last, True
        return sweep, False

    def points(self, sweep: Sweep, metric: str, factor: float) -> Floats:
        """(values, 4) for a `Series`."""
        heights = factor * np.transpose(sweep.estimate(metric)[:3])[self.order]
        if sweep.done < _BANDED_FROM * len(sweep.results):
            heights[:, 1:] = np.nan
        return np.c_[self.abscissa.values, heights]

    @Slot()
    def _on_vary(self) -> None:
        self.values.setText(", ".join(suggested(self._kind, self.vary.currentData()).values))
        self.ask()

    def read(self) -> None:
        text, spec = self.values.text(), spec_of(self._kind, self.vary.currentData())
        words = re.split(r"[\s,;]+", text.replace(",", ".") if ";" in text else text)
        values = list(dict.fromkeys(self._parse(spec.name, word) for word in words if word))
        if not values:
            raise InputError(f"Give some values of {spec.label}, with commas between them.")
        values = sorted(values) if all(map(_is_number, values)) else values
        self._put(SweepRequest(spec.name, as_texts(values), self.repeats.count(1, MOST_REPEATS)))

    def _parse(self, name: str, word: str) -> Any:
        spec = spec_of(self._kind, name)
        value = None if spec.automatic and word.lower() in ("none", "inf") else spec.parse(word)
        spec.check(value)
        return value

    def _put(self, request: SweepRequest) -> None:
        self.request, spec = request, spec_of(self._kind, request.vary)
        values = [self._parse(spec.name, text) for text in request.values]
        texts = [
            spec.format(value) if isinstance(value, bool) else "none" if value is None else text
            for value, text in zip(values, as_texts(values), strict=True)
        ]
        self.vary.setCurrentIndex(self.vary.findData(spec.name))
        self.vary.setToolTip(tooltip(spec.help))
        self.values.setText(", ".join(texts))
        self.repeats.setText(str(request.repeats))
        title = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
        if all(map(_is_number, values)):
            rising, order = np.unique(np.array(values, float), return_index=True)
            self.abscissa = Abscissa(title, tuple(rising.tolist()), _suits_log(rising))
            self.order = order.tolist()
        else:
            self.order = list(range(len(values)))
            self.abscissa = Abscissa(title, tuple(self.order), names=tuple(texts))
