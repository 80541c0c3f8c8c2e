"""The words for a parameter's choices. Studies, recipes and the command line keep the short values."""

_WORDS = {
    "anova": "One-way ANOVA",
    "bar": "Vertical bar",
    "benjamini-hochberg": "Benjamini–Hochberg",
    "bpca": "Bayesian PCA",
    "cam": "CAM",
    "censored": "Censored model",
    "ddm": "DDM (groups)",
    "el-maven": "El-MAVEN",
    "geo": "GEO",
    "gprm": "GPRM",
    "ipm": "IPM (a table)",
    "kmeans": "k-means",
    "knn": "Nearest neighbours",
    "knn-error": "3-NN error",
    "lda": "LDA",
    "lda-error": "LDA error",
    "lls-correlation": "LLS by correlation",
    "lls-distance": "LLS by distance",
    "loess": "LOESS",
    "loess-cv": "LOESS, tuned",
    "log2": "log2",
    "log10": "log10",
    "ls": "Least squares",
    "ma-linear": "MA linear",
    "ma-loess": "MA LOESS",
    "matern-1/2": "Matérn 1/2",
    "matern-3/2": "Matérn 3/2",
    "matern-5/2": "Matérn 5/2",
    "maxquant": "MaxQuant",
    "ms-dial": "MS-DIAL",
    "mzmine": "MZmine",
    "mztab-m": "mzTab-M",
    "nipals": "NIPALS",
    "paired": "Paired t-test",
    "pqn": "PQN",
    "published": "As published",
    "radius": "Fixed radius",
    "sffs": "Floating search",
    "shared-gp": "Shared GP",
    "spm": "SPM (raw runs)",
    "svm": "Linear SVM",
    "t-test": "t-test",
    "tic": "Total signal",
    "total": "Total signal",
    "two-way": "Two-way ANOVA",
    "welch": "Welch's t-test",
}
# Where a value means something else in one parameter.
_OWN_WORDS = {("scaling", "auto"): "Unit variance", ("mdl", "all"): "All features"}


def choice_words(value: str | None, parameter: str = "") -> str:
    """ "welch" reads "Welch's t-test". `parameter` is the name of the field that has this value."""
    value = value or "auto"
    return _OWN_WORDS.get((parameter, value)) or _WORDS.get(value) or value.replace("-", " ").capitalize()
