"""DDM, the denoising deconvolution model (Wang 2017, section 4.4): every sample is a mixture of the pure sources
of all groups and of a noise topic of its own.

Labels enter in `group_sources` alone, which learns the sources, the individual patterns and the noise levels.
`fit_topics` then treats every sample alike and on its own.
Afterwards a label only chooses which share is called the purity.
"""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.ddm.group_sources import MOST_PATTERNS, group_sources
from omicsviewer.methods.purification.ddm.noise_topics import fit_topics
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.progress import Progress

UNKNOWN = -1
MOST_GROUPS = 20


@dataclass(frozen=True)
class DdmParameters(Parameters):
    individual_patterns: int | None = parameter(
        None,
        "Individual patterns",
        "How many patterns of features that rise and fall together between individuals DDM allows for, so that it does "
        "not take them for contamination. 0 is the published model.",
        low=0,
        high=MOST_PATTERNS,
        advanced=True,
    )
    noise_threshold: float = parameter(
        2.0,
        "Noise threshold",
        "Intensity further than this above what the sources explain goes to the sample's noise topic.",
        unit="SD",
        low=0.5,
        high=10,
    )


@dataclass(frozen=True)
class GroupPurification:
    """Shares are of a sample's summed intensity. A sample without signal has NaN shares and no group."""

    proportions: Floats  # (samples, sources); with the noise share, a row sums to one
    source_groups: Ints  # (sources,) the group code that each source stands for, ascending; one a group
    noise_share: Floats  # (samples,)
    purity: (
        Floats  # (samples,) the share of its own group's source; of the predicted group's if it has no label
    )
    sources: Floats  # (features, sources) in the input's unit, each as intense as a typical sample
    profiles: Floats  # (features, samples) the input less each sample's noise topic, in the input's unit
    predicted_groups: (
        Ints  # (samples,) the group with the largest share. A labelled sample helped make its sources
    )
    objective: Floats  # (iterations,) log posterior a sample, up to a constant; it never falls
    converged: bool
    warnings: tuple[str, ...]


def ddm(
    values: Floats, groups: Ints, parameters: DdmParameters | None = None, *, progress: Progress | None = None
) -> GroupPurification:
    """Deconvolve `values` (features, samples), linear with NaN for missing, given a group code a sample.

    A sample coded `UNKNOWN` is inferred against the sources and changes neither them nor any other sample's result.
    Nothing is random. `progress.partial` gets the objective so far.
    """
    parameters, progress = parameters or DdmParameters(), progress or Progress()
    values, groups = np.asarray(values, dtype=float), np.asarray(groups)
    _check(values, groups)
    used = (values[:, groups >= 0] > 0).any(axis=1)
    has_signal = np.nansum(values[used], axis=0) > 0
    teaching = has_signal & (groups >= 0)
    codes, members, sizes = np.unique(groups[teaching], return_inverse=True, return_counts=True)
    _check_groups(len(codes), int(used.sum()))

    progress.report("Finding each group's pure sources")
    panel = group_sources(
        values[np.ix_(used, teaching)],
        members,
        parameters.individual_patterns,
        parameters.noise_threshold,
        progress,
    )
    fitted = np.ix_(used, has_signal)
    fit = fit_topics(values[fitted], panel, progress)

    shares = np.full((len(groups), len(codes) + 1), np.nan)
    shares[has_signal] = fit.shares
    proportions = shares[:, :-1]
    predicted = np.where(has_signal, codes[proportions.argmax(axis=1)], UNKNOWN)
    own = np.where(teaching, groups, predicted)
    profiles = values.copy()
    profiles[fitted] -= fit.noise
    sources = np.zeros((len(values), len(codes)))
    sources[used] = panel.profiles
    sources[np.isnan(values[:, teaching]).all(axis=1)] = np.nan
    return GroupPurification(
        proportions=proportions,
        source_groups=codes,
        noise_share=shares[:, -1],
        purity=proportions[np.arange(len(groups)), np.searchsorted(codes, own)],
        sources=sources,
        profiles=profiles,
        predicted_groups=predicted,
        objective=fit.objective,
        converged=fit.converged,
        warnings=_warnings(has_signal, sizes, predicted[teaching] == groups[teaching], fit.converged),
    )


def held_out_groups(
    values: Floats,
    groups: Ints,
    parameters: DdmParameters | None = None,
    *,
    folds: int = 5,
    seed: int = 0,
    progress: Progress | None = None,
) -> Ints:
    """(samples,): the group that each labelled sample points to in a fit that did not know its label.

    `UNKNOWN` for samples without a label, and for a group's only sample, which cannot be held out.
    """
    progress, groups = progress or Progress(), np.asarray(groups)
    shuffled = np.random.default_rng(seed).permutation(len(groups))
    fold = np.empty(len(groups), dtype=int)
    fold[shuffled[np.argsort(groups[shuffled], kind="stable")]] = np.arange(len(groups)) % folds
    fold[(groups < 0) | ((groups[:, None] == groups).sum(axis=1) < 2)] = -1
    predicted = np.full(len(groups), UNKNOWN)
    for index in np.unique(fold[fold >= 0]):
        progress.report("Predicting held-out samples", int(index), folds)
        hidden = fold == index
        result = ddm(values, np.where(hidden, UNKNOWN, groups), parameters, progress=progress.quiet())
        predicted[hidden] = result.predicted_groups[hidden]
    return predicted


def _check(values: Floats, groups: Ints) -> None:
    if values.ndim != 2 or groups.shape != values.shape[1:] or groups.dtype.kind != "i":
        raise InputError(
            "DDM needs a table of features by samples, and one whole-number group code for each sample."
        )
    if (values < 0).any() or np.isinf(values).any():
        raise InputError(
            "DDM needs linear intensities, but some are negative or infinite. Use a table without logs."
        )


def _check_groups(groups: int, features: int) -> None:
    if not 2 <= groups <= MOST_GROUPS:
        raise InputError(
            f"DDM needs 2 to {MOST_GROUPS} groups of samples with signal, not {groups}. "
            "Check the group column of the sample sheet."
        )
    if features <= groups:
        raise InputError(
            f"DDM needs more features with signal than groups, but has {features} for {groups} groups."
        )


def _warnings(has_signal: Bools, sizes: Ints, agrees: Bools, converged: bool) -> tuple[str, ...]:
    findings = {
        f"Samples without any signal have no proportions ({(~has_signal).sum()} of {len(has_signal)}).": (
            not has_signal.all()
        ),
        "A group has fewer than three samples, so its source is little more than a copy of them.": sizes.min()
        < 3,
        f"{(~agrees).sum()} of {len(agrees)} labelled samples look more like another group than their own. "
        "The groups overlap, so read the proportions as likeness, not as amounts of tissue.": agrees.mean()
        < 0.85,
        "The proportions of some samples had not settled when the fit stopped.": not converged,
    }
    return tuple(message for message, applies in findings.items() if applies)
