"""omicsviewer recipe"""

import argparse
from pathlib import Path

from omicsviewer.cli.terminal import TerminalProgress, warn
from omicsviewer.study.recipes.files import write_recipe
from omicsviewer.study.recipes.recipe import recipe_of
from omicsviewer.study.study import Study

EXAMPLE = "results/study.omicsviewer --out serum.recipe.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="a .omicsviewer file")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the recipe to write")


def run(arguments: argparse.Namespace) -> None:
    with TerminalProgress() as progress, Study.open(arguments.study, read_only=True) as study:
        recipe, warnings = recipe_of(study, progress)
        write_recipe(recipe, arguments.out)
    for warning in warnings:
        warn(warning)
    print(f"steps: {', '.join(step.STEP for step in recipe.steps)}\nRecipe: {arguments.out}")
