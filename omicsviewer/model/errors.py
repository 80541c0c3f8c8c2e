"""The two ways in which work stops without being a bug."""

import contextlib
from collections.abc import Iterator


class InputError(ValueError):
    """Something the user can mend. The message names the file or value, the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped the job."""


@contextlib.contextmanager
def naming(subject: object) -> Iterator[None]:
    """A method knows only arrays; this puts the name of their file or table before its message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from error
