"""mzTab-M 2.0 (Hoffmann et al., mzTab-M: A Data Standard for Sharing Quantitative Results in Mass Spectrometry
Metabolomics, 2019). Each feature is one small molecule, and each sample one assay of one run."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from omicsviewer.formats.files import replacing
from omicsviewer.model.arrays import Floats
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import Table
from omicsviewer.model.version import VERSION

NULL = "null"
_MOLECULE_COLUMNS = (
    *("SML_ID", "SMF_ID_REFS", "database_identifier", "chemical_formula", "smiles", "inchi", "chemical_name"),
    *("uri", "theoretical_neutral_mass", "adduct_ions", "reliability"),
    *("best_id_confidence_measure", "best_id_confidence_value"),
)
_FEATURE_COLUMNS = (
    *("SMF_ID", "SME_ID_REFS", "SME_ID_REF_ambiguity_code", "adduct_ion", "isotopomer"),
    *("exp_mass_to_charge", "charge", "retention_time_in_seconds"),
    *("retention_time_in_seconds_start", "retention_time_in_seconds_end"),
)
_POSITIONS = ("mz", "rt", "rt_start", "rt_end")  # the annotations that the feature section holds
_POLARITIES = {
    1: "[MS, MS:1000130, positive scan, ]",
    -1: "[MS, MS:1000129, negative scan, ]",
    0: "[MS, MS:1000465, scan polarity, unknown]",
}
_TYPE_GROUPS = {"qc": "QC", "blank": "blank"}
_BREAKS = re.compile(r"[\x00-\x1f\x85\u2028\u2029]+")


@dataclass(frozen=True)
class Provenance:
    """What the file says of where its table came from."""

    study: str
    description: str
    files: Mapping[str, Path] = field(default_factory=dict)  # by sample; empty for a table that was imported
    polarity: int = 0
    are_areas: bool = False  # the values are peak areas as they were integrated


def write_mztab(
    path: Path, table: Table, samples: Sequence[Sample], provenance: Provenance, progress: Progress
) -> None:
    """The feature section needs an m/z in every row, so a table without gives a summary file."""
    groups: dict[str, list[int]] = {}
    for column, sample in enumerate(samples):
        groups.setdefault(_text(sample.group or _TYPE_GROUPS.get(sample.type, ""), "undefined"), []).append(
            column
        )
    has_features = bool(table.features) and all(mz != NULL for mz in _numbers_of(table, "mz"))
    lines = itertools.chain(
        (("MTD", *pair) for pair in _metadata(samples, groups, provenance, has_features)),
        _molecule_section(table, list(groups.values()), has_features, progress),
        _feature_section(table, progress) if has_features else (),
    )
    with replacing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines("\t".join(cells) + "\n" for cells in lines)


def _metadata(
    samples: Sequence[Sample], groups: Mapping[str, list[int]], provenance: Provenance, has_features: bool
) -> Iterator[tuple[str, str]]:
    """In the order that the specification lists them."""
    yield "mzTab-version", "2.0.0-M"
    yield "mzTab-ID", _text(provenance.study, "study")
    yield "description", _text(provenance.description)
    yield "software[1]", f"[MS, MS:1001456, analysis software, OmicsViewer {VERSION}]"
    if provenance.files:
        yield "quantification_method", "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]"
    else:
        yield "quantification_method", "[MS, MS:1001833, quantitation analysis summary, unknown]"
    for n, sample in enumerate(samples, 1):
        file = provenance.files.get(sample.name)
        yield f"ms_run[{n}]-location", file.absolute().as_uri() if file else NULL
        yield f"ms_run[{n}]-scan_polarity[1]", _POLARITIES[provenance.polarity]
    for n, (sample, name) in enumerate(zip(samples, _names(s.name for s in samples), strict=True), 1):
        yield f"assay[{n}]", name
        known = [column for column in ("type", "batch", "order", *sample.factors) if sample.cell(column)]
        for k, column in enumerate(known, 1):
            yield f"assay[{n}]-custom[{k}]", f"[,, {_field(column)}, {_field(sample.cell(column))}]"
        yield f"assay[{n}]-ms_run_ref", f"ms_run[{n}]"
    for n, (group, columns) in enumerate(groups.items(), 1):
        yield f"study_variable[{n}]", group
        yield f"study_variable[{n}]-assay_refs", "|".join(f"assay[{column + 1}]" for column in columns)
        yield f"study_variable[{n}]-description", group
    yield "cv[1]-label", "MS"
    yield "cv[1]-full_name", "PSI-MS controlled vocabulary"
    yield "cv[1]-version", "4.2.2"
    yield "cv[1]-uri", "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo"
    yield "database[1]", '[,, "no database", null]'
    yield "database[1]-prefix", NULL
    yield "database[1]-version", "Unknown"
    yield "database[1]-uri", NULL
    unit = "[MS, MS:1001844, MS1 feature area, ]" if provenance.are_areas else "[,, abundance, ]"
    yield "small_molecule-quantification_unit", unit
    if has_features:
        yield "small_molecule_feature-quantification_unit", unit
    yield "id_confidence_measure[1]", "[,, no identification, ]"


def _molecule_section(
    table: Table, groups: Sequence[list[int]], has_features: bool, progress: Progress
) -> Iterator[Sequence[str]]:
    optional = _optional_columns(table, ("name", *(_POSITIONS if has_features else ())))
    of_groups = [
        f"abundance_{kind}study_variable[{n}]"
        for kind in ("", "variation_")
        for n in range(1, len(groups) + 1)
    ]
    yield ()
    yield "SMH", *_MOLECULE_COLUMNS, *_assay_columns(table), *of_groups, *optional
    summaries = _means_and_variation(table.values, groups)
    names = table.annotations.get("name", ("",) * len(table.features))
    for row, name in enumerate(names):
        progress.report("Writing small molecules", row, len(names))
        known = {
            "SML_ID": str(row + 1),
            "SMF_ID_REFS": str(row + 1) if has_features else NULL,
            "chemical_name": _text(name.replace("|", ";")),  # a bar would announce a list of identifiers
            "reliability": NULL if name else "4",  # an unknown compound
        }
        yield (
            "SML",
            *(known.get(column, NULL) for column in _MOLECULE_COLUMNS),
            *map(_decimal, [*table.values[row].tolist(), *summaries[row].tolist()]),
            *(cells[row] for cells in optional.values()),
        )


def _feature_section(table: Table, progress: Progress) -> Iterator[Sequence[str]]:
    yield ()
    yield (
        "COM",
        "Charges were not determined. The format requires one, so each feature is given as singly charged.",
    )
    yield "SFH", *_FEATURE_COLUMNS, *_assay_columns(table), "opt_global_feature_id"
    columns = zip(_names(table.features), *(_numbers_of(table, key) for key in _POSITIONS), strict=True)
    for row, (feature, mz, *times) in enumerate(columns):
        progress.report("Writing features", row, len(table.features))
        yield (
            "SMF",
            str(row + 1),
            *[NULL] * 4,
            mz,
            "1",
            *times,
            *map(_decimal, table.values[row].tolist()),
            feature,
        )


def _assay_columns(table: Table) -> list[str]:
    return [f"abundance_assay[{n}]" for n in range(1, len(table.samples) + 1)]


def _optional_columns(table: Table, written_elsewhere: Sequence[str]) -> dict[str, list[str]]:
    keys = [key for key in table.annotations if key not in written_elsewhere]
    legal = (re.sub(r"[^A-Za-z0-9_-]", "_", key.removeprefix("opt_global_")) for key in keys)
    cells = [_names(table.features), *(list(map(_text, table.annotations[key])) for key in keys)]
    return dict(zip((f"opt_global_{name}" for name in _names(["feature_id", *legal])), cells, strict=True))


def _means_and_variation(values: Floats, groups: Sequence[list[int]]) -> Floats:
    """(features, 2 groups): each group's mean over the values that it has, then its coefficient of variation."""
    means, variation = [], []
    with np.errstate(all="ignore"):
        for columns in groups:
            part = values[:, columns]
            counts = np.isfinite(part).sum(axis=1)
            means.append(np.nansum(part, axis=1) / counts)
            squares = np.nansum((part - means[-1][:, None]) ** 2, axis=1)
            variation.append(np.sqrt(squares / (counts - 1)) / np.abs(means[-1]))
    return np.column_stack(means + variation)


def _numbers_of(table: Table, key: str) -> Iterator[str]:
    for text in table.annotations.get(key, ("",) * len(table.features)):
        try:
            yield _decimal(float(text))
        except ValueError:
            yield NULL


def _decimal(value: float) -> str:
    """The format has neither exponents nor infinity."""
    if not math.isfinite(value):
        return NULL
    text = repr(value)
    return np.format_float_positional(value, trim="0") if "e" in text else text


def _text(text: str, if_empty: str = NULL) -> str:
    """The format has no way to quote a tab or a line break."""
    return _BREAKS.sub(" ", text).strip() or if_empty


def _names(names: Iterable[str]) -> list[str]:
    """As `_text`, with those that it makes alike told apart again."""
    cleaned = [_text(name, "unnamed") for name in names]
    taken, seen = set(cleaned), set()
    for index, name in enumerate(cleaned):
        if name in seen:
            cleaned[index] = next(new for n in itertools.count(2) if (new := f"{name}_{n}") not in taken)
            taken.add(cleaned[index])
        seen.add(name)
    return cleaned


def _field(text: str) -> str:
    """One of the four fields of a parameter."""
    text = _text(text).replace('"', "'")
    return f'"{text}"' if re.search(r"[,\[\]|]", text) else text
