"""Clocks that stand still while kernels are compiled or loaded, which is no part of any work."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from im_cli.runtime.machine import numba_differs
from im_cli.runtime.progress import count_compilation


class _CompilerTime:
    """The seconds spent in the compiler, or waiting for it, by the threads that share `state`."""

    def __init__(self, state: Any) -> None:
        self._state, self._lock = state, threading.Lock()

    def now(self) -> float:
        return self.count(0)

    def count(self, change: int) -> float:
        """One kernel's compilation holds those of the kernels that it calls, hence a count."""
        with self._lock:
            state, now = vars(self._state), time.perf_counter()
            if state.get("open"):
                state["lost"] = state.get("lost", 0.0) + now - state["seen"]
            state["open"], state["seen"] = max(state.get("open", 0) + change, 0), now
            return float(now - state.get("lost", 0.0))


_this_thread, _any_thread = _CompilerTime(threading.local()), _CompilerTime(SimpleNamespace())


def _count(begins: bool) -> None:
    for clock in (_this_thread, _any_thread):
        clock.count(1 if begins else -1)


def _listen(kind: str, count: Callable[[bool], None]) -> None:
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, *_: Any, **__: Any) -> None:
            count(True)

        def on_end(self, *_: Any, **__: Any) -> None:
            count(False)

    event.register(kind, Listener())


try:
    _listen("numba:compiler_lock", _count)
    _listen("numba:compile", count_compilation)  # Not for kernels that are only loaded.
except Exception as error:
    numba_differs(error)


@contextmanager
def compiling_elsewhere() -> Iterator[None]:
    """The time inside counts as the compiler's."""
    _count(True)
    count_compilation(True)
    try:
        yield
    finally:
        _count(False)
        count_compilation(False)


def working_clock() -> float:
    """Seconds, less those in which this thread was held up. It times one of several trials."""
    return _this_thread.now()


def deadline_clock() -> float:
    """Seconds, less those in which any thread was held up. Time limits are on this clock."""
    return _any_thread.now()
