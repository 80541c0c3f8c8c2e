"""omicsviewer plan"""

import argparse
from dataclasses import asdict, replace
from pathlib import Path

from omicsviewer.cli import flags, results, table_input
from omicsviewer.cli.terminal import TerminalProgress
from omicsviewer.formats.exports.sheets import write_csv_files
from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.sample_size import Goal
from omicsviewer.methods.planning.sweeps import SweepRequest, as_texts, spec_of, with_values
from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters
from omicsviewer.model.progress import Progress
from omicsviewer.study.planning import piloting, scenarios, simulating
from omicsviewer.study.planning.export import sheets_of
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.study import Study

EXAMPLE = "--set protein_cv=0.4 --vary samples=10,20,40,80 --goal power --target 0.5 --out plan"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_out(parser)
    parser.add_argument("--fasta", type=Path, metavar="FILE", help="the proteome; default: a synthetic one")
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"can be repeated. The parameters: {_defaults(PipelineParameters)}",
    )
    parser.add_argument(
        "--vary",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=A,B,C",
        help="sweep one parameter",
    )
    parser.add_argument("--repeats", type=int, default=50, metavar="N", help="of each setting; default: 50")
    parser.add_argument(
        "--imputation",
        action="store_true",
        help=f"run the experiment on imputation instead. Its parameters: {_defaults(ExperimentParameters)}",
    )
    parser.add_argument("--seed", type=_seed, default=0, metavar="N", help="default: 0")
    flags.add_overwrite(parser)
    flags.add_workers(parser)
    flags.add_parameters(parser, "the smallest sample size (sought if any of these is given)", Goal)
    parser.add_argument(
        "--pilot", dest="input", type=Path, metavar="TABLE", help="start from this table or study"
    )
    table_input.add_options(parser)


def _defaults(kind: type[Parameters]) -> str:
    return ", ".join(f"{spec.name}={as_texts([spec.default])[0]}" for spec in kind.specs())


def _assignment(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not (name.strip() and sign and value.strip()):
        raise argparse.ArgumentTypeError(f"give a name, '=' and a value, as in samples=30; not {text!r}")
    return name, value


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give a whole number of 0 or more, not {text!r}")
    return int(text)


def run(arguments: argparse.Namespace) -> None:
    wants_size = any(spec.name in arguments for spec in Goal.specs())
    if arguments.imputation and (wants_size or arguments.fasta or arguments.input):
        raise InputError(
            "--imputation has its own model, and takes no --fasta, --pilot or --goal. Leave them out."
        )
    given: Parameters = ExperimentParameters() if arguments.imputation else PipelineParameters()
    given = with_values(given, dict(arguments.set))
    request = _request(arguments, given)
    request.settings(given)  # refuse before the study is touched
    fasta = scenarios.read_proteome(arguments.fasta) if arguments.fasta else None
    with TerminalProgress() as progress:
        opened = table_input.open_input(arguments, progress) if arguments.input else None
        with (
            opened.study
            if opened
            else results.open_study(arguments.out, overwrite=arguments.overwrite) as study
        ):
            scenario = Scenario(fasta=scenarios.add_fasta(study, fasta) if fasta else "", seed=arguments.seed)
            warnings = opened.warnings if opened else []
            if opened:
                with table_input.naming_the_file(arguments, opened):
                    scenario = replace(
                        scenario, parameters=with_values(scenario.parameters, dict(arguments.set))
                    )
                    scenario, pilot = piloting.from_table(
                        study, scenario, opened.table, arguments.scale, progress
                    )
                warnings += pilot.warnings
            scenario = _simulated(study, scenario, request, arguments, wants_size, progress)
            # What an earlier command left in this folder is replaced; an analyst's scenarios are not.
            scenarios.save(study, scenarios.new_name(study) if study.history() else "Scenario", scenario)
            write_csv_files(arguments.out, sheets_of(scenario), progress)
            report = results.finish(study, progress, warnings, _summary(study, scenario, request, arguments))
    answer = scenario.sample_size.sentence if scenario.sample_size else f"settings: {len(request.values)}"
    print(f"{answer}\nReport: {report}")


def _request(arguments: argparse.Namespace, given: Parameters) -> SweepRequest:
    if len(arguments.vary) > 1:
        raise InputError("--vary sweeps one parameter. Fix the others with --set.")
    if not arguments.vary:
        return SweepRequest("samples", as_texts([vars(given)["samples"]]), arguments.repeats)
    name, values = arguments.vary[0]
    texts = tuple(filter(None, map(str.strip, values.split(","))))
    return SweepRequest(spec_of(type(given), name).name, texts, arguments.repeats)


def _simulated(
    study: Study,
    scenario: Scenario,
    request: SweepRequest,
    arguments: argparse.Namespace,
    wants_size: bool,
    progress: Progress,
) -> Scenario:
    """What --set gives wins over what a pilot gave."""
    workers, texts = arguments.workers, dict(arguments.set)
    if arguments.imputation:
        scenario = replace(scenario, experiment=with_values(scenario.experiment, texts))
        return replace(
            scenario, experiment_sweep=simulating.experiment_sweep(scenario, request, progress, workers)
        )
    scenario = replace(scenario, parameters=with_values(scenario.parameters, texts))
    scenario = replace(scenario, sweep=simulating.sweep(study, scenario, request, progress, workers))
    if not wants_size:
        return scenario
    goal = flags.parameters_from(arguments, Goal())
    return replace(
        scenario,
        sample_size=simulating.sample_size(study, scenario, goal, progress, workers, request.repeats),
    )


def _summary(
    study: Study, scenario: Scenario, request: SweepRequest, arguments: argparse.Namespace
) -> dict[str, object]:
    given, size = scenario.experiment if arguments.imputation else scenario.parameters, scenario.sample_size
    return {
        "parameters": {**asdict(given), **asdict(request), "seed": scenario.seed},
        "proteome": None if arguments.imputation else scenarios.proteome_name(study, scenario),
        "pilot": scenario.pilot,
        "sample_size": size.samples if size else None,
        "sample_size_interval": [size.low, size.high] if size else None,
    }
