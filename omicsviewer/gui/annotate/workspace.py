"""The switch between Annotate's parts. Each lives in <name>/part.py as <Name>Part, and is made when first shown."""

import importlib

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget

from omicsviewer.gui.annotate.part import Part
from omicsviewer.gui.session import Session
from omicsviewer.gui.widgets.controls import piled
from omicsviewer.gui.widgets.switch import Switch
from omicsviewer.gui.workspace import Workspace
from omicsviewer.study import tables
from omicsviewer.study.annotation import fits
from omicsviewer.study.storage.store import Change
from omicsviewer.study.study import Study

_PARTS = (
    ("Peptides", "P", "Find the peptides behind isotopes and charge states"),
    ("Glycans", "G", "Find the glycans behind isotopes, charge states and adducts"),
    ("Features", "F", "Group the aligned features that are isotopes or adducts of one molecule"),
)
_NAMES = [name for name, _key, _tip in _PARTS]


def _first_part(study: Study) -> str:
    """The one that has something to show without a search."""
    if searched := fits.kinds(study):
        return searched[0].capitalize()
    return "Features" if tables.entries(study) else "Peptides"


class AnnotateWorkspace(Workspace):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.parts: dict[str, Part] = {}
        self.switch = Switch(self, "What to annotate", _PARTS)
        self.switch.setExpanding(False)
        self.switch.setCurrentIndex(_NAMES.index(_first_part(session.study)))
        self.switch.currentChanged.connect(self._on_switched)
        self._own_commands = list(self.commands)
        self._stack, self._toolbars = QStackedWidget(), QStackedWidget()
        self.switch.bar.layout().addWidget(self._toolbars, 1)  # type: ignore[union-attr, call-arg]
        self.splitter.addWidget(piled(self.switch.bar, self._stack, growing=self._stack))

    @property
    def part(self) -> Part:
        """The one that the switch is at."""
        name = _NAMES[self.switch.currentIndex()]
        if name not in self.parts:
            module = importlib.import_module(f"omicsviewer.gui.annotate.{name.lower()}.part")
            self.parts[name] = made = getattr(module, f"{name}Part")(self.session)
            made.dragged_widths = self.dragged_widths
            made.resize(self.size())
            made.splitter.splitterMoved.connect(self._keep_widths)
            self._stack.addWidget(made)
            self._toolbars.addWidget(made.toolbar)
        return self.parts[name]

    def redraw(self, change: Change | None) -> None:
        """The part hears of changes for itself."""
        part = self.part
        self._stack.setCurrentWidget(part)
        self._toolbars.setCurrentWidget(part.toolbar)
        self.commands = [*self._own_commands, *part.commands]

    def set_list_width(self, width: int) -> None:
        """The parts have the panes."""

    def retire(self) -> None:
        super().retire()  # first, so that the parts are deleted with it and it never dies under one of them
        for part in self.parts.values():
            part.retire()

    def focus_list(self) -> None:
        self.part.focus_list()

    @Slot()
    def _keep_widths(self) -> None:
        items, _plots, parameters = self.part.splitter.sizes()
        self.dragged_widths = self.part.dragged_widths = items, parameters

    @Slot()
    def _on_switched(self) -> None:
        self.session.set_summary("")
        self.refresh()
        self.session.workspace_wanted.emit("Annotate")  # which fills its menu anew, and gives it the focus
