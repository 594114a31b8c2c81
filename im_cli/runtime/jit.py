"""The one way in which kernels are compiled: without the GIL, and cached where that is possible."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)


@cache
def _announce_compilation() -> None:
    log.info("Compiling kernels; later runs reuse them.")


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, except that a damaged file or a full disk only costs a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = None
        try:
            compiled = super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _announce_compilation()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Function) -> Function:
    dispatcher = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # Numba found no folder that it can write to.
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """A small helper whose body is pasted into the kernels that call it."""
    return cast(Function, numba.njit(function, inline="always", error_model="numpy"))
