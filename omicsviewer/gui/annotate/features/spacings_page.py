"""The mass differences that were tried, and which of them were used."""

from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.features.current import Current, View
from omicsviewer.gui.following import Following
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.labels import label

_COLUMNS = (
    Column("Mass difference", lambda spacing: spacing.name),
    Column("Pairs", lambda spacing: spacing.pairs, ",", "Of features that it links", 70, numeric=True),
    Column("By chance", lambda spacing: spacing.by_chance, ",.1f", "At decoy spacings", 90, numeric=True),
    Column(
        "Used",
        lambda spacing: "yes" if spacing.used else "too like chance" if spacing.pairs else "not seen",
        width=130,
        colour=lambda spacing: theme.colours().good if spacing.used else theme.colours().muted,
    ),
)


class SpacingsPage(Following[View]):
    def __init__(self, current: Current) -> None:
        super().__init__(current)
        self.table = Table(_COLUMNS, lambda spacing: spacing.name)
        self.table.setAccessibleName("Mass differences")
        explanation = (
            "Each difference is also tried at decoy spacings, whole Da away. "
            "It labels features only if it links clearly more pairs than those do."
        )
        column = QVBoxLayout(self)
        column.addWidget(label(explanation, "muted", wrap=True))
        column.addWidget(self.table, 1)

    def draw(self, view: View) -> None:
        self.table.set_rows(view.labelled.labels.spacings)
