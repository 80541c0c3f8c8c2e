"""Proteins from a FASTA file, and lists of masses."""

import re
from collections import Counter
from pathlib import Path

from omicsviewer.formats.cells import is_units, open_grids, plain
from omicsviewer.formats.cells.numbers import evident_decimal, is_number, to_number
from omicsviewer.formats.cells.text import TextFile
from omicsviewer.model.errors import InputError

MOST_RESIDUES = 50_000_000  # four times the reviewed human proteome
_LAYOUT = re.compile(r"[\s\d*.\-\ufeff]+")  # GenBank's numbers, an alignment's gaps, a closing stop
_NOT_A_RESIDUE = re.compile(r"[^A-Z]")
_NUCLEOTIDES = "ACGTUN"
_MASSES = ("mass", "monoisotopicmass", "neutralmass", "monomass", "exactmass", "averagemass", "mw", "m")
_NAMES = ("name", "sequence", "peptide", "label", "compound", "id")


def read_fasta(path: Path) -> dict[str, str]:
    """Sequences in upper case, by the first word of their header; a repeated one gets a number."""
    entries: list[tuple[str, list[str]]] = []
    residues = 0
    for number, line in enumerate(TextFile(path, None).lines(), 1):
        line = line.strip().lstrip("\ufeff")
        if line.startswith(">"):
            entries.append((next(iter(line[1:].split()), "protein"), []))
        elif line and not line.startswith((";", "#")):
            sequence = _LAYOUT.sub("", line).upper()
            if not entries:
                raise InputError(
                    f"{path}: this is not FASTA. Put a line such as '>name' before each sequence."
                )
            if odd := _NOT_A_RESIDUE.search(sequence):
                raise InputError(
                    f"{path}: line {number} has {odd[0]!r}, which is no amino acid. Correct that line."
                )
            entries[-1][1].append(sequence)
            if (residues := residues + len(sequence)) > MOST_RESIDUES:
                raise InputError(
                    f"{path}: it is past the limit of {MOST_RESIDUES:,} residues. Keep one organism."
                )
    if not residues:
        raise InputError(f"{path}: it holds no sequences. Choose a FASTA file of proteins.")
    proteins, seen = {}, Counter[str]()
    for name, lines in entries:
        seen[name] += 1
        if sequence := "".join(lines):
            proteins[name if seen[name] == 1 else f"{name} ({seen[name]})"] = sequence
    if sum(s.count(letter) for s in proteins.values() for letter in _NUCLEOTIDES) > 0.9 * residues:
        raise InputError(f"{path}: it holds DNA or RNA, not proteins. Choose the translated sequences.")
    return proteins


def is_fasta(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    if name.endswith((".fasta", ".fa", ".faa", ".fas", ".fna")):
        return True
    return not name.endswith((".xlsx", ".xls")) and TextFile(path, None).start.lstrip(
        b"\xef\xbb\xbf \r\n"
    ).startswith(b">")


def read_masses(path: Path) -> list[tuple[str, float]]:
    """Names and neutral masses: one mass a line, or columns headed mass and name."""
    grid = next((grid for grid in open_grids(path) if grid.head), None)
    rows = [row for row in grid.all_rows() if not row.is_comment] if grid else []
    headed = [i for i, row in enumerate(rows[:50]) if _column(row.cells, _MASSES) is not None]
    if headed:
        header, rows = rows[headed[0]].cells, rows[headed[0] + 1 :]
        mass, name = _column(header, _MASSES), _column(header, _NAMES)
        rows = rows[1:] if rows and is_units(rows[0].cells) else rows
    else:
        first = rows[0].cells if rows else []
        numeric = [column for column, cell in enumerate(first) if is_number(cell)]
        mass = numeric[0] if len(numeric) == 1 else None
        name = next((column for column, cell in enumerate(first) if cell and column != mass), None)
    rows = rows[:-1] if rows and rows[-1].is_total else rows
    if mass is None or not rows:
        raise InputError(
            f"{path}: it lists no masses. Give it a column headed mass, of neutral masses in Da."
        )
    cells = [row.padded(max(mass, name or 0) + 1) for row in rows]
    texts = [row[mass] for row in cells]
    decimal = evident_decimal(texts) or (
        "comma" if any("," in text and "." not in text for text in texts) else "point"
    )
    masses = [to_number(text, decimal) for text in texts]
    for row, text, value in zip(rows, texts, masses, strict=True):
        if not value > 0:
            raise InputError(
                f"{path}: line {row.line} has {text[:60]!r} where a mass belongs. Correct or remove it."
            )
    return [
        ((row[name] if name is not None else "") or f"{value:.4f}", value)
        for row, value in zip(cells, masses, strict=True)
    ]


def _column(header: list[str], names: tuple[str, ...]) -> int | None:
    keys = [plain(cell).removesuffix("da") for cell in header]
    return next((keys.index(name) for name in names if name in keys), None)
