"""Recipes as JSON files."""

import json
from pathlib import Path
from typing import Any

from omicsviewer.formats.files import replacing
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.version import VERSION
from omicsviewer.study.recipes.cohort import OneCohort
from omicsviewer.study.recipes.plain import as_text, expect, from_plain, one_of, to_plain
from omicsviewer.study.recipes.recipe import STEPS, Recipe, naming_step, recipe_of
from omicsviewer.study.recipes.step import Step
from omicsviewer.study.storage import database
from omicsviewer.study.study import Study

FORMAT = 1  # a new step or a defaulted setting needs no new format
_MARK = "omicsviewer_recipe"
_MOST_BYTES = 2**29
_NO_RECIPE = (
    "this is no recipe. Give a study, or a file that 'Save as a recipe' or 'omicsviewer recipe' wrote."
)


def write_recipe(recipe: Recipe, path: Path) -> None:
    if path.suffix.lower() == database.SUFFIX:
        raise InputError(f"{path}: this is the name of a study. Give the recipe one that ends in .json.")
    steps = [step_as_plain(step) for step in recipe.steps]
    content = {_MARK: FORMAT, "written_by": VERSION, "steps": steps, "cohort": to_plain(recipe.cohort)}
    with replacing(path) as draft:
        # A file name that is no valid text gets JSON's own escapes.
        draft.write_text(as_text(content) + "\n", encoding="utf-8", errors="backslashreplace", newline="\n")


def step_as_plain(step: Step) -> dict[str, Any]:
    return {"step": step.STEP, **to_plain(step)}


def load_recipe(path: Path, progress: Progress) -> tuple[Recipe, list[str]]:
    """From a recipe file or a study, with warnings."""
    if path.suffix.lower() == database.SUFFIX:
        with Study.open(path, read_only=True) as study:
            return recipe_of(study, progress)
    with naming(path):
        return _recipe(_content(path)), []


def _content(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
            if not head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{"):
                raise InputError(_NO_RECIPE)
            if path.stat().st_size > _MOST_BYTES:
                raise InputError(
                    f"a recipe can have {_MOST_BYTES >> 20} MB, and this is larger. Give its study."
                )
            return json.loads(head + file.read(), object_pairs_hook=_without_repeats)
    except IsADirectoryError as error:
        raise InputError("this is a folder. Give the recipe first, and then the runs.") from error
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check its name and permissions.") from error
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is not valid JSON at {place}: {error.msg}. Mend it there.") from error
    except UnicodeError as error:
        raise InputError("it is not in UTF-8. Save it with that encoding.") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(_NO_RECIPE) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    block: dict[str, Any] = {}
    for key, value in pairs:
        if key in block:
            raise InputError(f"{key!r} is given twice in one block. Keep one.")
        block[key] = value
    return block


def _recipe(content: dict[str, Any]) -> Recipe:
    if type(content.get(_MARK)) is not int or content[_MARK] < 1:
        raise InputError(_NO_RECIPE)
    if content[_MARK] > FORMAT:
        raise InputError(
            f"it is a recipe of format {content[_MARK]}, and OmicsViewer {VERSION} reads up to format {FORMAT}. "
            "Update OmicsViewer."
        )
    for key in content:
        one_of(key, (_MARK, "written_by", "steps", "cohort"), "part")
    with naming("steps"):
        listed = expect(list, content.get("steps", []))
    steps = tuple(_step(number, plain) for number, plain in enumerate(listed, start=1))
    with naming("cohort"):
        cohort = from_plain(OneCohort, content.get("cohort", {}))
    return Recipe(steps, cohort)


def _step(number: int, plain: Any) -> Step:
    with naming(f"step {number}"):
        settings = dict(expect(dict, plain))
        kind = one_of(settings.pop("step", ""), STEPS, "step")
    with naming_step(number, kind):
        step: Step = from_plain(STEPS[kind], settings)
    return step
