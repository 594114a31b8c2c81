"""Ctrl-C and SIGTERM end the process at once, even inside a kernel.

Python handles signals only on the main thread and only between bytecodes, so the command runs on
another thread while the main one waits. Leaving abruptly is safe: every file is written atomically.
"""

import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

INTERRUPTED = 130

_advice: list[str] = []


class QuickExit(SystemExit):
    """Success, without Python's teardown, which is 5% of a short command's time. It is for those
    that run no plugin and leave no file open."""


def advise_on_interrupt(text: str) -> None:
    """Say this too if the command is interrupted."""
    _advice.append(text)


def _leave(*_: Any) -> None:
    try:
        os.write(sys.stderr.fileno(), " ".join(["\nInterrupted.", *_advice]).encode() + b"\n")
    finally:
        os._exit(INTERRUPTED)


def run_interruptibly(command: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _leave)
    with ThreadPoolExecutor(1) as pool:
        outcome = pool.submit(command)
        while not outcome.done():
            wait([outcome], timeout=0.2)
    outcome.result()
