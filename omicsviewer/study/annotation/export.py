"""Peptides and glycans as sheets."""

from collections.abc import Iterator
from pathlib import Path

from omicsviewer.formats.exports.sheets import Sheet, write_csv_files
from omicsviewer.model.progress import Progress
from omicsviewer.study.annotation import fits, matching
from omicsviewer.study.annotation.molecules import MoleculeRow, rows_by_run
from omicsviewer.study.annotation.records import PEPTIDES
from omicsviewer.study.study import Study

_PEPTIDE_COLUMNS = (
    *("run", "mass", "rt", "rt_start", "rt_end", "charges", "abundance", "probability", "mz", "mass_type"),
    *("name", "match", "protein", "match_error_ppm", "other_matches", "verdict", "corrected", "id"),
)
_GLYCAN_COLUMNS = (
    *("run", "mass", "rt", "composition", "ions", "abundance", "rt_start", "rt_end", "charges", "mz"),
    *("error_ppm", "other_compositions", "name", "verdict", "corrected", "id"),
)
_ION_COLUMNS = ("run", "id", "mass", "rt", "composition", "ion", "mz", "charge", "abundance", "error_ppm")


def export_molecules(study: Study, kind: str, folder: Path, progress: Progress) -> list[Path]:
    return write_csv_files(folder, _sheets(study, kind), progress)


def annotation_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    for kind in fits.kinds(study):
        yield from _sheets(study, kind)


def _sheets(study: Study, kind: str) -> Iterator[Sheet]:
    """Those that count, and apart from them the rest, which a script must not take for findings."""
    rows = [row for rows in rows_by_run(study, kind).values() for row in rows]
    counted, others = [row for row in rows if row.counts], [row for row in rows if not row.counts]
    for name, chosen in ((kind, counted), (f"{kind}_left_out", others)):
        if kind == PEPTIDES:
            matches = matching.matches(study, [row.molecule for row in chosen])
            yield Sheet(name, _PEPTIDE_COLUMNS, map(_peptide, chosen, matches))
        else:
            yield Sheet(name, _GLYCAN_COLUMNS, map(_glycan, chosen))
    if kind != PEPTIDES:
        yield Sheet("ions", _ION_COLUMNS, (cells for row in counted for cells in _ions(row)))


def charges_text(row: MoleculeRow) -> str:
    return ";".join(map(str, row.molecule.charges))


def _peptide(row: MoleculeRow, matches: tuple[matching.Match, ...]) -> list[object]:
    m, best = row.molecule, matches[0] if matches else None
    return [
        *(row.run, m.mass, m.rt, m.rt_start, m.rt_end, charges_text(row), m.abundance, m.probability),
        *(m.ions[0].mz, "average" if m.is_average else "monoisotopic", row.name),
        *((best.name, best.protein, best.error_ppm) if best else ("", "", None)),
        *(";".join(match.name for match in matches[1:]), row.verdict.value, row.corrected, row.id),
    ]


def _glycan(row: MoleculeRow) -> list[object]:
    m = row.molecule
    return [
        *(row.run, m.mass, m.rt, "".join(m.compositions[:1]), ";".join(ion.label for ion in m.ions)),
        *(m.abundance, m.rt_start, m.rt_end, charges_text(row), m.ions[0].mz, m.ions[0].error_ppm),
        *(";".join(m.compositions[1:]), row.name, row.verdict.value, row.corrected, row.id),
    ]


def _ions(row: MoleculeRow) -> Iterator[list[object]]:
    m = row.molecule
    glycan = row.run, row.id, m.mass, m.rt, "".join(m.compositions[:1])
    return ([*glycan, ion.label, ion.mz, ion.charge, ion.abundance, ion.error_ppm] for ion in m.ions)
