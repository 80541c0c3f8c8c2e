"""Methods need linear intensities, and a table does not say which it holds."""

from dataclasses import replace

from omicsviewer.methods.deconvolution.scale import SCALES as KNOWN_SCALES
from omicsviewer.methods.deconvolution.scale import looks_logged, to_linear
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import tables
from omicsviewer.study.study import Study

SCALES = ("auto", *KNOWN_SCALES)
RESCALED = "rescaled"  # centred, or transformed in a way that is not undone


class LooksLogged(InputError):
    """The analyst has to say which scale the table is on."""


def stated(study: Study, name: str, scale: str) -> str:
    """What the analyst said, else what the step that made the table knows, else "auto"."""
    entry = tables.entries(study).get(name)
    return entry.scale if entry and scale == "auto" else scale


def load_linear(study: Study, name: str, scale: str, progress: Progress) -> Table:
    table, scale = tables.load_to_analyse(study, name, progress), stated(study, name, scale)
    if scale == RESCALED:
        raise InputError(
            f"{name}: its values were centred or transformed, and are no intensities. Take an earlier table."
        )
    if scale == "auto" and looks_logged(table.values):
        raise LooksLogged(
            f"{name}: its values look like logarithms, and the method needs linear intensities. "
            "Say which they are with --scale log2, log10, ln or linear."
        )
    return table if scale in ("auto", "linear") else replace(table, values=to_linear(table.values, scale))
