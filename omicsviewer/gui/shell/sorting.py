"""What each of some chosen or dropped files is. It reads them, so it runs on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from omicsviewer.model.errors import InputError

if TYPE_CHECKING:
    from omicsviewer.study.study import Study

Tables = tuple[list[Path], Path | None]  # and their sample sheet
SHEET_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_PROTEIN_SUFFIXES = (".fasta", ".fa", ".faa", ".fas")
_PATHWAY_SUFFIXES = (".gmt",)


def _is_one_of(path: Path, suffixes: tuple[str, ...]) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(suffixes)


def is_reference(path: Path) -> bool:
    """Proteins or pathways, by the name alone."""
    return _is_one_of(path, _PROTEIN_SUFFIXES + _PATHWAY_SUFFIXES)


def holds_pathways(path: Path) -> bool:
    return _is_one_of(path, _PATHWAY_SUFFIXES)


def add_reference(study: "Study", path: Path) -> None:
    from omicsviewer.study.annotation import matching
    from omicsviewer.study.comparison import pathways

    if holds_pathways(path):
        pathways.keep_sets(study, pathways.read_sets(path))
    else:
        matching.set_known(study, matching.read_known(path))


@dataclass(frozen=True)
class Companions:
    """What came along with runs or tables. A fault in these does not keep the data out."""

    sheet: Path | None = None
    references: tuple[Path, ...] = ()

    def add_to(self, study: "Study", without: str) -> list[str]:
        """Returns warnings. `without` begins one, like "The runs were added without"."""
        from omicsviewer.study.sheet_edits import import_sheet

        warnings = []
        try:
            warnings += import_sheet(study, self.sheet) if self.sheet else []
        except InputError as error:
            warnings.append(f"{without} the sample sheet. {error}")
        for path in self.references:
            try:
                add_reference(study, path)
            except InputError as error:
                warnings.append(f"{without} {path.name}. {error}")
        return warnings


def tables_among(paths: Sequence[Path]) -> Tables | None:
    """The tables among text files and workbooks, and their sample sheet. None if they are spectra."""
    from omicsviewer.formats.runs import is_spectrum_file
    from omicsviewer.study.table_files import tables_and_sheets

    if any(map(is_spectrum_file, paths)):
        return None
    tables, sheets = tables_and_sheets(paths)
    return tables, likeliest_sheet(sheets)


def lone_table(paths: Sequence[Path]) -> Tables | None:
    """As `tables_among`, if `paths` is a folder that holds one table. Its .txt files are taken for notes."""
    from omicsviewer.formats.tables.reading import is_table_file

    try:
        files = sorted(paths[0].iterdir()) if len(paths) == 1 else []
    except OSError:
        return None
    found = tables_among([path for path in files if is_table_file(path) and path.suffix.lower() != ".txt"])
    return found if found and len(found[0]) == 1 else None


def likeliest_sheet(sheets: list[Path]) -> Path | None:
    """Whoever drops all of a folder's files drops its notes and other tables too."""
    return min(
        sheets, key=lambda path: ("sample" not in path.name.lower(), path.suffix == ".txt"), default=None
    )
