"""What a solution says when it is set beside the sample sheet, references and other solutions."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from omicsviewer.formats.tables import TableOptions, read_table
from omicsviewer.methods.deconvolution import associations
from omicsviewer.methods.deconvolution.associations import Association, Match, Overlap
from omicsviewer.methods.deconvolution.markers import selected
from omicsviewer.methods.deconvolution.source_count import estimate_source_count
from omicsviewer.model.errors import InputError
from omicsviewer.model.table import Table
from omicsviewer.study.deconvolution.solutions import Solution, references
from omicsviewer.study.deconvolution.solving import proportions_for, rows_named
from omicsviewer.study.factors import factors
from omicsviewer.study.source_count import source_count_weights
from omicsviewer.study.study import Study


def read_proportions(path: Path) -> Table:
    """A file with a row a sample and a column a source, as sources by samples."""
    return replace(read_table(path, TableOptions(samples_in="rows", zeros="keep")).table, annotations={})


def factor_associations(study: Study, solution: Solution) -> list[Association]:
    """QCs are one pool, so they would only dilute a difference between samples; they are left out."""
    kept = [i for i, name in enumerate(solution.samples) if study.sample(name).type == "sample"]
    kept = kept or list(range(len(solution.samples)))
    return associations.associate(
        solution.result.proportions[kept], factors(study, [solution.samples[i] for i in kept])
    )


def warnings(study: Study, solution: Solution) -> list[str]:
    confounded = associations.confounder_warnings(factor_associations(study, solution), solution.names)
    return [*solution.result.warnings, *confounded]


def agreement(study: Study, solution: Solution) -> list[tuple[str, Match]]:
    """Each source's best match among the known proportions, with that one's name."""
    known = references(study).proportions
    if known is None or not set(known.samples) & set(solution.samples):
        return []
    matches = associations.match_sources(
        solution.result.proportions, proportions_for(known, solution.samples)
    )
    return [(known.features[match.other], match) for match in matches]


def between(solution: Solution, other: Solution) -> list[Match]:
    if not set(solution.samples) & set(other.samples):
        raise InputError("These solutions have no sample in common, so they cannot be compared.")
    theirs = proportions_for(Table(other.names, other.samples, other.result.proportions.T), solution.samples)
    return associations.match_sources(solution.result.proportions, theirs)


def overlaps(study: Study, solution: Solution, table: Table | None = None) -> list[Overlap]:
    """With `table`, the known lists may also use the features' names."""
    if table is None or table.features != solution.features:
        table = Table(solution.features, (), np.empty((len(solution.features), 0)))
    lists = rows_named(table, references(study).marker_lists)
    rows, features = selected(solution.markers), solution.features
    found = [
        [features[row] for row in rows[solution.markers.source[rows] == k]]
        for k in range(len(solution.names))
    ]
    known = {name: [features[row] for row in listed] for name, listed in lists.items()}
    return associations.marker_overlaps(found, known, features)


def network_source_count(table: Table) -> int:
    """A second opinion beside MDL, from a linear table."""
    return estimate_source_count(table.values, source_count_weights())
