"""What stands in place of the plots until there is a result."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from omicsviewer.gui.commands import Command
from omicsviewer.gui.widgets.advice import Advice
from omicsviewer.gui.widgets.controls import SCALE_NAMES
from omicsviewer.model.errors import InputError
from omicsviewer.study.scales import LooksLogged


class Waiting(Advice):
    """The side panes stay, as another table or setting may be the remedy."""

    def __init__(self, owner: QWidget, change: Callable[..., object], *remedies: Command) -> None:
        """`change` starts the work, with the fields of the request that it is given."""
        answers = {
            scale: Command(owner, text, partial(change, scale=scale)) for scale, text in SCALE_NAMES.items()
        }
        super().__init__(*answers.values(), *remedies)
        self._answers = list(answers.values())
        self.answers = {scale: self.buttons[command] for scale, command in answers.items()}

    def refuse(self, title: str, problem: InputError, table: str, *remedies: Command) -> None:
        if not isinstance(problem, LooksLogged):
            self.say(title, str(problem), remedies)
            return
        explanation = (
            f"The values of {table} look logged. The methods work on intensities, "
            "so a logarithm has to be undone first. The table itself stays as it is."
        )
        self.say("Are these values logarithms?", explanation, self._answers)
