"""The molecules that the features make up."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.features.current import Current, Group, View
from omicsviewer.gui.controls import row
from omicsviewer.gui.fields import control, parse_number
from omicsviewer.gui.following import FeatureTable
from omicsviewer.gui.labels import counted, label, tooltip
from omicsviewer.gui.tables import Column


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
    try:
        number, reach = parse_number(typed), 10.0 ** -len(typed.replace(",", ".").partition(".")[2])
        near = (abs(labelled.mz - number) < reach) | (abs(labelled.labels.neutral_mass - number) < reach)
        hits = (near | hits).tolist()
    except ValueError:
        pass
    return [group for group in view.groups if any(hits[row] for row in group.rows)]


class GroupList(QFrame):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self.setProperty("role", "page")
        self._current = current
        self.table = FeatureTable("Molecules", _COLUMNS, lambda group: group.id)
        self.search = QLineEdit(placeholderText="Mass, m/z, label or name", clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self.lone = control(QCheckBox("Lone features"), "Lone features")
        self.lone.setToolTip(tooltip("Also list the features that have no isotope or adduct"))
        self.count = label(role="muted", wrap=True)
        self.count.setContentsMargins(10, 4, 10, 8)
        head = row(self.search, self.lone)
        head.setContentsMargins(8, 6, 8, 4)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(head)
        column.addWidget(self.table, 1)
        column.addWidget(self.count)
        for signal in (current.changed, self.search.textChanged, self.lone.toggled):
            signal.connect(self._show_rows)
        self.table.chosen.connect(current.choose)
        self.search.returnPressed.connect(self.table.setFocus)

    @Slot()
    def _show_rows(self) -> None:
        current, view, typed = self._current, self._current.view, self.search.text().strip().casefold()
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
