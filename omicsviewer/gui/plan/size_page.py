"""How many samples are needed?"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Slot

from omicsviewer.gui import theme
from omicsviewer.gui.plan.chart import Abscissa, Chart, Series
from omicsviewer.gui.plan.current import Current, Entry
from omicsviewer.gui.plan.number_entry import NumberEntry
from omicsviewer.gui.plan.page import Page
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.shapes import Lines, Tag, Tags
from omicsviewer.gui.widgets.controls import choice_box, offer, piled, row
from omicsviewer.gui.widgets.labels import label, restyle
from omicsviewer.methods.planning.outcome import METRICS
from omicsviewer.methods.planning.sample_size import FEWEST_SAMPLES, Goal, SampleSize
from omicsviewer.methods.planning.sweeps import MOST_REPEATS
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import simulating
from omicsviewer.study.planning.scenarios import Scenario

_GOALS = (
    ("a power of at least", "power"),
    ("an LDA error of at most", "lda-error"),
    ("a KNN error of at most", "knn-error"),
)
_TICKS = (FEWEST_SAMPLES, 5, 10, 20, 30, 50, 100, 200, 300, 500, 1000)
_REPEATS = 50
_MOST_SENTENCES = 4
_NO_MARKER = (
    "No marker is detected with any number of samples. Either none is quantified, which Missing values on the "
    "Sweep page shows, or none changes enough. Try better detection, looser filters or a larger fold change."
)


class SizePage(Page[SampleSize]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.goal, self._repeats = Goal(), _REPEATS
        self.kind = choice_box("Goal", 18)
        self.kind.setToolTip("Power is the share of the markers that are detected.")
        self.target = NumberEntry("Target", 0, "In per cent.")
        self.most = NumberEntry("Most samples", 0, "The search stops here.")
        self.repeats = NumberEntry("Repeats", _REPEATS, "More repeats narrow the interval.")
        self.sentence, self.others = label(role="title", wrap=True), label(wrap=True)
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.sentence.setContentsMargins(12, 8, 12, 8)
        self.sentence.setMinimumHeight(76)
        self.others.setContentsMargins(12, 0, 12, 10)
        self.chart = Chart("", "")
        self._guides, self._tags = Lines(1.2, Qt.PenStyle.DashLine), Tags()
        for item in (self._guides, self._tags):
            self.chart.addItem(item)
        question = row(
            *(label("Reach"), self.kind, self.target, label("%  with up to"), self.most),
            *(label("samples per group"), None, label("Repeats"), self.repeats),
        )
        body = piled(self.sentence, self.others, self.chart, growing=self.chart)
        self.arrange(question, body, "Dots are the sizes tried. The line is fitted, with its 95 % interval.")
        self._put(self.goal)
        self.kind.activated.connect(self._on_kind)
        for entry in (self.target, self.most, self.repeats):
            entry.editingFinished.connect(self.ask)

    def _put(self, goal: Goal) -> None:
        self.goal = replace(goal, target=goal.level)
        offer(self.kind, _GOALS, goal.goal)
        self.target.setText(f"{100 * goal.level:g}")
        self.most.setText(str(goal.most_samples))

    @Slot()
    def _on_kind(self) -> None:
        if (self.kind.currentData() == "power") != (self.goal.goal == "power"):
            self.target.setText(f"{100 * Goal(self.kind.currentData()).level:g}")
        self.ask()

    def read(self) -> None:
        target, most = round(self.target.number() / 100, 9), self.most.count(2 * FEWEST_SAMPLES, _TICKS[-1])
        repeats = self.repeats.count(1, MOST_REPEATS)
        try:
            self._put(Goal(self.kind.currentData(), target, most))
        except InputError:
            raise InputError(f"The target must be from 0.1 to 99.9 %, not {self.target.text()}.") from None
        self._repeats = repeats

    def take_up(self, scenario: Scenario) -> None:
        if scenario.sample_size:
            self._put(scenario.sample_size.goal)

    def key(self, scenario: Scenario) -> Hashable:
        settings = vars(scenario.parameters) | {"samples": None}
        return tuple(settings.values()), scenario.fasta, scenario.seed, self.goal, self._repeats

    def stored(self, scenario: Scenario) -> SampleSize | None:
        """Asking for more repeats works it out anew."""
        kept = scenario.sample_size
        same = kept and replace(kept.goal, target=kept.goal.level) == self.goal
        return kept if same and self._repeats <= _REPEATS else None

    def work(self, scenario: Scenario, workers: int | None) -> Callable[[Progress], SampleSize]:
        study = self.current.study
        return partial(
            simulating.sample_size, study, scenario, self.goal, workers=workers, repeats=self._repeats
        )

    def draw(self) -> None:
        draft, *kept = self.entries()
        headline, _, rest = self._words(draft).partition(". ")
        self.sentence.setText(_unbroken(headline + "." * bool(rest)))
        restyle(self.sentence, "enabled", self.answer(draft.scenario) is not None)
        lines = [f"{entry.title}: {self._words(entry)}" for entry in kept]
        if len(lines) > _MOST_SENTENCES + 1:
            lines[_MOST_SENTENCES:] = [f"The plot has {len(lines) - _MOST_SENTENCES} more."]
        self.others.setText(_unbroken("\n".join(filter(None, [rest, *lines]))))
        self.others.setVisible(bool(self.others.text()))
        self._plot([(entry, found) for entry in (*kept, draft) if (found := self.so_far(entry.scenario))])

    def _words(self, entry: Entry) -> str:
        if answer := self.answer(entry.scenario):
            found_none = self.goal.goal == "power" and not answer.tried.mean.any()
            return _NO_MARKER if found_none else answer.sentence
        return "Searching…" if self.working else "Stopped before the answer." if self.halted else "No answer."

    def _plot(self, found: list[tuple[Entry, SampleSize]]) -> None:
        chart, level, is_power = self.chart, 100 * self.goal.level, self.goal.goal == "power"
        most = max((int(each.fitted.samples[-1]) for _, each in found), default=self.goal.most_samples)
        last = next(tick for tick in _TICKS if tick >= most)
        chart.set_abscissa(Abscissa("Samples per group", _TICKS[: _TICKS.index(last) + 1], log=True))
        chart.set_title(f"{'Power' if is_power else METRICS[self.goal.measure][0]} against sample size")
        chart.set_labels(chart.x_label, "% of the markers detected" if is_power else "% wrong")
        chart.set_series([_series(*pair) for pair in found], 100 if is_power else None, min(1.2 * level, 100))
        chart.set_key(Swatches([Swatch(entry.title, entry.colour) for entry in self.entries()]))
        answers = [
            (entry, each.samples) for entry, each in found if each.samples and self.answer(entry.scenario)
        ]
        drops = [(np.log10(size), 0, np.log10(size), level) for _, size in answers]
        self._guides.set_lines([(0, level, 4, level), *drops], theme.colours().muted)
        away = (0.7, -0.7) if is_power else (0.7, 0.7)
        tags = [Tag(str(size), np.log10(size), level, entry.colour, away) for entry, size in answers[::-1]]
        target = Tag(f"Target {level:g} %", np.log10(FEWEST_SAMPLES), level, chart.ink(0.4), (0.7, 0.7))
        self._tags.set_tags([*tags, target])


def _unbroken(text: str) -> str:
    """Keeps "95 % interval" on one line."""
    return text.replace(" % interval", "\N{NBSP}%\N{NBSP}interval").replace(" %", "\N{NBSP}%")


def _series(entry: Entry, result: SampleSize) -> Series:
    fitted, tried = result.fitted, result.tried
    points = np.c_[fitted.samples, 100 * fitted.mean, 100 * fitted.low, 100 * fitted.high]
    return Series(entry.title, entry.colour, points, dots=np.c_[np.log10(tried.samples), 100 * tried.mean])
