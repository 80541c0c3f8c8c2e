"""Whether the sampler's chains agree: split R-hat (Gelman et al., Bayesian Data Analysis, 11.4)."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.spm.sampler import QUANTITIES
from omicsviewer.model.arrays import Floats

LIMIT = 1.1  # an R-hat above it says that the chains disagree
ENOUGH = 0.95  # of the areas have to be within the limit
TRACE_POINTS = 100


@dataclass(frozen=True)
class Convergence:
    """Every peak has its own R-hat for each quantity. The arrays' first axis is the quantity."""

    quantities: tuple[str, ...]
    rhat: Floats  # the median over peaks
    rhat_high: Floats  # the 95th percentile
    agreeing: Floats  # the share of peaks within LIMIT
    converged: bool  # judged by the areas, since purification uses nothing else
    verdict: str
    sweeps: Floats  # (points,): the traces' x axis
    warm_up: int  # sweeps before this one were left out
    traces: Floats  # (quantities, chains, points): the mean over all peaks
    worst_traces: Floats  # the same for the one peak whose area has the highest R-hat
    worst_peak: tuple[int, int]  # its feature and sample


def split_rhat(draws: Floats) -> Floats:
    """R-hat of (chains, draws, ...), with each chain cut in two so that a drift shows as well."""
    half = draws.shape[1] // 2
    halves = draws[:, : 2 * half].reshape(-1, half, *draws.shape[2:])
    within = halves.var(axis=1, ddof=1).mean(axis=0)
    between = halves.mean(axis=1).var(axis=0, ddof=1)
    return np.sqrt((half - 1) / half + (between + 1e-30) / (within + 1e-30))


class Monitor:
    """Gathers the check feature by feature, so that no draws need be kept."""

    def __init__(self, chains: int, sweeps: int, warm_up: int) -> None:
        self._warm_up = warm_up
        self._sweeps = np.arange(0, sweeps, -(-sweeps // TRACE_POINTS))
        self._rhats: list[Floats] = []
        self._total: Floats = np.zeros((chains, len(self._sweeps), len(QUANTITIES)))
        self._worst, self._worst_peak = 0.0, (0, 0)
        self._worst_traces: Floats = self._total.copy()

    def add(self, feature: int, samples: list[int], draws: Floats) -> None:
        """`draws` is (chains, sweeps, quantities, samples)."""
        rhat, thinned = split_rhat(draws[:, self._warm_up :]), draws[:, self._sweeps]
        self._rhats.append(rhat.astype(np.float32))
        self._total += thinned.sum(axis=3)
        worst = int(rhat[0].argmax())
        if rhat[0, worst] > self._worst:
            self._worst, self._worst_peak = rhat[0, worst], (feature, samples[worst])
            self._worst_traces = thinned[..., worst]

    def result(self) -> Convergence:
        rhats = np.hstack(self._rhats)
        agreeing = np.mean(rhats <= LIMIT, axis=1)
        converged = bool(agreeing[0] >= ENOUGH)
        found = f"R-hat is at most {LIMIT} for {100 * agreeing[0]:.1f} % of the {rhats.shape[1]:,} peak areas"
        return Convergence(
            quantities=QUANTITIES,
            rhat=np.median(rhats, axis=1),
            rhat_high=np.quantile(rhats, ENOUGH, axis=1),
            agreeing=agreeing,
            converged=converged,
            verdict=f"The chains agree: {found}."
            if converged
            else f"The chains do not agree yet: {found}, and {100 * ENOUGH:.0f} % are needed. Raise Draws.",
            sweeps=self._sweeps.astype(float),
            warm_up=self._warm_up,
            traces=self._total.transpose(2, 0, 1) / rhats.shape[1],
            worst_traces=self._worst_traces.transpose(2, 0, 1).copy(),
            worst_peak=self._worst_peak,
        )
