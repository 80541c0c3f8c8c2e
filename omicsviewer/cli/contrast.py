"""The flags that say which samples are cases and which controls."""

import argparse

from omicsviewer.study.contrast import Contrast


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for side in ("case", "control"):
        parser.add_argument(
            f"--{side}", required=True, metavar="G", help=f"the {side} group, or several with commas"
        )
    parser.add_argument(
        "--factor", default="group", metavar="COLUMN", help="the sheet's column of groups; default: group"
    )


def contrast_from(arguments: argparse.Namespace) -> Contrast:
    case, control = (
        tuple(filter(str.strip, text.split(","))) for text in (arguments.case, arguments.control)
    )
    return Contrast(case, control, arguments.factor)
