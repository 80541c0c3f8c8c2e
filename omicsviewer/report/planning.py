"""The report's sections on planned studies."""

from omicsviewer.methods.planning.imputation import METHODS
from omicsviewer.methods.planning.outcome import METRICS, SHARE
from omicsviewer.methods.planning.sweeps import Sweep, spec_of
from omicsviewer.model.parameters import Parameters
from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.study import Study

_LISTED = (
    "markers_detected",
    "false_discoveries",
    "protein_missing",
    "quantification_error",
    "lda_error",
    "knn_error",
)
_BANDS = "Lines are means, and bands their 95 % intervals."


def sections(study: Study, progress: Progress) -> list[Section]:
    found = []
    for name in scenarios.names(study):
        progress.report("Drawing the report")
        scenario = scenarios.load(study, name)
        if scenario.sweep or scenario.sample_size or not scenario.experiment_sweep:
            found.append(_pipeline(name, scenario, scenarios.proteome_name(study, scenario)))
        if scenario.experiment_sweep:
            found.append(_experiment(name, scenario, scenario.experiment_sweep))
    return found


def _pipeline(name: str, scenario: Scenario, proteome: str) -> Section:
    from omicsviewer.report import planning_pictures as drawn

    methods = f"The proteomics pipeline was simulated by the model of Sun (2012), with proteins drawn from {proteome}."
    paragraphs, figures, pictures, listings = [methods, *scenario.pilot], {}, [], []
    if size := scenario.sample_size:
        paragraphs.insert(0, size.sentence)
        figures["Samples per group"] = str(size.samples or f"over {size.goal.most_samples}")
        pictures.append(
            Picture(drawn.sample_size(size), "Sample size", "Points were simulated; the curve is fitted.")
        )
    if sweep := scenario.sweep:
        spec = spec_of(type(scenario.parameters), sweep.request.vary)
        pictures += [
            Picture(drawn.discoveries(sweep, spec), "What is found", _BANDS),
            Picture(
                drawn.errors(sweep, spec), "Errors", "Dashed lines are the errors on the true concentrations."
            ),
        ]
        listings.append(_means(sweep, spec.label, {metric: METRICS[metric] for metric in _LISTED}))
    listings.append(_parameters(scenario.parameters))
    return Section(f"Plan: {name}", figures, paragraphs, pictures, listings, methods)


def _experiment(name: str, scenario: Scenario, sweep: Sweep) -> Section:
    from omicsviewer.report import planning_pictures as drawn

    spec = spec_of(type(scenario.experiment), sweep.request.vary)
    methods = "The effect of imputation on classification was simulated by the model of Sun (2012)."
    errors = {f"error_{method}": (label, SHARE) for method, label in METHODS.items()}
    listings = [_means(sweep, spec.label, errors), _parameters(scenario.experiment)]
    picture = Picture(drawn.imputation(sweep, spec), "Classification after imputing", "Lines are means.")
    return Section(f"Imputation experiment: {name}", {}, [methods], [picture], listings, methods)


def _means(sweep: Sweep, varied: str, metrics: dict[str, tuple[str, str]]) -> Listing:
    columns = [
        [number(mean, ".1%" if unit == SHARE else ".1f") for mean in sweep.estimate(metric).mean]
        for metric, (_, unit) in metrics.items()
    ]
    header = [varied, *(label for label, _ in metrics.values())]
    return Listing(
        f"Means of {sweep.request.repeats} repeats",
        header,
        list(zip(sweep.request.values, *columns, strict=True)),
    )


def _parameters(given: Parameters) -> Listing:
    rows = [
        [label, value, "" if origin == "from the data" else origin]
        for label, value, origin in parameter_rows(given, {})
    ]
    return Listing("Parameters", ["Parameter", "Value", ""], rows, True)
