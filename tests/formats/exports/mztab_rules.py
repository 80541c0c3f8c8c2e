"""The rules of the mzTab-M 2.0.0 specification, for files without an evidence section."""

import functools
import importlib.util
import itertools
import re
from pathlib import Path

# Metadata fields in the specification's order; those that are optional end in "?".
FIELDS = """mzTab-version mzTab-ID title? description? software[] quantification_method
ms_run[]-location ms_run[]-scan_polarity[] assay[] assay[]-custom[]? assay[]-ms_run_ref
study_variable[] study_variable[]-assay_refs study_variable[]-description
cv[]-label cv[]-full_name cv[]-version cv[]-uri database[] database[]-prefix database[]-version database[]-uri
small_molecule-quantification_unit small_molecule_feature-quantification_unit? id_confidence_measure[]""".split()  # noqa: SIM905
HOLDS_PARAMETER = re.compile(
    r"(software|database|id_confidence_measure|.*-(scan_polarity|custom))\[\d+\]|.*_(method|unit)"
)
PARAMETER = re.compile(r'\[([^,"]*),([^,"]*), *("[^"]+"|[^,"]+), *("[^"]*"|[^,"]*)\]')
DECIMAL = re.compile(r"-?\d+(\.\d+)?|null")


def validate(path, example):
    """The file's metadata, molecules and features. The fixed columns are those of the standard's `example`."""
    lines = [line.split("\t") for line in path.read_bytes().decode().removesuffix("\n").split("\n")]
    lines = [cells for cells in lines if cells[0] != "COM"]
    order = [prefix for prefix, _ in itertools.groupby(cells[0] for cells in lines)]
    assert order in (["MTD", "", "SMH", "SML"], ["MTD", "", "SMH", "SML", "", "SFH", "SMF"])
    assert all(cell.strip() and "\r" not in cell for cells in lines if cells != [""] for cell in cells)
    pairs = [cells[1:] for cells in lines if cells[0] == "MTD"]
    metadata = dict(pairs)
    assert len(metadata) == len(pairs)
    _check_fields(metadata)
    _check_parameters(metadata)
    assays, variables = _check_references(metadata)
    abundances = [f"abundance_{assay}" for assay in assays]
    summaries = [f"abundance_{kind}{variable}" for kind in ("", "variation_") for variable in variables]
    molecules = _section(lines, "SMH", "SML", example, abundances + summaries)
    features = _section(lines, "SFH", "SMF", example, abundances) if "SFH" in order else []
    assert ("small_molecule_feature-quantification_unit" in metadata) == bool(features)
    assert {m["SMF_ID_REFS"] for m in molecules} <= ({f["SMF_ID"] for f in features} or {"null"})
    for molecule in molecules:
        assert molecule["reliability"] in ("1", "2", "3", "4", "null")
        assert molecule["chemical_name"].count("|") == molecule["database_identifier"].count("|")
    assert all(float(f["exp_mass_to_charge"]) > 0 and int(f["charge"]) > 0 for f in features)
    return metadata, molecules, features


def _check_fields(metadata):
    assert metadata["mzTab-version"] == "2.0.0-M"
    fields = [field.removesuffix("?") for field in FIELDS]
    families = list(dict.fromkeys(field.partition("[")[0] for field in fields))
    places = []
    for key in metadata:
        number = re.search(r"\[(\d+)\]", key)
        field = fields.index(re.sub(r"\[\d+\]", "[]", key))
        places.append((families.index(key.partition("[")[0]), int(number[1]) if number else 0, field))
    assert places == sorted(places)
    for field in (field for field in FIELDS if not field.endswith("?")):
        family = families.index(field.partition("[")[0])
        count = max(number for found, number, _ in places if found == family)
        for n in range(1, max(count, 1) + 1):
            assert field.replace("[]", f"[{n}]", 1).replace("[]", "[1]") in metadata


@functools.cache
def _vocabulary():
    folder = Path(importlib.util.find_spec("pyopenms").origin).parent
    text = (folder / "share/OpenMS/CV/psi-ms.obo").read_text("utf-8")
    return dict(re.findall(r"^id: (\S+)\nname: (.*)$", text, re.MULTILINE))


def _check_parameters(metadata):
    for key in filter(HOLDS_PARAMETER.fullmatch, metadata):
        label, accession, name, _ = map(str.strip, PARAMETER.fullmatch(metadata[key]).groups())
        assert bool(label) == bool(accession)
        if label:
            assert label == metadata["cv[1]-label"]
            assert _vocabulary()[accession] == name


def _check_references(metadata):
    assays = [key for key in metadata if re.fullmatch(r"assay\[\d+\]", key)]
    variables = [key for key in metadata if re.fullmatch(r"study_variable\[\d+\]", key)]
    for assay in assays:
        location = metadata[metadata[f"{assay}-ms_run_ref"] + "-location"]
        assert re.fullmatch(r"null|file:///[\w%/:.~-]+", location, re.ASCII)
    grouped = [assay for variable in variables for assay in metadata[f"{variable}-assay_refs"].split("|")]
    assert sorted(grouped) == sorted(assays)
    return assays, variables


def _section(lines, header_prefix, prefix, example, abundances):
    (header,) = (cells for cells in lines if cells[0] == header_prefix)
    (theirs,) = (line for line in example.read_text("utf-8").splitlines() if line.startswith(header_prefix))
    required = theirs.partition("\tabundance_")[0].split("\t") + abundances
    assert header[: len(required)] == required
    assert len(set(header)) == len(header)
    assert all(re.fullmatch(r"opt_global_[A-Za-z0-9_:\[\]-]+", name) for name in header[len(required) :])
    rows = [dict(zip(header, cells, strict=True)) for cells in lines if cells[0] == prefix]
    assert len({int(row[header[1]]) for row in rows}) == len(rows)
    numeric = [name for name in header if name.startswith(("abundance_", "exp_mass", "retention_time"))]
    assert all(DECIMAL.fullmatch(row[name]) for row in rows for name in numeric)
    return rows
