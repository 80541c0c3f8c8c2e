"""The intensity-level purification model (Wang 2017, 4.2 and appendix A)."""

from dataclasses import replace
from typing import Any

import numpy as np

from omicsviewer.methods.purification.checks import check_tables, shares, usable_features
from omicsviewer.methods.purification.ipm.profiles import estimate_mismatch, own_profiles
from omicsviewer.methods.purification.ipm.published import fit_published
from omicsviewer.methods.purification.ipm.state import Mixture, Noise, Trace, first_noise
from omicsviewer.methods.purification.ipm.weighted import fit_amounts, fit_weighted
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.result import Purification
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress

_MISMATCH = "Contaminant mismatch"
_FEW_CASES = 5
_LOW_PURITY = 0.05
_REFILLS = 20


def purify(cases: Floats, controls: Floats, **settings: Any) -> Purification:
    """Each case's purity and pure profile, by IPM. Both tables are (features, samples), linear, NaN for missing.

    The keywords are `estimator` and `iterations`, as the flags of the `purify` command.
    """
    if unknown := sorted(set(settings) - {"estimator", "iterations"}):
        raise InputError(f"purify has no setting {unknown[0]!r}. It takes estimator and iterations.")
    return ipm(cases, controls, PurifyParameters(**settings))


def ipm(
    cases: Floats,
    controls: Floats,
    parameters: PurifyParameters | None = None,
    *,
    progress: Progress | None = None,
) -> Purification:
    """Purify `cases` of `controls`. `progress.partial` gets the objective so far."""
    cases, controls = check_tables(cases, controls)
    usable = usable_features(cases, controls)
    mixture, totals = _start(cases[usable], controls[usable], "case")
    trace = Trace(progress or Progress())
    noise, converged, used = _first_step(mixture, parameters or PurifyParameters(), trace)

    second_step = len(trace.values)
    trace.add(noise.log_likelihood(mixture.refill()))
    mismatch = estimate_mismatch(mixture, noise)
    own = own_profiles(mixture, mismatch)
    left = mixture.cases - own * mixture.purity - mixture.controls @ mixture.amounts
    trace.add(noise.log_likelihood(np.where(mixture.missing, 0, left)))

    mean_profile, weights = np.where(np.isnan(cases).all(axis=1), np.nan, 0), np.zeros(len(cases))
    aside = ~usable & (cases > 0).any(axis=1)
    mean_profile[aside] = np.nanmean(cases[aside], axis=1)
    mean_profile[usable], weights[usable] = mixture.mean * totals.mean(), 1 / noise.feature
    result = Purification(
        purity=mixture.purity / mixture.sizes,
        proportions=(mixture.amounts / mixture.sizes).T,
        profiles=_in_unit(cases, usable, mixture, own, totals),
        mean_profile=mean_profile,
        objective=np.array(trace.values),
        second_step=second_step,
        converged=converged,
        used={**used, "Independent features": float(usable.sum() / noise.redundancy), _MISMATCH: mismatch},
        weights=weights,
    )
    return replace(result, warnings=_warnings(result, usable))


def purify_unlabelled(
    fit: Purification, controls: Floats, samples: Floats, parameters: PurifyParameters | None = None
) -> tuple[Floats, Floats]:
    """Purity (samples,) and profiles (features, samples) against a fixed fit to these `controls`.

    No sample affects another. The fit holds all that is needed, so `parameters` changes nothing.
    """
    samples, controls = check_tables(samples, controls, "sample")
    if len(samples) != len(fit.mean_profile):
        raise InputError(
            f"The samples have {len(samples):,} features, but the fit has {len(fit.mean_profile):,}. "
            "Give the features that were fitted, in the same order."
        )
    usable = fit.weights > 0 if fit.weights.size else usable_features(fit.mean_profile[:, None], controls)
    mean = fit.mean_profile[usable] / fit.mean_profile[usable].sum()
    mixture, totals = _start(samples[usable], controls[usable], "sample", mean)
    noise = Noise(1 / fit.weights[usable] if fit.weights.size else mean, np.ones(len(totals)))
    for _ in range(_REFILLS if mixture.missing.any() else 1):
        fit_amounts(mixture, noise, 0.0, Progress())
        mixture.refill()
    own = own_profiles(mixture, fit.used.get(_MISMATCH, 1.0))
    return mixture.purity / mixture.sizes, _in_unit(samples, usable, mixture, own, totals)


def _start(cases: Floats, controls: Floats, noun: str, mean: Floats | None = None) -> tuple[Mixture, Floats]:
    """The cases taken for pure, and their totals."""
    filled, totals = shares(cases, noun, mean)
    mixture = Mixture(
        cases=filled,
        missing=np.isnan(cases),
        controls=shares(controls, "control")[0],
        mean=filled.mean(axis=1) if mean is None else mean,
        purity=np.ones(len(totals)),
        amounts=np.zeros((controls.shape[1], len(totals))),
    )
    return mixture, totals


def _first_step(
    mixture: Mixture, parameters: PurifyParameters, trace: Trace
) -> tuple[Noise, bool, dict[str, float]]:
    if np.allclose(mixture.cases, mixture.mean[:, None], rtol=1e-9, atol=0):
        # Without a difference between cases, nothing tells their own signal from contamination.
        noise = first_noise(mixture)
        trace.add(noise.log_likelihood(mixture.refill()))
        return noise, True, {}
    fit = fit_published if parameters.estimator == "published" else fit_weighted
    return fit(mixture, parameters.iterations, trace)


def _in_unit(values: Floats, usable: Bools, mixture: Mixture, own: Floats, totals: Floats) -> Floats:
    profiles = values.copy()
    profiles[usable] = np.where(mixture.missing, np.nan, own * totals * mixture.cases.sum(axis=0))
    return profiles


def _warnings(result: Purification, usable: Bools) -> tuple[str, ...]:
    cases, low = len(result.purity), int((result.purity < _LOW_PURITY).sum())
    warnings = []
    if not result.proportions.any():
        warnings.append(
            "No contamination was found, so the cases are unchanged. It takes several cases that differ "
            "in purity to find any."
        )
    elif cases < _FEW_CASES:
        warnings.append(
            f"Purity is learnt from how the cases differ, so with only {cases} it is a rough guess."
        )
    if low:
        warnings.append(
            f"The controls alone explain {low} of the {cases} cases (purity under {_LOW_PURITY * 100:.0f} %). "
            "Their purified profiles say little about them. Check that the cases are mixtures."
        )
    if not usable.all():
        warnings.append(
            f"Features without signal in the cases, or missing in every control: {(~usable).sum():,} left "
            "as they were."
        )
    if not result.converged:
        warnings.append("The proportions were still changing at the last iteration. Allow more iterations.")
    return tuple(warnings)
