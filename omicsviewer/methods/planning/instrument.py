"""From the concentration of a peptide to its signal, or to a gap (Sun 2012, equations 4.6 to 4.11)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import Proteome
from omicsviewer.methods.planning.streams import Stream
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress

_COELUTION = 0.005  # of the run
_PEPTIDES_AT_ONCE = 5000
# These two keep single precision from overflowing when there is no signal or no noise.
_FAINTEST, _HIGHEST_SNR = 1e-20, 1e7


@dataclass(frozen=True, eq=False)
class Instrument:
    """How each peptide of a mixture fares in the instrument."""

    parameters: PipelineParameters
    gain: Floats  # efficiency x response
    chance: Floats  # of being identified and not lost in an overlap

    def measure(
        self, peptides: Ints | slice, concentrations: Floats, seed: int, part: tuple[int, int]
    ) -> Floats:
        """Signals in the shape of `concentrations`, (`peptides`, samples), with 0 for missing.

        Each `part` has noise and gaps of its own.
        """
        parameters = self.parameters
        expected = np.multiply(concentrations.T, self.gain[peptides], order="C")
        if parameters.saturation is not None:
            np.minimum(expected, parameters.saturation, out=expected)
        relative_variance = parameters.noise * parameters.noise_beta / np.maximum(expected, _FAINTEST)
        relative_variance += parameters.noise * parameters.noise_alpha
        chance = detection_rate(relative_variance, parameters) * self.chance[peptides]
        signal: Floats = Stream.NOISE.of(seed, *part).standard_normal(expected.shape, np.float32)
        signal *= np.sqrt(relative_variance)
        signal += 1
        signal *= expected
        signal *= Stream.DETECTION.of(seed, *part).random(expected.shape, np.float32) < chance
        return np.maximum(signal, 0, out=signal).T


def draw_instrument(
    proteome: Proteome, species: Ints, parameters: PipelineParameters, seed: int, progress: Progress
) -> Instrument:
    passage, ease = Stream.PEPTIDES.of(seed).random((len(species), 2)).T
    efficiency = (
        parameters.efficiency_low + (parameters.efficiency_high - parameters.efficiency_low) * passage
    )
    identifiability = ease ** (1 / parameters.identifiability - 1)  # Beta(a, 1) with the mean asked for
    chance = 1 - (1 - identifiability) ** parameters.replicates
    if not parameters.resolves_overlap:
        chance /= overlaps(
            proteome.mass[species], proteome.retention[species], parameters.resolution, progress
        )
    return Instrument(
        parameters, (efficiency * parameters.response).astype(np.float32), chance.astype(np.float32)
    )


def detection_rate(relative_variance: Floats, parameters: PipelineParameters) -> Floats:
    """Equation 4.9, held at 1. The signal-to-noise ratio is one over `relative_variance`."""
    rate = (1 / np.maximum(relative_variance, 1 / _HIGHEST_SNR)) ** parameters.detection_power
    rate *= parameters.detection_gain
    rate += parameters.detection_floor
    return np.minimum(rate, 1, out=rate)


def overlaps(mass: Floats, retention: Floats, resolution: float, progress: Progress) -> Ints:
    """How many peptides overlap each one, itself included: equation 4.11, relative to the lighter mass."""
    from scipy.spatial import KDTree

    points = np.column_stack([np.log(mass) / np.log1p(1 / resolution), retention / _COELUTION])
    tree, just_under_one, counts = KDTree(points), 1 - 1e-7, []
    for first in range(0, len(points), _PEPTIDES_AT_ONCE):
        progress.check()
        some = points[first : first + _PEPTIDES_AT_ONCE]
        counts.append(tree.query_ball_point(some, just_under_one, p=np.inf, return_length=True))
    return np.concatenate(counts)
