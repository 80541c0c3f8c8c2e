"""Features that are known to mark each source."""

from pathlib import Path

from omicsviewer.formats.cells import read_cells


def read_marker_lists(path: Path) -> dict[str, list[str]]:
    lists: dict[str, list[str]] = {}
    for feature, source, *_ in read_cells(path)[1:]:
        lists.setdefault(source, []).append(feature)
    return lists
