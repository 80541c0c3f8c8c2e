"""The commands that hold in every workspace, and the menu bar."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from omicsviewer.gui import theme
from omicsviewer.gui.commands import Command
from omicsviewer.gui.jobs import post
from omicsviewer.gui.settings import settings
from omicsviewer.gui.shell import recent
from omicsviewer.gui.shell.computing import ComputingDialog
from omicsviewer.gui.shell.files import Files
from omicsviewer.gui.shell.reasons import Reasons
from omicsviewer.gui.shell.shortcuts import ShortcutSheet
from omicsviewer.gui.shell.unmatched import UnmatchedDialog
from omicsviewer.gui.shell.workspaces import WORKSPACES
from omicsviewer.gui.widgets import dialogs
from omicsviewer.model.version import VERSION

if TYPE_CHECKING:
    from omicsviewer.gui.shell.window import MainWindow

_Key = QKeySequence.StandardKey
PURPOSE = "From LC-MS runs to a table and results that you can trust"
_THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def fill(menu: QMenu, commands: Iterable[Command | None]) -> None:
    menu.setToolTipsVisible(True)  # they say why an item is greyed
    for command in commands:
        menu.addAction(command) if command else menu.addSeparator()


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._session = window.session
        self._why = Reasons(window.session)
        self._commands: list[Command] = []
        bar = window.menuBar()
        file_menu = bar.addMenu("&File")
        files = window.files
        for commands in (self._opening(files), self._adding(files), self._writing(files)):
            fill(file_menu, [*commands, None])
        file_menu.addAction(self._add("&Quit", window.close, shortcut="Ctrl+Q"))
        self.recent = QMenu("Open a re&cent study", file_menu)
        self.recent.aboutToShow.connect(self._fill_recent)
        file_menu.insertMenu(self.demo, self.recent)
        fill(bar.addMenu("&Edit"), self._edit_commands())
        self._fill_view(bar.addMenu("&View"))
        self.workspace_menu = bar.addMenu("")
        self.workspace_menu.menuAction().setVisible(False)
        fill(bar.addMenu("&Help"), self._help_commands())

    def refresh(self) -> None:
        for command in self._commands:
            command.refresh()
        study = self._session.study if self._session.has_study else None
        for command, verb, edit in (
            (self.undo, "Undo", study and study.next_undo()),
            (self.redo, "Redo", study and study.next_redo()),
        ):
            command.tip = f"{verb} {edit.title}" if edit else verb
            command.setText("&" + command.tip.replace("&", "&&"))
            command.refresh()

    def _add(
        self, text: str, handler: Callable[[], object], why: Callable[[], str] | None = None, **options: Any
    ) -> Command:
        self._commands.append(Command(self._window, text, handler, why_disabled=why, **options))
        return self._commands[-1]

    def _opening(self, files: Files) -> list[Command]:
        add, busy = self._add, self._session.why_busy
        self.open_folder = add("New study from a &folder…", files.open_folder, busy, shortcut=_Key.New)
        self.open_files = add("&New study from files…", files.open_files, busy)
        self.open_study = add("&Open a study…", files.open_study, busy, shortcut=_Key.Open)
        self.open_table = add(
            "Open a &table…",
            files.open_table,
            busy,
            shortcut="Ctrl+T",
            tip="Intensities of features in samples",
        )
        self.demo = add("Open the &demo", self._window.opener.open_demo, busy, tip="A simulated cohort")
        self.plan = add(
            "&Plan a study",
            self._window.opener.plan_study,
            busy,
            tip="Simulate a proteomics study, and find how many samples it needs. Needs no data",
        )
        return [self.open_folder, self.open_files, self.open_table, self.open_study, self.demo, self.plan]

    def _adding(self, files: Files) -> list[Command]:
        add, recipes = self._add, self._window.recipes
        self.add_runs = add("&Add runs…", files.add_runs, self._why.no_change, shortcut="Ctrl+Shift+A")
        self.import_sheet = add(
            "&Import a sample sheet…",
            files.import_sheet,
            lambda: self._why.no_change() or self._why.no_samples(),
        )
        self.relink = add(
            "Find missing r&uns…", files.relink, self._why.no_change, tip="Look for moved runs in a folder"
        )
        self.reload = add(
            "Open again",
            lambda: self._window.opener.open_study(self._session.study.path),
            self._why.no_study,
            tip="Show the study as it is now, and allow changes if it has become free",
        )
        self.apply_recipe = add(
            "App&ly a recipe…",
            recipes.apply,
            recipes.why_not_apply,
            tip="Repeat another study's steps on this one",
        )
        return [self.add_runs, self.relink, self.import_sheet, self.apply_recipe]

    def _writing(self, files: Files) -> list[Command]:
        add, recipes, no_result = self._add, self._window.recipes, self._why.no_result
        self.save_recipe = add(
            "Sa&ve as a recipe…",
            recipes.save,
            recipes.why_not_save,
            tip="This study's steps, for the next cohort",
        )
        self.export_sheet = add("Export the sa&mple sheet…", files.export_sheet, self._why.no_samples)
        self.save_as = add("&Save the study as…", files.save_as, self._why.no_study, shortcut="Ctrl+Shift+S")
        self.export = add(
            "&Export tables…",
            partial(self._warn_of_unkept, files.export_tables),
            no_result,
            shortcut="Ctrl+E",
            icon="export",
        )
        self.report = add(
            "Write the &report…",
            partial(self._warn_of_unkept, files.write_report),
            no_result,
            shortcut="Ctrl+P",
        )
        add("Save", lambda: self._session.say("Every edit is saved as you make it."), shortcut=_Key.Save)
        return [self.save_as, self.save_recipe, self.export_sheet, self.export, self.report]

    def _edit_commands(self) -> list[Command | None]:
        add, session = self._add, self._session
        self.undo = add(
            "&Undo", self._undo, partial(self._why.no_edit, "undo"), shortcut=_Key.Undo, icon="undo"
        )
        self.redo = add(
            "&Redo", self._redo, partial(self._why.no_edit, "redo"), shortcut=_Key.Redo, icon="redo"
        )
        self.align = add(
            "&Align",
            session.align,
            session.why_not_align,
            shortcut="Ctrl+R",
            icon="play",
            tip="Detect peaks, correct the runs, find the misaligned features and realign them",
        )
        self.cancel = add("&Cancel the job", session.cancel_job, self._why.no_job, shortcut="Ctrl+.")
        history = self._window.history
        self.history = add(
            "&History",
            self._window.toggle_history,
            self._why.nothing_open,
            shortcut="Ctrl+Shift+H",
            checked=lambda: not history.isHidden(),
            tip="List every edit",
        )
        self.unmatched = add(
            "&Decisions without a feature…",
            lambda: UnmatchedDialog(self._window, session).open(),
            self._why.no_study,
        )
        self.computing = add("&Workers and cluster…", lambda: ComputingDialog(self._window).open())
        self.copy_table = add(
            "Copy a whole &table…",
            self._window.files.copy_table,
            self._why.no_table,
            tip="For pasting into a spreadsheet",
        )
        return [
            self.undo,
            self.redo,
            self.history,
            self.unmatched,
            None,
            self.copy_table,
            None,
            self.align,
            self.cancel,
            self.computing,
        ]

    def _help_commands(self) -> list[Command | None]:
        add, window = self._add, self._window
        self.help = add(
            "&Help on this screen", lambda: self._help(window.workspace_name or "window"), shortcut="F1"
        )
        self.tutorial = add("&Tutorial", partial(self._help, "tutorial"), tip="Ten minutes with the demo")
        self.shortcuts = add("&Keyboard shortcuts", self._show_shortcuts, shortcut="Ctrl+/")
        about = f"OmicsViewer {VERSION}\n\n{PURPOSE}."
        return [
            *(self.help, self.tutorial, add("&Manual", self._help), self.shortcuts, None),
            add("&About OmicsViewer", lambda: dialogs.tell(window, about)),
        ]

    def _help(self, page: str = "") -> None:
        from omicsviewer.gui.shell.help import show_help

        show_help(self._window, page)

    def _warn_of_unkept(self, write: Callable[[], None]) -> None:
        window = self._window
        if result := window.workspace(window.workspace_name).left_out():
            question = (
                f"{result} on screen is not in the study yet, and would be left out. Keep or apply it first."
            )
            dialogs.ask(window, question, {"Go on without it": lambda: post(window, write)})
        else:
            write()

    def _fill_recent(self) -> None:
        self.recent.clear()
        paths = recent.studies()
        for path in paths:
            text = f"{path.stem}  –  {path.parent}".replace("&", "&&")
            action = self.recent.addAction(text, partial(self._window.opener.open_recent, path))
            action.setEnabled(not self._session.busy)
        self.recent.addSeparator()
        self.recent.addAction("Clear the list", self._clear_recent).setEnabled(bool(paths))

    def _clear_recent(self) -> None:
        recent.clear()
        self._window.opener.recent_changed.emit()

    def _show_shortcuts(self) -> None:
        groups = {"Everywhere": self._commands}
        if name := self._window.workspace_name:
            workspace = self._window.workspace(name)
            live = [each for each in workspace.findChildren(Command) if each.parent().isVisible()]
            groups[name] = list(dict.fromkeys(filter(None, [*workspace.commands, *live])))
        ShortcutSheet(self._window, groups).open()

    def _fill_view(self, menu: QMenu) -> None:
        self.workspaces = [
            self._add(
                entry.name,
                partial(self._window.show_workspace, entry.name),
                self._why.nothing_open,
                shortcut=f"Ctrl+{number}",
                checked=partial(self._is_in_view, entry.name),
                tip=entry.tip,
                icon=entry.name.lower(),
            )
            for number, entry in enumerate(WORKSPACES, 1)
        ]
        self.themes = {
            choice: self._add(text, partial(self._dress, choice), checked=partial(_is_theme, choice))
            for choice, text in _THEMES.items()
        }
        fill(menu, [*self.workspaces, None])
        fill(menu.addMenu("&Colours"), self.themes.values())

    def _is_in_view(self, name: str) -> bool:
        return self._window.workspace_name == name

    def _dress(self, choice: str) -> None:
        settings().setValue("theme", choice)
        theme.apply(choice)
        self.refresh()

    def _undo(self) -> None:
        title = self.undo.tip.removeprefix("Undo ")
        if self._session.attempt(self._session.study.undo):
            self._session.say(f"Undone: {title}")

    def _redo(self) -> None:
        title = self.redo.tip.removeprefix("Redo ")
        if self._session.attempt(self._session.study.redo):
            self._session.say(f"Redone: {title}")


def _is_theme(choice: str) -> bool:
    return theme.notifier().choice == choice
