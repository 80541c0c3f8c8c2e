"""What the usual headers mean. All are spelled as `cells.plain` leaves them, best first."""

import re
from collections.abc import Sequence

from omicsviewer.formats.cells import plain, words
from omicsviewer.formats.sample_sheet import SAMPLE_HEADERS, SHEET_HEADERS

FEATURE_IDS = words(
    "featureid feature features featurename variablemetadata datamatrix alignmentid rowid idref "
    "probeid probesetid probe proteinids proteinid proteingroup accession geneid compoundid "
    "metaboliteid peakid variable"
)
NAMES = words(
    "name metabolitename compoundname compound metabolite metabolites moleculename molecule "
    "chemicalname lipid lipidname analyte accepteddescription rowidentitymainid rowidentity genenames "
    "genesymbol gene genes symbol proteinnames proteinname protein peptide identification annotation "
    "label"
)
MZ = words("mz mzmed rowmz averagemz medmz precursormz masstocharge moverz expmasstocharge mzmean")
TIMES = words("rt rtmed retentiontime rowretentiontime averagert medrt rettime rtmean tr")
POSITIONS = (*MZ, *TIMES)
OUR_ID = "feature_id"  # heads the tables that OmicsViewer writes
COUNTERS = ("", "idx", "index", "no", "nr", "row", "number", "unnamed0")
_ABOUT_FEATURES = frozenset(
    words(
        "id time mass mw mzmin mzmax rtmin rtmax rtstart rtend npeaks peakidx mslevel charge z ccs adduct "
        "adducts isotopes pcgroup formula neutralmass monoisotopicmass exactmass molecularweight calcmw "
        "molweight ppm masserror score sn snr quality fill ri retentionindex mobility ionmobility "
        "polarity mode comment comments note notes description hmdb hmdbid kegg keggid pubchem pubchemid "
        "pubchemcid cid cas chebi chebiid inchi inchikey smiles entrez entrezid entrezgeneid length chr "
        "chromosome start end strand pathway class subclass unit units lod loq fold tstat anova fc logfc "
        "log2fc fdr padj adjpval qvalue pval total sum min max productmz precursorcharge productcharge "
        "peptides uniquepeptides coverage msilevel"
    )
)
_ABOUT_SAMPLES = frozenset(
    words(
        "id age sex gender bmi weight bodyweight height dose day week time timepoint visit dilution "
        "dilutionfactor volume injectionvolume replicate rep position vial well year stage grade status "
        "outcome diagnosis disease response cohort site qc blank pair comment comments note notes"
    )
)
_STATISTIC = re.compile(
    r"(?<![a-z])(mean|average|avg|median|stdev|std\W?dev|rsd|[pq]\W?val(ue)?|fold\W?change|log2?\W?fc)(?![a-z])"
    r"|(^|[ .])(sd|cv|sem)\W*$|cv\W?%|%\W?cv"
)
_UNIT = re.compile(r"[\s_.(\[/]+(?:in[\s_])?(minutes?|mins?|seconds?|secs?|s|da|kda|ppm)[)\].]?$")


def without_unit(header: str) -> str:
    return plain(_UNIT.sub("", header.casefold()))


def is_position(header: str) -> bool:
    """Unmistakably m/z or retention time. TR may as well be a sample."""
    return without_unit(header) in POSITIONS and plain(header) != "tr"


def time_unit(header: str) -> str:
    unit = _UNIT.search(header.casefold())
    return {"m": "minutes", "s": "seconds"}.get(unit[1][0], "auto") if unit else "auto"


def find(keys: Sequence[str], names: Sequence[str]) -> int | None:
    return next((keys.index(name) for name in names if name in keys), None)


def is_statistic(header: str) -> bool:
    return bool(_STATISTIC.search(header.casefold().replace("_", " ")))


_FEATURE_WORDS = _ABOUT_FEATURES.union(FEATURE_IDS, NAMES, MZ, TIMES, COUNTERS[1:])
_SAMPLE_WORDS = _ABOUT_SAMPLES.union(SAMPLE_HEADERS, SHEET_HEADERS, COUNTERS[1:])


def is_about_features(header: str) -> bool:
    return without_unit(header) in _FEATURE_WORDS or plain(header) in _FEATURE_WORDS


def is_about_samples(header: str) -> bool:
    return plain(re.sub(r"\s*[(\[].*", "", header)) in _SAMPLE_WORDS or header.startswith("ATTRIBUTE_")


def annotation_keys(header: Sequence[str], columns: Sequence[int]) -> dict[int, str]:
    """The best columns of m/z, time and name get the keys that a table understands; others keep their headers."""
    found = {column: header[column] or f"column {column + 1}" for column in columns}
    keys = [without_unit(header[column]) for column in columns]
    for key, names in (("mz", MZ), ("rt", TIMES), ("name", NAMES)):
        if (index := find(keys, names)) is not None:
            found = {column: f"{name} 2" if name == key else name for column, name in found.items()}
            found[columns[index]] = key
    return found
