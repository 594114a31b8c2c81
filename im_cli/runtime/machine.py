"""Notices about this machine and not about the answer, which stored results leave out."""

import logging

log = logging.getLogger("im_cli.machine")

_said: dict[str, object] = {}


def say_once(level: int, message: str, *details: object) -> None:
    """Once a process, whatever the details."""
    if _said.setdefault(message, mine := object()) is mine:
        log.log(level, message, *details)


def numba_differs(error: Exception) -> None:
    from numba import __version__

    say_once(
        logging.WARNING,
        "Numba %s is not as im expects inside (%s: %s). im still runs, but may compile its "
        "kernels uncached, or count compilation in its times. Upgrade im-cli or downgrade Numba.",
        __version__,
        type(error).__name__,
        error,
    )
