"""Tables of features and samples, as analysts and their programs save them."""

from omicsviewer.formats.tables.gmt import read_gmt
from omicsviewer.formats.tables.markers import read_marker_lists
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.preview import Preview, preview_table
from omicsviewer.formats.tables.reading import is_table_file, read_table
from omicsviewer.formats.tables.writing import write_table

__all__ = [
    "Preview",
    "TableOptions",
    "is_table_file",
    "preview_table",
    "read_gmt",
    "read_marker_lists",
    "read_table",
    "write_table",
]
