"""OmicsViewer's Python API: each method is a plain function on arrays. Importing it loads no Qt."""

import importlib
from typing import TYPE_CHECKING, Any

from omicsviewer.model.errors import InputError
from omicsviewer.model.version import VERSION

if TYPE_CHECKING:
    from omicsviewer.methods.alignment.solver.pairwise import pairwise_warps
    from omicsviewer.methods.alignment.warping.ncgtw import ncgtw
    from omicsviewer.methods.deconvolution.cam import cam
    from omicsviewer.methods.deconvolution.markers import cot
    from omicsviewer.methods.imputation.impute import impute
    from omicsviewer.methods.normalization.normalize import normalize
    from omicsviewer.methods.peptides.spectrum.bpda import bpda
    from omicsviewer.methods.purification.ipm import purify
    from omicsviewer.methods.statistics.compare import compare

__all__ = [
    "InputError",
    "bpda",
    "cam",
    "compare",
    "cot",
    "impute",
    "ncgtw",
    "normalize",
    "pairwise_warps",
    "purify",
]
__version__ = VERSION

# Imported on first use: numba and SciPy would add a second to every command.
_MODULES = {
    "bpda": "peptides.spectrum.bpda",
    "compare": "statistics.compare",
    "impute": "imputation.impute",
    "normalize": "normalization.normalize",
    "purify": "purification.ipm",
    "cam": "deconvolution.cam",
    "cot": "deconvolution.markers",
    "ncgtw": "alignment.warping.ncgtw",
    "pairwise_warps": "alignment.solver.pairwise",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'omicsviewer' has no attribute {name!r}")
    importlib.import_module("omicsviewer.study.folders").place_kernel_cache()
    return getattr(importlib.import_module(f"omicsviewer.methods.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
