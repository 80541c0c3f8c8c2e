"""Methods need linear intensities, and a table does not say which it holds."""

from dataclasses import replace

from omicsviewer.methods.deconvolution.scale import looks_logged, to_linear
from omicsviewer.model.errors import InputError
from omicsviewer.model.table import Table

SCALES = ("auto", "linear", "log2", "log10", "ln")


class LooksLogged(InputError):
    """The analyst has to say which scale the table is on."""


def linear(table: Table, name: str, scale: str) -> Table:
    if scale == "auto" and looks_logged(table.values):
        raise LooksLogged(
            f"{name}: its values look like logarithms, and the method needs linear intensities. "
            "Say which they are with --scale log2, log10, ln or linear."
        )
    return table if scale in ("auto", "linear") else replace(table, values=to_linear(table.values, scale))
