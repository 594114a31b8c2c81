"""Doubts about an input, told so that a Python user sees them, whose logging is silent."""

import inspect
import logging
import warnings

from im_cli.wording import one_line

log = logging.getLogger(__name__)


class ReadingWarning(UserWarning):
    """An input was read, but perhaps not as it was meant."""


def warn(message: str) -> None:
    """The warning points at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("im_cli."):
        frame, level = frame.f_back, level + 1
    log.warning("%s", message)
    warnings.warn(one_line(message), ReadingWarning, stacklevel=level)
