"""Flags that several commands share, and those that come from a method's parameters."""

import argparse
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from omicsviewer.model.errors import InputError
from omicsviewer.model.parameters import Parameters, ParameterSpec
from omicsviewer.study.workers import MAX_WORKERS

P = TypeVar("P", bound=Parameters)


def add_out(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument("--out", type=Path, required=required, metavar="DIR", help="the folder to write to")


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="start afresh, even if the study in DIR holds an analyst's edits",
    )


def add_times(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--times", action="store_true", help="also write the corrected time of every scan")


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=_worker_count, metavar="N", help="default: one for each core, up to 16"
    )


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="send the work to this Dask cluster, which must see the runs under the same paths",
    )


def _worker_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MAX_WORKERS):
        raise argparse.ArgumentTypeError(f"give a whole number from 1 to {MAX_WORKERS}, not {text!r}")
    return int(text)


def add_parameters(
    parser: argparse.ArgumentParser, title: str, kind: type[Parameters], *, skip: Collection[str] = ()
) -> None:
    group = parser.add_argument_group(title)
    for spec in kind.specs():
        if spec.name not in skip:
            text = f"{spec.help} Default: {spec.format(spec.default)}.".replace("%", "%%")
            group.add_argument(_flag(spec), default=argparse.SUPPRESS, help=text, **_options(spec))


def _flag(spec: ParameterSpec) -> str:
    return "--" + spec.name.replace("_", "-")


def _options(spec: ParameterSpec) -> dict[str, Any]:
    if spec.kind is bool:
        return {"action": argparse.BooleanOptionalAction}
    if spec.choices:
        return {"choices": spec.choices, "type": str.lower}

    def value(text: str) -> Any:
        try:
            return spec.parse(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None

    return {"type": value, "metavar": spec.unit.upper() if spec.unit.isalpha() else "N"}


def parameters_from(arguments: argparse.Namespace, base: P) -> P:
    """`base` with the values of the flags that were given."""
    given = {spec.name: getattr(arguments, spec.name) for spec in base.specs() if spec.name in arguments}
    return replace(base, **given)
