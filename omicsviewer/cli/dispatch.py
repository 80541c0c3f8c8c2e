"""Finds the command, runs it, and turns how it ended into an exit status."""

import argparse
import importlib
import io
import sys
from pathlib import Path
from typing import NoReturn

from omicsviewer.cli.window import OpenWindow, has_display
from omicsviewer.model.errors import Cancelled, InputError
from omicsviewer.model.version import VERSION

# Each is a module of this package with `EXAMPLE`, `add_arguments(parser)` and `run(arguments)`.
COMMANDS = {
    "demo": "open the window on a simulated cohort, or analyse it with --out",
    "align": "find features in raw runs and realign the misaligned ones",
    "peptides": "find the peptides of runs or spectra, each with its probability",
    "glycans": "find the glycans of runs, with their adducts and compositions",
    "label": "group a table's features into molecules by their isotopes and adducts",
    "normalize": "remove signal drift from a table, and score the methods",
    "impute": "fill a table's missing values, and score the methods",
    "deconvolve": "find the sources of mixed samples, their proportions and their markers",
    "purify": "estimate the purity of cases, and replace them by their pure profiles",
    "compare": "test cases against controls, and find a panel of biomarkers",
    "plan": "try a proteomics study on the computer, and find the sample size",
    "recipe": "save a study's steps and parameters as a recipe",
    "run": "apply a recipe to the next cohort",
    "export": "write a study's results, with the analyst's edits",
    "inspect": "say what a file holds",
    "simulate": "write a simulated cohort as mzML, with its truth",
}
BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def dispatch(words: list[str], open_window: OpenWindow) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may not know a file name's script
    try:
        if words and words[0] in COMMANDS:
            return _run_command(words[0], words[1:], open_window)
        return _run_window(words, open_window)
    except InputError as error:
        print(f"omicsviewer: {error}", file=sys.stderr)
        return BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        print("omicsviewer: interrupted.", file=sys.stderr)
        return INTERRUPTED


def _run_command(name: str, words: list[str], open_window: OpenWindow) -> int:
    command = importlib.import_module(f"omicsviewer.cli.{name}")
    parser = _Parser(
        prog=f"omicsviewer {name}",
        description=f"{COMMANDS[name][0].upper()}{COMMANDS[name][1:]}.",
        epilog=f"example:\n  omicsviewer {name} {command.EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation in a script would break when a flag is added
    )
    command.add_arguments(parser)
    parser.set_defaults(open_window=open_window)
    return command.run(parser.parse_intermixed_args(words)) or 0


def _run_window(words: list[str], open_window: OpenWindow) -> int:
    commands = "".join(f"  {name:<11} {purpose}\n" for name, purpose in COMMANDS.items())
    parser = _Parser(
        prog="omicsviewer",
        usage="omicsviewer [FILE ...]\n       omicsviewer COMMAND ...",
        description="Find, realign and review misaligned LC-MS features. Without a command, opens the window.",
        epilog=f"commands:\n{commands}\n'omicsviewer COMMAND --help' gives a command's flags and an example.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "paths", nargs="*", type=Path, metavar="FILE", help="a study, a table, or runs and their folders"
    )
    parser.add_argument("--version", action="version", version=f"omicsviewer {VERSION}")
    arguments, unknown = parser.parse_known_args(words)
    for path in arguments.paths:
        if not path.exists():
            raise InputError(
                f"{path}: there is no such file or command. The commands are {', '.join(COMMANDS)}."
            )
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if not has_display():
        raise InputError(
            "The window needs a display, and there is none. 'omicsviewer --help' lists the commands."
        )
    return open_window(arguments.paths, None)
