"""The evidence for the chosen glycan. One ion is selected in the graph, the EICs and the table alike."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QVBoxLayout

from omicsviewer.gui.annotate.current import View
from omicsviewer.gui.annotate.glycans import neighbourhood
from omicsviewer.gui.annotate.glycans.compositions import Compositions
from omicsviewer.gui.annotate.glycans.current import CurrentGlycans
from omicsviewer.gui.annotate.glycans.ion_table import IonTable
from omicsviewer.gui.annotate.glycans.neighbourhood import Seen
from omicsviewer.gui.following import Following
from omicsviewer.gui.plots.coelution import Coelution, Heading, split
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.gui.workspace import Workspace
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.model.feature import Verdict
from omicsviewer.model.molecule import Molecule
from omicsviewer.study.annotation import glycan_views
from omicsviewer.study.annotation.molecules import MoleculeRow


class EvidencePage(Following[View]):
    def __init__(self, part: Workspace, current: CurrentGlycans) -> None:
        super().__init__(current)
        self._current = current
        self._subject: object = None  # what the ring was laid out for
        self._indices: list[int] = []  # its ions
        self._shades: dict[int, int] = {}
        self._seen: dict[int, Seen] = {}
        self._places: dict[int, int] = {}  # of the glycan's own ions in its molecule
        self._selected: int | None = None
        self.heading, self.coelution = Heading(), Coelution(self)
        self.ions, self.compositions = IonTable(part, current), Compositions(part, current)
        self._lay_out()
        current.tried.connect(self.redraw)
        self.coelution.picked.connect(self._select)
        self.coelution.opened.connect(self._go_to_owner)
        self.ions.chosen.connect(self._on_ion_chosen)

    def _lay_out(self) -> None:
        tables = split(self.ions, self.compositions, 0.6, stacked=True)
        halves = split(self.coelution.graph, split(self.coelution.eic_pane, tables, 0.39), 0.39, stacked=True)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.heading)
        column.addWidget(halves, 1)

    def draw(self, view: View) -> None:
        """All of the page follows the choice."""

    def draw_selection(self, view: View) -> None:
        current, chosen = self._current, self._current.chosen
        if chosen is None:
            self._draw_no_choice(view)
            return
        ions, stored = glycan_views.stored(current.study, view.run)
        fit = current.trial or stored
        own = [
            i for i in glycan_views.cluster(current.study, chosen, current.trial).ions if i.place is not None
        ]
        molecule = own[0].molecule if own else chosen.molecule
        corrected = (
            {}
            if current.trial
            else {r.index: r.molecule for r in view.rows if r.corrected and r.index is not None}
        )
        self._places = {ion.index: ion.place or 0 for ion in own}
        self._seen = neighbourhood.seen_as(fit, {ion.index: ion.ion for ion in own}, molecule, corrected)
        self._write_heading(chosen, molecule)
        self.ions.show_ions(molecule.ions, is_trial=current.threshold is not None)
        self.compositions.show_molecule(molecule, fit)
        if own:
            self._draw_ring(view, ions, fit)
        else:
            self._subject = None
            self.coelution.show_nothing(
                "The latest search did not find these ions. Your decision keeps the glycan."
            )
        self._select(self._selected)

    def _draw_no_choice(self, view: View) -> None:
        self._subject, self._places = None, {}
        self.heading.say("No glycan to show")
        advice = (
            "None passes the filter on the left. “All candidates” also lists masses without a composition."
        )
        self.coelution.show_nothing(advice if view.rows else "No ions were found in this run.")
        self.ions.show_ions((), is_trial=False)
        self.compositions.show_nothing()
        self._select(None)

    def _write_heading(self, chosen: MoleculeRow, molecule: Molecule) -> None:
        facts = [f"{molecule.mass:.4f} Da", f"{molecule.rt:.0f} s", counted(len(molecule.ions), "ion")]
        if self._current.trial and (chosen.corrected or chosen.verdict is Verdict.ACCEPTED):
            facts.append("a preview: your decision will keep it as it was")
        self.heading.say(molecule.compositions[0] if molecule.compositions else "No composition", facts)

    def _draw_ring(self, view: View, ions: Ions, fit: GlycanFit) -> None:
        own, threshold = list(self._places), self._current.threshold
        subject = view.run, view.fit.ion_inputs, view.fit.source
        is_same = subject == self._subject and self._indices[0] in own
        if subject != self._subject or (
            threshold is None and not (is_same and set(own) <= set(self._indices))
        ):
            self._subject, self._indices, self._shades = subject, neighbourhood.nearby(fit, own), {}
            self._selected = self._selected if is_same else None
            self.coelution.show_members([], [])  # another run may number its ions alike
        threshold = fit.used.correlation if threshold is None else threshold
        members = neighbourhood.members_of([self._seen[i] for i in self._indices], fit, self._shades)
        self.coelution.show_members(members, neighbourhood.links_of(self._indices, fit, threshold))
        self.coelution.graph.set_title(f"Co-elution: r ≥ {threshold:g}; dashes join charge states")
        self.coelution.show_traces([ions.eic(i) for i in self._indices], neighbourhood.span_of(ions, own))

    @Slot(object)
    def _select(self, index: int | None) -> None:
        self._selected = index
        self.coelution.select(index)
        self.ions.select(None if index is None else self._places.get(index))

    @Slot(int)
    def _on_ion_chosen(self, place: int) -> None:
        self._selected = next((index for index, its in self._places.items() if its == place), None)
        self.coelution.select(self._selected)
        self.ions.select(place)

    @Slot(object)
    def _go_to_owner(self, index: int) -> None:
        current, seen = self._current, self._seen[index]
        owner = next((row for row in current.shown if row.index == seen.owner), None)
        if owner and not seen.is_own:
            current.choose(owner)
            self._select(index)
        elif not seen.is_own:
            name = neighbourhood.name_of(seen.molecule)
            current.session.say(f"{name} is not in the list. Show “All candidates” to go to it.")
