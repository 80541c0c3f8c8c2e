"""How wide the peaks of a profile spectrum are, as a power of m/z."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.model.arrays import Floats

FWHM = 2 * np.sqrt(2 * np.log(2))  # in standard deviations
CLEAR = 10.0  # prominence, in point-to-point noise, of a peak that can be measured
MEASURED = 60
WINDOW = 1001  # points within which a prominence is taken


@dataclass(frozen=True)
class Widths:
    """The power is 0 for an ion trap, 1 for time of flight, 1.5 for an Orbitrap and 2 for FT-ICR."""

    mz: float  # the middle of the spectrum
    resolution: float  # there
    power: float = 1.0

    def sigma(self, mz: Floats) -> Floats:
        sigma: Floats = self.mz / self.resolution / FWHM * (mz / self.mz) ** self.power
        return sigma

    def distance(self, mz: Floats) -> Floats:
        """From the middle, in peak standard deviations: on this axis all peaks are equally wide."""
        from scipy.special import boxcox

        return np.asarray(self.resolution * FWHM * boxcox(mz / self.mz, 1 - self.power))

    def position(self, distance: Floats) -> Floats:
        from scipy.special import inv_boxcox

        return np.asarray(self.mz * inv_boxcox(distance / (self.resolution * FWHM), 1 - self.power))


def measure_widths(mz: Floats, intensities: Floats, resolution: float | None) -> Widths | None:
    """From the most prominent peaks. None if no peak stands clear of the noise and no resolution is given."""
    middle = float(mz[0] + mz[-1]) / 2
    centres, widths = _clear_peaks(mz, intensities)
    if not len(centres):
        return Widths(middle, resolution) if resolution else None
    x, y = np.log(centres / middle), np.log(widths)
    apart = x[:, None] - x > 0.2
    slopes = (y[:, None] - y)[apart] / (x[:, None] - x)[apart]
    power = float(np.clip(np.median(slopes), 0, 2)) if len(slopes) >= 4 else 1.0
    width = np.exp(np.quantile(y - power * x, 0.4))  # below the median, as overlaps only widen
    return Widths(middle, resolution or float(f"{middle / width:.3g}"), power)


def _clear_peaks(mz: Floats, intensities: Floats) -> tuple[Floats, Floats]:
    """Centres and widths at half prominence."""
    from scipy import ndimage, signal

    tops = signal.find_peaks(intensities, plateau_size=(1, WINDOW // 4))[0]
    prominences, *bases = signal.peak_prominences(intensities, tops, WINDOW)
    steps = np.abs(np.diff(intensities))
    blocks = np.array_split(steps, max(len(steps) // 500, 1))
    local = ndimage.maximum_filter1d([np.quantile(block, 0.3) for block in blocks], 3) / 0.545  # as Gaussian
    local = np.maximum(local, steps[steps > 0].min())  # sparse counts mostly do not change at all
    clear = np.flatnonzero(prominences > CLEAR * local[tops * len(local) // len(mz)])
    clear = clear[np.argsort(-prominences[clear])[:MEASURED]]
    clear = clear[prominences[clear] > 0.03 * prominences[clear].max(initial=0)]
    measures = (prominences[clear], bases[0][clear], bases[1][clear])
    edges = signal.peak_widths(intensities, tops[clear], prominence_data=measures)[2:]
    left, right = np.interp(edges, np.arange(len(mz)), mz)
    return mz[tops[clear]], right - left
