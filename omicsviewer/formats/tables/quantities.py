"""Headers that join a sample's name and a quantity, such as 'run1.mzML Peak area' or 'LFQ intensity run1'."""

import re
from collections.abc import Sequence

# Best first. Longer names come before the names that they end in.
_QUANTITIES = (
    "MaxLFQ intensity",
    "LFQ intensity",
    "Reporter intensity corrected",
    "Reporter intensity",
    "Peak area",
    "Total area MS1",
    "Total area fragment",
    "Total area",
    "Normalized area",
    "Norm. area",
    "Group area",
    "Area",
    "Unique intensity",
    "Total intensity",
    "Intensity",
    "Abundance",
    "iBAQ",
    "Peak height",
    "Height",
)
_ANY = "|".join(map(re.escape, _QUANTITIES))
_PATTERNS = (
    re.compile(r"datafile:(?P<sample>.+):(?P<quantity>area|height)", re.IGNORECASE),
    re.compile(rf"(?P<quantity>{_ANY})(?:: ?|[ ._])(?P<sample>.+?)(?: \(F\d+\))?", re.IGNORECASE),
    re.compile(rf"(?P<sample>.+?)(?: filtered)?[ ._](?P<quantity>{_ANY})", re.IGNORECASE),
)
_NO_SAMPLES = (
    "peptides",
    "(max.)",
    "max",
    "min",
    "mean",
    "average",
    "total",
    "maximum",
    "peak",
    "normalized",
)


def quantity_columns(header: Sequence[str]) -> dict[str, dict[int, str]]:
    """For each quantity, best first, its columns with their samples' names."""
    found: dict[str, dict[int, str]] = {name.casefold(): {} for name in _QUANTITIES}
    for column, name in enumerate(header):
        if name.casefold() in found or len(name) > 500:
            continue
        match = next(filter(None, (pattern.fullmatch(name) for pattern in _PATTERNS)), None)
        if match and match["sample"].casefold() not in _NO_SAMPLES and not name.startswith("intensity_range"):
            found.get(match["quantity"].casefold(), {})[column] = match["sample"]
    return {name: found[name.casefold()] for name in _QUANTITIES if found[name.casefold()]}
