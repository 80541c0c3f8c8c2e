"""What one simulated study found."""

from typing import NamedTuple


class Outcome(NamedTuple):
    """Shares run from 0 to 1. The four classification errors are NaN if the classifiers were skipped."""

    markers_detected: float  # share of the markers with a significant t-test
    false_discoveries: float  # background proteins with a significant t-test
    false_discovery_rate: float  # their share of all significant proteins; 0 if there is none
    peptide_missing: float  # share of the peptides x samples table without a value
    protein_missing: float  # share of the proteins x samples table without a value
    peptides_identified: float  # share of the peptides found in a sample: 1 - peptide_missing
    proteins_quantified: float  # share of the proteins with a value in a sample: 1 - protein_missing
    quantification_error: float  # equation 4.12; a missing value counts as an error of 1
    lda_error: float
    knn_error: float
    lda_error_true: float  # on the true concentrations
    knn_error_true: float


SHARE = "share"
METRICS: dict[str, tuple[str, str]] = {
    "markers_detected": ("Markers detected", SHARE),
    "false_discoveries": ("False discoveries", "proteins"),
    "false_discovery_rate": ("False discovery rate", SHARE),
    "peptide_missing": ("Missing peptide values", SHARE),
    "protein_missing": ("Missing protein values", SHARE),
    "peptides_identified": ("Peptides identified", SHARE),
    "proteins_quantified": ("Proteins quantified", SHARE),
    "quantification_error": ("Quantification error", SHARE),
    "lda_error": ("LDA error", SHARE),
    "knn_error": ("KNN error", SHARE),
    "lda_error_true": ("LDA error on true concentrations", SHARE),
    "knn_error_true": ("KNN error on true concentrations", SHARE),
}
