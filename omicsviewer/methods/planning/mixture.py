"""The proteins and peptides of one simulated study (Sun 2012, equations 4.1 to 4.5).

Samples alternate, control then case, so that a larger study begins with the samples of a smaller one.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaincinv

from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import Proteome
from omicsviewer.methods.planning.streams import Stream
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError


@dataclass(frozen=True, eq=False)
class Mixture:
    """The markers come first. Peptides are in the order of the first protein that yields them."""

    abundance: Floats  # (proteins,) the mean concentration in controls
    fold_change: Floats  # (proteins,) cases over controls
    species: Ints  # (peptides,) in the proteome
    parents: csr_array  # (peptides, proteins) 1 where the protein yields the peptide


def draw_mixture(proteome: Proteome, parameters: PipelineParameters, seed: int) -> Mixture:
    count, markers = parameters.proteins, parameters.markers
    if count > len(proteome):
        raise InputError(
            f"The proteome has {len(proteome):,} distinct proteins, too few for {markers:,} markers and "
            f"{parameters.background:,} background proteins. Lower background or markers until they add up to "
            f"{len(proteome):,} or fewer, or give a larger FASTA file."
        )
    quantile, size, direction = Stream.PROTEINS.of(seed).random((count, 3)).T
    quantile[:markers] *= parameters.marker_quantile
    abundance = gammaincinv(parameters.abundance_shape, quantile) * parameters.abundance_scale
    change = parameters.fold_change_low + parameters.fold_change_spread * size
    change[markers:] = 1
    chosen = Stream.CHOICE.of(seed).permutation(len(proteome))[:count]
    return Mixture(abundance, np.where(direction < 0.5, change, 1 / change), *_peptides(proteome, chosen))


def is_case(samples: int) -> Bools:
    return np.arange(samples) % 2 == 1


def training_concentrations(mixture: Mixture, parameters: PipelineParameters, seed: int) -> Floats:
    """(proteins, samples of both groups)."""
    proteins = np.arange(parameters.proteins)
    return _concentrations(mixture, parameters, seed, proteins, 2 * parameters.samples, per_stream=64)


def new_concentrations(mixture: Mixture, parameters: PipelineParameters, seed: int, proteins: Ints) -> Floats:
    """(`proteins`, test samples). A protein's values do not depend on which others are asked for."""
    return _concentrations(mixture, parameters, seed, proteins, parameters.test_samples, per_stream=1)


def _concentrations(
    mixture: Mixture, parameters: PipelineParameters, seed: int, proteins: Ints, samples: int, per_stream: int
) -> Floats:
    """Equations 4.3 and 4.4, with a factor common to each block. What falls below zero is absent."""
    own = _normals(Stream.VARIATION, seed, proteins, samples, per_stream)
    common = _normals(Stream.BLOCK_VARIATION, seed, proteins // parameters.block_size, samples, per_stream)
    relative = np.sqrt(parameters.correlation) * common + np.sqrt(1 - parameters.correlation) * own
    relative *= parameters.protein_cv
    relative += np.where(is_case(samples), mixture.fold_change[proteins, None], 1.0)
    return np.maximum(relative, 0) * mixture.abundance[proteins, None]


def _normals(stream: Stream, seed: int, rows: Ints, samples: int, per_stream: int) -> Floats:
    """Rows of an endless table of standard normal numbers; each `per_stream` has a table of its own."""
    parts, place = np.unique(rows // per_stream, return_inverse=True)
    table = np.empty((len(parts), samples, per_stream))
    for part, values in zip(parts.tolist(), table, strict=True):
        stream.of(seed, per_stream, part).standard_normal(out=values)
    return table[place, :, rows % per_stream]


def _peptides(proteome: Proteome, chosen: Ints) -> tuple[Ints, csr_array]:
    starts, ends = proteome.starts[chosen], proteome.starts[chosen + 1]
    yielded = np.concatenate([proteome.peptides[start:end] for start, end in zip(starts, ends, strict=True)])
    species, first, place = np.unique(yielded, return_index=True, return_inverse=True)
    order = np.argsort(first)
    links = np.argsort(order)[place], np.repeat(np.arange(len(chosen)), ends - starts)
    parents = csr_array((np.ones(len(yielded), np.float32), links), shape=(len(species), len(chosen)))
    return species[order], parents
