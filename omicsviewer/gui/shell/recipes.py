"""Saving the open study's steps as a recipe, and applying one to it."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from omicsviewer.gui.session import Session
from omicsviewer.gui.settings import read_computing
from omicsviewer.gui.widgets import dialogs
from omicsviewer.gui.widgets.file_dialogs import choose_file, choose_new_file
from omicsviewer.gui.widgets.labels import counted
from omicsviewer.model.errors import naming
from omicsviewer.model.progress import Progress
from omicsviewer.study.storage import database

SUFFIX = ".json"
_RECIPES = f"Recipes (*{SUFFIX})"
_RECIPES_AND_STUDIES = f"Recipes and studies (*{SUFFIX} *{database.SUFFIX});;All files (*)"
_MOST_SHOWN = 6  # messages; the others are under the details


class Recipes:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window = window
        self._session = session

    def why_not_save(self) -> str:
        session = self._session
        return session.why_busy() if session.has_results else "Align some runs or open a table first."

    def why_not_apply(self) -> str:
        session = self._session
        has_data = session.has_study and (session.has_tables or session.study.runs())
        return session.why_not_change() if has_data else "Open the next cohort's runs or table first."

    def save(self) -> None:
        stem = f"{self._session.study.path.stem}.recipe"
        if path := choose_new_file(self._window, "Save as a recipe", stem, SUFFIX, _RECIPES):
            self.save_file(path)

    def save_file(self, path: Path) -> None:
        study = self._session.study

        def work(progress: Progress) -> tuple[str, list[str]]:
            from omicsviewer.study.recipes.files import write_recipe
            from omicsviewer.study.recipes.recipe import recipe_of

            recipe, warnings = recipe_of(study, progress)
            write_recipe(recipe, path)
            return f"Saved {counted(len(recipe.steps), 'step')} in {path}.", warnings

        self._session.run_job("Saving the recipe", work, self._show)

    def apply(self) -> None:
        if path := choose_file(self._window, "Apply a recipe", _RECIPES_AND_STUDIES):
            self.apply_file(path)

    def apply_file(self, path: Path) -> None:
        if reason := self.why_not_apply():
            dialogs.tell(self._window, f"{path.name} was not applied. {reason}")
            return
        study, (workers, _) = self._session.study, read_computing()

        def work(progress: Progress) -> tuple[str, list[str]]:
            from omicsviewer.study.recipes.applying import apply_steps, prepare
            from omicsviewer.study.recipes.files import load_recipe

            recipe, warnings = load_recipe(path, progress)
            with naming(path.name):
                application = prepare(study, recipe, progress)
                application.workers = workers
                apply_steps(application, recipe, progress)
            return f"Applied {path.name}. {application.outcome()}", warnings + application.messages()

        self._session.run_job("Applying the recipe", work, self._show)

    def _show(self, result: tuple[str, list[str]]) -> None:
        outcome, messages = result
        self._session.say(outcome)
        if messages:
            more = len(messages) > _MOST_SHOWN
            text = "\n\n".join([outcome, *messages[:_MOST_SHOWN], *["The details have the rest."] * more])
            dialogs.tell(self._window, text, "\n".join(messages) if more else "")
