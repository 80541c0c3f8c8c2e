"""Runs a scenario's repeats on workers. Nothing here writes to the study."""

import contextlib
import functools
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from omicsviewer.methods.planning import imputation, parameters
from omicsviewer.methods.planning.outcome import Outcome
from omicsviewer.methods.planning.pipeline import simulate
from omicsviewer.methods.planning.sample_size import Goal, SampleSize, smallest_sample_size
from omicsviewer.methods.planning.sweeps import Sweep, SweepRequest, as_texts, spec_of
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.parameters import Parameters, ParameterSpec
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers

P = TypeVar("P", bound=Parameters)
_PARTIAL_SECONDS = 0.25
_PROCESSES_FROM_TRIALS = 30


def suggested(kind: type[Parameters], vary: str, repeats: int = 50) -> SweepRequest:
    """For a parameter of the pipeline or of the experiment on imputation."""
    table: Mapping[str, Sequence[object]] = (
        parameters.SUGGESTED if kind is parameters.PipelineParameters else imputation.SUGGESTED
    )
    spec = spec_of(kind, vary)
    return SweepRequest(spec.name, as_texts(table.get(spec.name) or spec.choices or _around(spec)), repeats)


def _around(spec: ParameterSpec) -> list[float]:
    """From half the default to twice it, within the range."""
    values = np.clip(spec.default * np.array([0.5, 0.75, 1, 1.5, 2]), spec.low, spec.high)
    return sorted({spec.kind(value) for value in values})


def sweep(
    study: Study, scenario: Scenario, request: SweepRequest, progress: Progress, workers: int | None = None
) -> Sweep:
    """`progress.partial` gets the `Sweep` so far, a few times a second."""
    settings = request.settings(scenario.parameters)
    proteome = scenarios.proteome(study, scenario)

    def repeat(setting: parameters.PipelineParameters, seed: int, inner: Progress) -> Mapping[str, float]:
        return simulate(proteome, setting, seed, progress=inner)._asdict()

    with _naming_the_fasta(study, scenario):
        return _swept(repeat, settings, request, scenario.seed, progress, workers)


def experiment_sweep(
    scenario: Scenario, request: SweepRequest, progress: Progress, workers: int | None = None
) -> Sweep:
    """The same for the experiment on imputation."""
    settings = request.settings(scenario.experiment)
    # The imputers hold the GIL, so a long sweep is worth the start of processes.
    processes = len(settings) * request.repeats >= _PROCESSES_FROM_TRIALS and workers != 1
    return _swept(imputation.trial, settings, request, scenario.seed, progress, workers, processes=processes)


def sample_size(
    study: Study,
    scenario: Scenario,
    goal: Goal,
    progress: Progress,
    workers: int | None = None,
    repeats: int = 50,
) -> SampleSize:
    """`progress.partial` gets the `SampleSize` so far."""
    proteome, base = scenarios.proteome(study, scenario), scenario.parameters

    def outcome_of(samples: int, seed: int) -> Outcome:
        setting = replace(base, samples=samples, neighbours=min(base.neighbours, 2 * samples - 1))
        return simulate(proteome, setting, seed, classify=goal.goal != "power", progress=progress.quiet())

    with Workers(workers, progress) as pool, _naming_the_fasta(study, scenario):

        def in_order(
            task: Callable[[int, int], Outcome], sizes: list[int], seeds: list[int]
        ) -> Iterator[Outcome]:
            ended: dict[int, Outcome] = {}
            results = pool.map(lambda index, _: task(sizes[index], seeds[index]), range(len(sizes)))
            for wanted in range(len(sizes)):
                while wanted not in ended:
                    index, outcome = next(results)
                    if isinstance(outcome, InputError):
                        raise outcome
                    ended[index] = outcome
                yield ended.pop(wanted)

        reachable = replace(goal, most_samples=min(goal.most_samples, base.most_samples))
        return smallest_sample_size(
            outcome_of, reachable, repeats=repeats, seed=scenario.seed, map=in_order, progress=progress
        )


def _naming_the_fasta(study: Study, scenario: Scenario) -> contextlib.AbstractContextManager[None]:
    return naming(scenarios.proteome_name(study, scenario)) if scenario.fasta else contextlib.nullcontext()


def _swept(
    repeat: Callable[[P, int, Progress], Mapping[str, float]],
    settings: Sequence[P],
    request: SweepRequest,
    seed: int,
    progress: Progress,
    workers: int | None,
    *,
    processes: bool = False,
) -> Sweep:
    """Repeat by repeat, so that the whole curve shows early. A repeat has one seed at every setting."""
    seeds = np.random.default_rng(seed).integers(2**31, size=request.repeats).tolist()
    places = [(setting, number) for number in range(request.repeats) for setting in range(len(settings))]
    result, shown = Sweep(request, (), np.empty((0, 0, 0))), 0.0
    progress.report("Simulating", 0, len(places))
    with Workers(workers, progress, processes=processes) as pool:
        ended = pool.map(functools.partial(_one, repeat, settings, seeds), places)
        for done, (place, values) in enumerate(ended, 1):
            if isinstance(values, InputError):
                raise values
            if not result.metrics:
                result = Sweep(
                    request, tuple(values), np.full((len(settings), request.repeats, len(values)), np.nan)
                )
            result.results[place] = list(values.values())
            progress.report("Simulating", done, len(places))
            if time.monotonic() > shown + _PARTIAL_SECONDS:
                progress.partial(replace(result, results=result.results.copy()))
                shown = time.monotonic()
    return result


def _one(
    repeat: Callable[[P, int, Progress], Mapping[str, float]],
    settings: Sequence[P],
    seeds: Sequence[int],
    place: tuple[int, int],
    progress: Progress,
) -> Mapping[str, float]:
    return repeat(settings[place[0]], seeds[place[1]], progress)
