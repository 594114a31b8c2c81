"""Clocks that stand still while kernels are compiled or loaded, which is no part of any work."""

import threading
import time
from types import SimpleNamespace
from typing import Any

from im_cli.runtime.machine import numba_differs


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


def _listen(*clocks: _CompilerTime) -> None:
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, *_: Any, **__: Any) -> None:
            for clock in clocks:
                clock.count(1)

        def on_end(self, *_: Any, **__: Any) -> None:
            for clock in clocks:
                clock.count(-1)

    event.register("numba:compiler_lock", Listener())


_this_thread, _any_thread = _CompilerTime(threading.local()), _CompilerTime(SimpleNamespace())
try:
    _listen(_this_thread, _any_thread)
except Exception as error:
    numba_differs(error)


def working_clock() -> float:
    """Seconds, less those in which this thread was held up. It times one of several trials."""
    return _this_thread.now()


def deadline_clock() -> float:
    """Seconds, less those in which any thread was held up. Time limits are on this clock."""
    return _any_thread.now()
