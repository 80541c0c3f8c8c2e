"""The molecules that the features make up."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.features.current import Current, Group, View
from omicsviewer.gui.annotate.searched_list import SearchedList, near
from omicsviewer.gui.forms.fields import control
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.feature_table import FeatureTable
from omicsviewer.gui.widgets.labels import counted, tooltip


def _ions_text(group: Group) -> str:
    ions = group.labels[: len(group.labels) - group.isotopes]
    return ", ".join([*ions, *[counted(group.isotopes, "isotope")] * bool(group.isotopes)])


_COLUMNS = (
    Column(
        "Mass",
        lambda group: group.mass,
        ".4f",
        "Neutral, in Da. It is grey where the adduct is only assumed",
        76,
        numeric=True,
        colour=lambda group: theme.colours().muted if group.assumed else None,
    ),
    Column("m/z", lambda group: group.mz, ".4f", "Of its main feature", 76, numeric=True),
    Column("Time", lambda group: group.rt, ".0f", "In s", 46, numeric=True),
    Column(
        "Features",
        lambda group: len(group.rows),
        _ions_text,
        "Its ions, and how many heavier isotopes they have. It sorts by the number of features",
        tip=lambda group: "\n".join(group.labels),
    ),
)


def _matching(view: View, typed: str) -> list[Group]:
    """By a mass or m/z, to the last digit typed, or by a part of a label or a feature's name."""
    labelled = view.labelled
    names = map(labelled.table.label, range(len(labelled.mz)))
    hits = [
        typed in f"{name}\n{ion}".casefold() for name, ion in zip(names, labelled.labels.labels, strict=True)
    ]
    found = near(labelled.mz, typed) | near(labelled.labels.neutral_mass, typed) | hits
    return [group for group in view.groups if found[group.rows].any()]


class GroupList(SearchedList):
    def __init__(self, current: Current) -> None:
        lone = control(QCheckBox("Lone features"), "Lone features")
        lone.setToolTip(tooltip("Also list the features that have no isotope or adduct"))
        super().__init__(FeatureTable("Molecules", _COLUMNS, lambda group: group.id), lone)
        self._current, self.lone = current, lone
        for signal in (current.changed, self.search.textChanged, self.lone.toggled):
            signal.connect(self._show_rows)
        self.table.chosen.connect(current.choose)

    @Slot()
    def _show_rows(self) -> None:
        current, view, typed = self._current, self._current.view, self.typed
        groups = [] if view is None else _matching(view, typed) if typed else view.groups
        if not (typed or self.lone.isChecked()):
            groups = [group for group in groups if len(group.rows) > 1]
        self.table.show_rows(groups)
        if current.chosen not in groups:
            current.choose(next(iter(self.table.rows), None))
        self.table.show_chosen(current.chosen and current.chosen.id)
        self.count.setText(
            f"{len(groups):,} of {counted(len(view.groups), 'molecule')} shown" if view else ""
        )
