"""What is really in a simulated cohort: its compounds, and where and how large each is in each run."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.simulation.shapes import MAX_TAILING, tailing_peak_area
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.samples import Design, Sample

NOISE = 100.0  # standard deviation of the detector's noise, in counts
MZ_RANGE = (100.0, 1000.0)
ISOTOPE_SPACING = 1.003355
WIDTHS = (3.0, 8.0)
SIGNAL_TO_NOISE = (5.0, 1000.0)
MISSING_SHARE = 0.1
ISOMER_SHARE = 0.1
DRIFTING_SHARE = 0.05
CHANGED_SHARE = 0.1
MARKER_SHARE = 0.15
MARKER_LEAK = 0.03  # a marker's level in the other tissues, as a share of that in its own
TISSUE_CONTRAST = 0.4  # standard deviation of an ordinary compound's log level between tissues
TISSUE_ODDS = {"control": (1.2, 1.2, 1.2), "case": (1.8, 1.1, 0.9)}  # of a Dirichlet distribution
SIGNAL_GROUPS = 4  # compounds of one group gain and lose sensitivity together
EMPTY_ENDS = 35.0  # s without compounds at either end of the gradient, so that no peak drifts out


@dataclass(frozen=True)
class Truth:
    """Times are seconds. Heights and areas are those of the monoisotopic ion, without noise or baseline."""

    mz: Floats  # (compounds,) monoisotopic
    isotope_mz: Floats  # (compounds, 3): M, M+1, M+2
    isotope_ratio: Floats  # (compounds, 3) abundance relative to M
    rt: Floats  # (compounds,) apex without any drift
    width: Floats  # (compounds,) full width at half height
    tailing: Floats  # (compounds,) see shapes.tailing_peak
    drifts_alone: Bools  # (compounds,)
    isomer_of: Ints  # (compounds,) the other compound of its pair, or -1
    log2_fold_change: Floats  # (compounds,) case over control, at equal proportions of the tissues
    marker_of: Ints  # (compounds,) the tissue that a compound marks, or -1
    tissue_levels: Floats  # (compounds, tissues) relative
    proportions: Floats  # (runs, tissues); a QC is the pool of all samples
    apex: Floats  # (compounds, runs) raw time; where the peak would be if it is not present
    own_drift: Floats  # (compounds, runs) the part of `apex` that no other compound shares
    height: Floats  # (compounds, runs) 0 where not present
    area: Floats  # (compounds, runs) 0 where not present
    present: Bools  # (compounds, runs)
    signal_drift: Floats  # (compounds, runs) log2 of the sensitivity, with mean 0; it is in `height`
    signal_group: Ints  # (compounds,) which compounds share the smooth part of `signal_drift`
    dilution: Floats  # (runs,) log2 of the amount injected; it is in `height`

    @property
    def drift_free_area(self) -> Floats:
        """(compounds, runs): what a steady instrument would measure from equal injections."""
        return self.area / 2 ** (self.signal_drift + self.dilution)


def draw_truth(count: int, samples: list[Sample], duration: float, rng: np.random.Generator) -> Truth:
    """`count` compounds that elute within a gradient of `duration` seconds."""
    batches = Design.of(samples).batches
    mz = rng.uniform(*MZ_RANGE, count)
    rt = rng.uniform(EMPTY_ENDS, duration - EMPTY_ENDS, count)
    width = rng.uniform(*WIDTHS, count)
    tailing = rng.uniform(0.4, MAX_TAILING, count)
    isomer_of = _pair_isomers(mz, rt, width, duration, rng)

    drifts_alone = _choose(count, DRIFTING_SHARE, rng)
    own_drift = np.zeros((count, len(samples)))
    for compound in np.flatnonzero(drifts_alone):
        own_drift[compound] = _own_drift(batches, rng) * rng.uniform(1, 3) * width[compound]
    jitter = rng.normal(0, 0.03, own_drift.shape) * width[:, None]
    apex = rt[:, None] + _shared_drift(rt / duration, batches, rng) + own_drift + jitter

    fold_change = rng.choice([-1, 1], count) * rng.uniform(0.5, 1.5, count)
    fold_change[~_choose(count, CHANGED_SHARE, rng)] = 0
    present = rng.random(apex.shape) >= MISSING_SHARE
    tissue_rng, signal_rng = rng.spawn(2)
    marker_of, tissue_levels = _tissues(fold_change == 0, tissue_rng)
    proportions = _proportions(samples, tissue_rng)
    biology = np.log2(tissue_levels @ proportions.T) + _biology(fold_change, samples, rng)
    signal_group = signal_rng.integers(SIGNAL_GROUPS, size=count)
    signal_drift = _fouling(count, batches, rng) + _wandering(signal_group, batches, signal_rng)
    signal_drift -= signal_drift.mean(axis=1, keepdims=True)
    dilution = rng.normal(0, 0.05, len(samples))
    height = _heights(biology + signal_drift + dilution, rng) * present
    return Truth(
        mz=mz,
        isotope_mz=mz[:, None] + ISOTOPE_SPACING * np.arange(3),
        isotope_ratio=_isotope_ratios(mz),
        rt=rt,
        width=width,
        tailing=tailing,
        drifts_alone=drifts_alone,
        isomer_of=isomer_of,
        log2_fold_change=fold_change,
        marker_of=marker_of,
        tissue_levels=tissue_levels,
        proportions=proportions,
        apex=apex,
        own_drift=own_drift,
        height=height,
        area=height * (width * tailing_peak_area(tailing))[:, None],
        present=present,
        signal_drift=signal_drift,
        signal_group=signal_group,
        dilution=dilution,
    )


def _choose(count: int, share: float, rng: np.random.Generator) -> Bools:
    return rng.permutation(count) < round(count * share)


def _pair_isomers(mz: Floats, rt: Floats, width: Floats, duration: float, rng: np.random.Generator) -> Ints:
    """Moves some compounds, in place, beside another one whose mass they take."""
    pairs = round(len(mz) * ISOMER_SHARE / 2)
    first, second = rng.permutation(len(mz))[: 2 * pairs].reshape(2, pairs)
    mz[second] = mz[first]
    width[second] = width[first]
    inward = np.where(rt[first] < duration / 2, 1, -1)
    rt[second] = rt[first] + inward * rng.uniform(2, 5, pairs) * width[first]
    isomer_of = np.full(len(mz), -1)
    isomer_of[first], isomer_of[second] = second, first
    return isomer_of


def _isotope_ratios(mz: Floats) -> Floats:
    """Poisson in the number of carbon-13 atoms, for about one carbon in 18 Da."""
    heavy = 0.0108 * mz / 18
    return np.column_stack([np.ones_like(mz), heavy, heavy**2 / 2])


def _shared_drift(place: Floats, batches: Ints, rng: np.random.Generator) -> Floats:
    """(compounds, runs) s: ageing, a slow wave, a batch step and each injection's own offset.

    Each varies smoothly with `place`, the position along the gradient from 0 to 1.
    """
    order = np.linspace(0, 1, len(batches))
    courses = (
        rng.choice([-1, 1]) * rng.uniform(3, 6) * (order - order.mean()),
        rng.uniform(0.5, 1.5) * np.sin(2 * np.pi * (rng.uniform(0.7, 1.5) * order + rng.random())),
        rng.choice([-1, 1]) * rng.uniform(2, 4) * (batches - batches.mean()),
        rng.normal(0, 0.4, len(batches)),
    )
    drift = np.zeros((len(place), len(batches)))
    for course in courses:
        along_gradient = 1 + 0.6 * np.sin(2 * np.pi * (rng.uniform(0.4, 1) * place + rng.random()))
        drift += np.outer(along_gradient, course - course.mean())
    return drift


def _own_drift(batches: Ints, rng: np.random.Generator) -> Floats:
    """(runs,) a trend, a curve or a batch step, with mean 0 and a range of 1."""
    order = np.linspace(0, 1, len(batches))
    trend = order ** rng.uniform(0.7, 1.5)
    curve = np.sin(np.pi * (rng.uniform(0.8, 1.5) * order + rng.uniform(-0.3, 0.3)))
    step = batches + rng.uniform(0, 0.3) * order
    course = (trend, curve, step)[rng.integers(3)]
    return rng.choice([-1, 1]) * (course - course.mean()) / (np.ptp(course) or 1)


def _tissues(may_mark: Bools, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """The tissue that each compound marks, and its (compounds, tissues) levels."""
    count, tissues = len(may_mark), len(TISSUE_ODDS["control"])
    markers = rng.permutation(np.flatnonzero(may_mark))[: round(count * MARKER_SHARE)]
    marker_of = np.full(count, -1)
    marker_of[markers] = np.arange(len(markers)) % tissues
    levels = rng.lognormal(0, TISSUE_CONTRAST, (count, tissues))
    levels[markers] = np.maximum(np.eye(tissues)[marker_of[markers]], MARKER_LEAK)
    return marker_of, levels


def _proportions(samples: list[Sample], rng: np.random.Generator) -> Floats:
    proportions = np.array([rng.dirichlet(TISSUE_ODDS[sample.group or "control"]) for sample in samples])
    is_qc = Design.of(samples).is_qc
    proportions[is_qc] = proportions[~is_qc].mean(axis=0)
    return proportions


def _biology(log2_fold_change: Floats, samples: list[Sample], rng: np.random.Generator) -> Floats:
    """(compounds, runs) log2: the difference between the groups, and that between people."""
    count, runs = len(log2_fold_change), len(samples)
    biology = np.outer(log2_fold_change, [sample.group == "case" for sample in samples])
    biology += rng.uniform(0.15, 0.5, (count, 1)) * rng.normal(size=(count, runs)).clip(-3, 3)
    pool = np.log2((1 + 2 ** log2_fold_change[:, None]) / 2)
    return np.where(Design.of(samples).is_qc, pool, biology)


def _fouling(count: int, batches: Ints, rng: np.random.Generator) -> Floats:
    """(compounds, runs) log2: each compound's own loss of sensitivity within a batch, and its batch step."""
    runs = len(batches)
    since_batch_start = (np.arange(runs) - np.searchsorted(batches, batches)) / runs
    loss = rng.normal(-0.6, 0.3, (count, 1)) * since_batch_start
    return loss + rng.normal(0, 0.15, (count, 1)) * batches


def _wandering(group: Ints, batches: Ints, rng: np.random.Generator) -> Floats:
    """(compounds, runs) log2: a slow wave and a batch step for each group, and a weaker wave of its own."""
    order = np.linspace(0, 1, len(batches))

    def waves(count: int, low: float, high: float) -> Floats:
        cycles, phase = rng.uniform(1, 2.5, (count, 1)), rng.random((count, 1))
        return rng.uniform(low, high, (count, 1)) * np.sin(2 * np.pi * (cycles * order + phase))

    shared = waves(SIGNAL_GROUPS, 0.15, 0.3) + rng.normal(0, 0.2, (SIGNAL_GROUPS, 1)) * batches
    return rng.uniform(0.6, 1.4, (len(group), 1)) * shared[group] + waves(len(group), 0, 0.1)


def _heights(level: Floats, rng: np.random.Generator) -> Floats:
    """(compounds, runs): log2 `level` with each peak's own error, placed within the range of the detector."""
    level = level + rng.normal(0, 0.05, level.shape)
    level -= level.min(axis=1, keepdims=True)
    lowest, highest = np.log2(SIGNAL_TO_NOISE)
    level = np.minimum(level, highest - lowest - 1e-9)
    room = highest - lowest - level.max(axis=1, keepdims=True)
    return NOISE * 2 ** (lowest + room * rng.random((len(level), 1)) + level)
