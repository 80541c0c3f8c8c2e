"""The report's section on the named tables."""

from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Section
from omicsviewer.study import tables
from omicsviewer.study.study import Study


def sections(study: Study, progress: Progress) -> list[Section]:
    stored = {name: entry for name, entry in tables.entries(study).items() if name != tables.AREAS}
    rows = [
        [
            name + " (stale)" * tables.is_stale(study, name),
            entry.parent or "a file",
            f"{entry.features:,} × {len(entry.samples):,}",
            " ".join(
                [*entry.description, *(f"{label}: {value}." for label, value in entry.parameters.items())]
            ),
        ]
        for name, entry in stored.items()
    ]
    if not rows:
        return []
    newest = [stored[name] for name in tables.lineage(study, tables.latest(study)) if name in stored]
    methods = " ".join(
        sentence
        for entry in newest
        for sentence in entry.description[: 1 if entry.step == "import" else None]
    )
    return [
        Section(
            "Tables",
            listings=[
                Listing("Each table and its origin", ["Name", "Made from", "Features × samples", "How"], rows)
            ],
            methods=methods,
        )
    ]
