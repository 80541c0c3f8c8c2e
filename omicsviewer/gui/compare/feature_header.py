"""The line between the volcano and the chosen feature's plots."""

import numpy as np
from PySide6.QtWidgets import QFrame, QGridLayout

from omicsviewer.gui.commands import Command
from omicsviewer.gui.compare.columns import fold
from omicsviewer.gui.compare.current import View
from omicsviewer.gui.widgets.labels import ElidedLabel, label, p_value, restyle
from omicsviewer.model.feature import Verdict


class FeatureHeader(QFrame):
    """The chosen feature's numbers, its verdict and its cautions."""

    def __init__(self, in_align: Command) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.name, self.numbers = ElidedLabel("section"), label(wrap=True)
        self.standing = label(role="muted", wrap=True)
        self.button = in_align.button("Open in Align")
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 5, 8, 5)
        grid.setVerticalSpacing(1)
        for place, line in enumerate((self.name, self.numbers, self.standing)):
            grid.addWidget(line, place, 0)
        grid.addWidget(self.button, 0, 1, 3, 1)
        grid.setColumnStretch(0, 1)

    def show_feature(self, view: View, row: int) -> None:
        found, standing, caution = view.comparison.differences, view.standings[row], view.caution(row)
        joined = len(view.comparison.request.tables) > 1
        self.name.setText(view.labels[row] + f"  ·  {view.comparison.table(row)}" * joined)
        change = f"Fold change {fold(found.log2_fold_change[row])}"
        if np.isfinite(found.low[row]):
            change += f" (95 % interval {fold(found.low[row])} to {fold(found.high[row])})"
        parts = [change, f"p {p_value(found.p_value[row])}", f"q {p_value(found.q_value[row])}"]
        if found.batch_p_value is not None and found.interaction_p_value is not None:
            others = {"batch": found.batch_p_value[row], "interaction": found.interaction_p_value[row]}
            parts += [f"{name} p {p_value(p)}" for name, p in others.items() if np.isfinite(p)]
        self.numbers.setText(f"Not tested: {why}." if (why := found.untested[row]) else "  ·  ".join(parts))
        words = ["A hit." if view.comparison.hits[row] else "Not a hit."]
        if standing.verdict not in caution:  # a caution may have said it, and a plain table has none
            calm = standing.verdict == Verdict.UNREVIEWED
            words.append("Its alignment was not flagged." if calm else f"Review: {standing.verdict}.")
        self.standing.setText(" ".join([*words, *[f"△ {caution}"] * bool(caution)]))
        restyle(
            self.standing,
            "role",
            "warning" if caution else "good" if standing.verdict == Verdict.ACCEPTED else "muted",
        )
        self.button.setVisible(bool(standing.feature_id))
        self.button.set_primary(bool(caution))
