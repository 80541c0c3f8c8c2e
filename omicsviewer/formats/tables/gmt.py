"""GMT files: a line for each set, with its name, a description and its members, separated by tabs."""

from pathlib import Path

from omicsviewer.formats.cells import read_cells
from omicsviewer.model.errors import InputError


def read_gmt(path: Path) -> dict[str, list[str]]:
    """Members by set. Lines with the same name are one set."""
    sets: dict[str, dict[str, None]] = {}
    for row in read_cells(path):
        if row and row[0] and any(row[2:]):
            sets.setdefault(row[0], {}).update(dict.fromkeys(filter(None, row[2:])))
    if not sets:
        raise InputError(
            f"{path}: it lists no sets. Each line of a GMT file has a name, a description and then the members, "
            "separated by tabs."
        )
    return {name: list(members) for name, members in sets.items()}
