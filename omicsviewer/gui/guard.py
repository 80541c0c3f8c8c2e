"""Keeps a fault in an event handler from ending the process."""

import functools
import sys
from collections.abc import Callable
from typing import TypeVar

Widget = TypeVar("Widget")
Event = TypeVar("Event")


def guarded(handler: Callable[[Widget, Event], None]) -> Callable[[Widget, Event], None]:
    """For `showEvent`: PySide can crash on an exception that leaves it, so it is reported here instead."""

    @functools.wraps(handler)
    def handle(widget: Widget, event: Event) -> None:
        try:
            handler(widget, event)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return handle
