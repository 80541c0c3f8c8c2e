"""The two ways in which work stops without being a bug."""


class InputError(ValueError):
    """Something the user can mend. The message names the file or value, the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped the job."""
