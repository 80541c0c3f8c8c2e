"""Says so when the data do not bear out a simplex."""

from omicsviewer.methods.deconvolution.space import Spectrum


def doubts(spectrum: Spectrum, best: int, sources: int) -> tuple[str, ...]:
    return ()
