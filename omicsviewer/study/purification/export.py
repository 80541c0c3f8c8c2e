"""Purities and proportions, as sheets."""

from collections.abc import Iterator
from dataclasses import replace

from omicsviewer.formats.exports.sheets import Sheet
from omicsviewer.formats.files import file_name
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.purification.records import PURIFICATION, Purified
from omicsviewer.study.study import Study


def proportion_sheets(purified: Purified) -> Iterator[Sheet]:
    for sheet, names, shares in (
        ("proportions", purified.names, purified.shares),
        ("group_proportions", purified.group_names, purified.group_shares),
    ):
        header = dict.fromkeys(["sample", "purity"])
        for name in names:
            header[tables.free_name(name, header)] = None
        rows = zip(purified.samples, purified.purity.tolist(), shares.tolist(), strict=True)
        yield Sheet(sheet, list(header), ((sample, purity, *row) for sample, purity, row in rows))


def purification_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    """Each goes to a folder named after the table that it belongs to."""
    taken: set[str] = set()
    for name in tables.entries(study):
        folder = f"tables/{file_name(name, taken)}"
        if purified := study.store.get(PURIFICATION, name):
            for sheet in proportion_sheets(purified):
                yield replace(sheet, folder=folder, title=f"{sheet.name}, {name}")
