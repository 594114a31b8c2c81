"""The errors that the project raises. Each message is written to be shown as it is."""

import difflib
from collections.abc import Iterable

from im_cli.wording import harmless


class ImError(Exception):
    """Base of every error that the project raises on purpose."""

    def __str__(self) -> str:
        return harmless(super().__str__())  # It may quote a file, and end up in a terminal.


class InputError(ImError, ValueError):
    """A graph, config, option or stored result cannot be used as given."""


class StorageError(ImError):
    """A file could not be written."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that names the closest known word; or nothing."""
    by_lowercase = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(word.lower(), by_lowercase, n=1)
    return f" Did you mean '{by_lowercase[close[0]]}'?" if close else ""
