"""The one way in which kernels are compiled: without the GIL, and cached where that is possible."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba

from im_cli.runtime.kernel_cache import cache_for
from im_cli.runtime.machine import numba_differs

Function = TypeVar("Function", bound=Callable[..., Any])

# They only save time, and Numba does not promise to keep them.
_TUNING = ("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper")


@cache
def _can_tune() -> bool:
    """Numba itself would refuse an unknown option only at a kernel's first call."""
    try:
        known = numba.njit(lambda: None).targetdescr.options
        for option in _TUNING:
            getattr(known, option)
    except Exception as error:
        numba_differs(error)
        return False
    return True


def _compiled(function: Function, nogil: bool = False, **tuning: bool) -> Any:
    tuning = {"no_cfunc_wrapper": True, **tuning} if _can_tune() else {}
    return numba.njit(function, error_model="numpy", nogil=nogil, **tuning)


def _kernel(function: Function, allocates: bool) -> Function:
    dispatcher = _compiled(function, nogil=True, _nrt=allocates)
    if _can_tune():  # Otherwise every kernel needs Numba's runtime, which the cache would not load.
        try:
            dispatcher._cache = cache_for(function, allocates, dispatcher._cache)
        except Exception as error:
            numba_differs(error)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """It may not make arrays or lists. Without counting references to those that it is given, it
    compiles, loads and runs faster."""
    return _kernel(function, allocates=False)


def allocating_kernel(function: Function) -> Function:
    return _kernel(function, allocates=True)


def inline(function: Function) -> Function:
    """A helper that is pasted into the kernels that call it. Python cannot call it."""
    return cast(
        Function, _compiled(function, forceinline=True, _nrt=False, no_cpython_wrapper=True)
    )


def subroutine(function: Function) -> Function:
    """A larger helper, which kernels call. Python cannot, which spares compiling a way in."""
    return cast(Function, _compiled(function, _nrt=False, no_cpython_wrapper=True))


def awaits_compiling(kernel: Any) -> bool:
    """Whether the cache could hold it, and does not."""
    is_empty = getattr(getattr(kernel, "_cache", None), "is_empty", None)
    return not kernel.signatures and is_empty is not None and bool(is_empty())
