"""mzTab-M 2.0: the small molecules or their features, in each assay."""

import re
from collections import defaultdict

from omicsviewer.formats.cells import Grid, Row
from omicsviewer.formats.runs import run_stem
from omicsviewer.formats.tables.options import TableOptions
from omicsviewer.formats.tables.plan import Plan
from omicsviewer.model.errors import InputError

_SECTIONS = {"small molecules": ("SMH", "SML"), "features": ("SFH", "SMF")}
_ABUNDANCE = re.compile(r"abundance_(assay\[\d+\])")
_MZ, _TIME = "exp_mass_to_charge", "retention_time_in_seconds"


def is_mztab(grid: Grid) -> bool:
    return any(row.first == "MTD" for row in grid.head[:100]) and grid.head[0].first in ("MTD", "COM")


def plan_mztab(grid: Grid, options: TableOptions) -> Plan:
    metadata: dict[str, str] = {}
    headers: dict[str, Row] = {}
    positions: dict[str, dict[str, str]] = {}
    names: list[str] = []
    for row in grid.rows():
        if row.first == "MTD":
            _, key, value = row.padded(3)
            metadata[key] = value
        elif row.first in ("SMH", "SFH"):
            headers[row.first], names = row, row.cells
        elif row.first == "SMF":
            cells = dict(zip(names, row.raw, strict=False))
            positions[cells.get("SMF_ID", "")] = {"mz": cells.get(_MZ, ""), "rt": cells.get(_TIME, "")}
    available = [name for name, (prefix, _) in _SECTIONS.items() if prefix in headers]
    if not available:
        raise InputError("this mzTab file has no small-molecule section. Only mzTab-M 2.0 is read.")
    plan = Plan("mztab-m", "mzTab-M", 0, [], ids=[1], time_unit="seconds")
    header, prefix = _SECTIONS[plan.choose_quantity(available, options)]
    plan.header_line, plan.header = headers[header].line, [name for name in headers[header].cells if name]
    if len(plan.header) < 3:
        raise InputError(f"the header in line {plan.header_line} is cut off. Copy or export the file again.")
    plan.accepts = lambda row: row.first == prefix
    assays = {c: found[1] for c, name in enumerate(plan.header) if (found := _ABUNDANCE.fullmatch(name))}
    plan.values = {column: _assay_name(metadata, assay) for column, assay in assays.items()}
    plan.annotations = {
        column: name
        for column, name in enumerate(plan.header)
        if column > 1 and not name.startswith("abundance_")
    }
    if "opt_global_feature_id" in plan.header:
        plan.ids = [plan.header.index("opt_global_feature_id")]
    if prefix == "SML":
        plan.lookup, plan.lookup_key = positions, "SMF_ID_REFS"
    for label, cells_of in _about_assays(metadata).items():
        plan.described[label] = [
            cells_of.get(assays.get(column, ""), "") for column in range(len(plan.header))
        ]
    return plan


def _assay_name(metadata: dict[str, str], assay: str) -> str:
    location = metadata.get(f"{metadata.get(f'{assay}-ms_run_ref')}-location", "")
    return metadata.get(assay) or run_stem(location.rpartition("/")[2]) or assay


def _about_assays(metadata: dict[str, str]) -> dict[str, dict[str, str]]:
    """Study variables are groups. An assay's custom parameters, [,, name, value], are further columns."""
    about: dict[str, dict[str, str]] = defaultdict(dict)
    for key, value in metadata.items():
        if key.startswith("study_variable") and key.endswith("-assay_refs"):
            group = metadata.get(key.removesuffix("-assay_refs"), "")
            for assay in re.findall(r"assay\[\d+\]", value):
                about["group"].setdefault(assay, "" if group == "undefined" else group)
    for key, value in metadata.items():
        custom = re.fullmatch(r"(assay\[\d+\])-custom\[\d+\]", key)
        parameter = re.fullmatch(r'\[[^,]*,[^,]*, *("[^"]*"|[^,]*),(.*)\]', value)
        if custom and parameter:
            about[parameter[1].strip(' "')][custom[1]] = parameter[2].strip(' "')
    return about
