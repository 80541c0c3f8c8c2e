"""Features that are known to mark each source."""

from pathlib import Path

from omicsviewer.formats.cells import plain, read_cells
from omicsviewer.formats.tables import headers
from omicsviewer.model.errors import InputError

_FEATURES = (*headers.FEATURE_IDS, "marker", "markers", *headers.NAMES, "id")
_SOURCES = (
    "source",
    "celltype",
    "tissue",
    "subtype",
    "component",
    "type",
    "group",
    "class",
    "cluster",
    "set",
)


def read_marker_lists(path: Path) -> dict[str, list[str]]:
    """Each source's features, from columns of feature and source, a column for each source, or GMT."""
    rows = read_cells(path)
    is_gmt = ".gmt" in path.name.lower() or all(len(row) > 2 and row[1].startswith("http") for row in rows)
    pairs = [(feature, row[0]) for row in rows for feature in row[2:]] if is_gmt else _pairs(rows)
    lists: dict[str, dict[str, None]] = {}
    for feature, source in pairs:
        if feature and source:
            lists.setdefault(source, {})[feature] = None
    if not lists:
        raise InputError(
            f"{path}: it lists no markers. Give it the columns feature and source, or a column for each source."
        )
    return {source: list(features) for source, features in lists.items()}


def _pairs(rows: list[list[str]]) -> list[tuple[str, str]]:
    filled = [sum(map(bool, row)) for row in rows]
    rows = rows[next((index for index, count in enumerate(filled) if count > 1), 0) :]  # past any title
    width = max(map(len, rows))
    header, *body = rows = [row + [""] * (width - len(row)) for row in rows]
    keys = [plain(name) for name in header]
    feature, source = headers.find(keys, _FEATURES), headers.find(keys, _SOURCES)
    if feature is not None and source is not None:
        return [(row[feature], row[source]) for row in body]
    if max(filled) == 2 and all(row[0] and row[1] for row in rows):
        # Sources repeat; the markers of one source do not.
        distinct = [len({row[column] for row in rows}) for column in (0, 1)]
        is_headed = feature in (0, 1) or source in (0, 1)
        if is_headed or min(distinct) < len(rows):
            of_sources = (
                source
                if source in (0, 1)
                else 1 - feature
                if feature in (0, 1)
                else distinct[1] < distinct[0]
            )
            is_headed |= all(row[of_sources] != header[of_sources] for row in body)
            return [(row[1 - of_sources], row[of_sources]) for row in (body if is_headed else rows)]
    return [(row[column], name) for column, name in enumerate(header) for row in body]
