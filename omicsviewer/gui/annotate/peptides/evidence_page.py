"""The chosen peptide: each charge state's spectrum, its elution, and what it matches."""

import math
from functools import partial

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from omicsviewer.gui import theme
from omicsviewer.gui.annotate.current import View
from omicsviewer.gui.annotate.peptides.current import CurrentPeptides
from omicsviewer.gui.annotate.peptides.fit_plots import mass_text
from omicsviewer.gui.annotate.peptides.spectra import FollowingFit
from omicsviewer.gui.following import Following
from omicsviewer.gui.inquiries import Inquiry
from omicsviewer.gui.plots.band import Band
from omicsviewer.gui.plots.curves import CurveBundle
from omicsviewer.gui.plots.ion_map import TIME_LABEL
from omicsviewer.gui.plots.legend import Swatch, Swatches
from omicsviewer.gui.plots.plot import Plot
from omicsviewer.gui.tables.columns import Column
from omicsviewer.gui.tables.table import Table
from omicsviewer.gui.widgets.controls import row
from omicsviewer.gui.widgets.labels import ElidedLabel
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study.annotation import fits, peptide_views
from omicsviewer.study.annotation.molecules import MoleculeRow
from omicsviewer.study.annotation.peptide_views import Elution

_AT_ONCE = 2  # charge states
_MATCHES_IN_SIGHT = 3
_MATCH_COLUMNS = (
    Column("Match", lambda match: match.name, tip=lambda match: match.name),
    Column("Protein", lambda match: match.protein, tip=lambda match: match.protein),
    Column("Mass (Da)", lambda match: match.mass, ".4f", width=96, numeric=True),
    Column("Error (ppm)", lambda match: match.error_ppm, "+.1f", "Found less known.", 96, numeric=True),
)


class ElutionPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Elution", TIME_LABEL, "Intensity")
        self.observed, self.fitted = CurveBundle(), Band()
        self.addItem(self.fitted)
        self.addItem(self.observed)
        self.elution: Elution | None = None

    def show_elution(self, elution: Elution) -> None:
        colour, times = theme.category_colours(1)[0], elution.times
        self.observed.set_curves([times], [elution.observed], [self.ink(0.62)], ["observed"])
        self.fitted.set_pieces([np.column_stack([times, elution.fitted, 0 * times, elution.fitted])], colour)
        self.set_key(Swatches([Swatch("observed", self.ink(0.62)), Swatch("fitted", colour)]))
        self.set_placeholder("")
        if elution is not self.elution and len(times):
            top = max(elution.observed.max(), elution.fitted.max()) or 1.0
            self.set_home((times[0], max(times[-1], times[0] + 1)), (0, 1.08 * top))
        self.elution = elution


class EvidencePage(Following[View]):
    def __init__(self, part: Workspace, current: CurrentPeptides) -> None:
        super().__init__(current)
        self._current = current
        self._first, self._shown_id = 0, ""  # the first of the ions in sight, and whose they are
        self.heading, self.details = ElidedLabel("heading"), ElidedLabel("muted")
        self.next_charges = part.add_command(
            "Other charges",
            self._turn,
            shortcut="C",
            why_disabled=lambda: (
                "" if self._ion_count() > _AT_ONCE else "All its charge states are in sight."
            ),
        )
        self._turn_button = self.next_charges.button()
        self.ions, self.whole = [FollowingFit(current) for _ in range(_AT_ONCE)], FollowingFit(current)
        self.elution, self.matches = ElutionPlot(), Table(_MATCH_COLUMNS, lambda match: match)
        self.matches.setAccessibleName("Matches")
        self._profile = Inquiry(self, current.session, self._show_elution)
        self._lay_out()

    def _lay_out(self) -> None:
        head, ions = row(self.heading, self.details, self._turn_button), QHBoxLayout()
        head.setContentsMargins(10, 4, 8, 0)
        head.setStretch(1, 1)
        for ion in self.ions:
            ions.addWidget(ion, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.whole, 6)
        column.addLayout(head)
        column.addLayout(ions, 5)
        column.addWidget(self.elution, 3)
        column.addWidget(self.matches)
        self.whole.hide()

    def _ion_count(self) -> int:
        return len(self._current.chosen.molecule.ions) if self._current.chosen else 0

    def _turn(self) -> None:
        self._first = self._first + _AT_ONCE if self._first + _AT_ONCE < self._ion_count() else 0
        self.reselect()

    def draw(self, view: View) -> None:
        is_one = peptide_views.is_of_a_spectrum(self._current.study, view.run)
        self.whole.setVisible(is_one)
        self.elution.setVisible(not is_one)
        scans = view.fit.scans
        self.whole.spectrum.set_title(f"Scans at {fits.range_text(scans)}" if scans else "Whole spectrum")

    def draw_selection(self, view: View) -> None:
        current, chosen, count = self._current, self._current.chosen, self._ion_count()
        if not chosen or chosen.id != self._shown_id or self._first >= count:
            self._first, self._shown_id = 0, chosen.id if chosen else ""
        for place, ion in enumerate(self.ions, self._first):
            ion.setVisible(place < max(count, 1))
            if place < max(count, 1):
                ion.show_ion(place)
        self._turn_button.setVisible(count > _AT_ONCE)
        self._describe(chosen)
        if not self.whole.isHidden():
            self.whole.show_whole()
        elif chosen:
            self._profile.ask((view.key, chosen.id), partial(peptide_views.elution, current.study, chosen))
        self._show_elution()

    def _describe(self, chosen: MoleculeRow | None) -> None:
        matches = self._current.matches(chosen) if chosen else ()
        self.matches.set_rows(matches)
        self.matches.setVisible(bool(matches))
        rows = min(len(matches), _MATCHES_IN_SIGHT) * self.matches.verticalHeader().defaultSectionSize()
        self.matches.setFixedHeight(self.matches.horizontalHeader().sizeHint().height() + rows + 2)
        if chosen is None:
            self.heading.setText("")
            self.details.setText("")
            return
        molecule = chosen.molecule
        at = "" if math.isnan(molecule.rt) else f" at {molecule.rt:.1f} s"
        self.heading.setText(f"{mass_text(molecule.mass, molecule.is_average)} Da{at}")
        fitted = (chosen.fitted or molecule).mass
        parts = [
            f"fitted as {mass_text(fitted, molecule.is_average)} Da" * (fitted != molecule.mass),
            "average mass" * molecule.is_average,
            f"probability {molecule.probability:.2f}",
            f"charge {', '.join(map(str, molecule.charges))}",
            self._current.name(chosen),
            "the last search did not find it" * (chosen.index is None),
        ]
        self.details.setText("  ·  ".join(filter(None, parts)))

    def _show_elution(self) -> None:
        inquiry = self._profile
        if not self._current.chosen:
            self.elution.set_placeholder(" ")
        elif inquiry.answer:
            self.elution.show_elution(inquiry.answer)
        elif not inquiry.task.running:
            self.elution.set_placeholder(inquiry.refusal or "The last search fitted no profile for it.")
