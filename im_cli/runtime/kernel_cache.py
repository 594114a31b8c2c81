"""Numba's cache of machine code, made safe against damage, full disks and changes in Numba.

It is built on Numba's private parts. They are only touched, imports included, inside `_guarded`.
"""

import copy
import hashlib
import logging
import pickle
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

from im_cli.runtime.kernel_files import prune, stem_of
from im_cli.runtime.machine import numba_differs, say_once


def cache_for(function: Callable[..., Any], allocates: bool, no_cache: Any) -> Any:
    """`no_cache` is what Numba gives an uncached function. It answers whatever ours cannot."""
    ours, cache = _KernelCache(function, allocates), copy.copy(no_cache)
    cache.load_overload = _guarded(ours.load, no_cache.load_overload)
    cache.save_overload = _guarded(ours.save, no_cache.save_overload)
    cache.is_empty = _guarded(ours.is_empty, lambda: False)
    return cache


def _guarded(method: Callable[..., Any], fallback: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return method(*arguments, **keywords)
        except OSError as error:
            advice = "Set NUMBA_CACHE_DIR to a folder you can write to."
            why = error.strerror or error
            say_once(logging.WARNING, f"Compiled kernels cannot be kept: %s. {advice}", why)
        except Exception as error:
            numba_differs(error)
        return fallback(*arguments, **keywords)

    return call


class _KernelCache:
    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        self._function, self._allocates = function, allocates

    def load(self, signature: Any, context: Any) -> Any:
        # Finished code needs at most Numba's runtime. Its own `load_overload` would first import
        # the whole compiler, and SciPy, which takes half a second.
        if self._allocates:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
        compiled = self._cache._load_overload(signature, context)
        if compiled is None:
            say_once(logging.INFO, "Compiling kernels; later runs reuse them.")
        return compiled

    def save(self, signature: Any, compiled: Any) -> None:
        try:
            self._cache.save_overload(signature, compiled)
        finally:  # Also on a full disk, where it helps most.
            prune(Path(self._cache.cache_path))

    def is_empty(self) -> bool:
        return not Path(self._cache.cache_path, f"{stem_of(self._function)}.nbi").exists()

    @cached_property
    def _cache(self) -> Any:
        """Most kernels that are imported are never called, so each finds its files on first use."""
        from numba.core.caching import FunctionCache

        try:
            cache = FunctionCache(self._function)
        except RuntimeError as error:
            if "no locator" not in str(error):
                raise
            raise OSError("no folder takes them") from error
        stem = stem_of(self._function)
        files = type(cache._cache_file)(
            cache_path=cache.cache_path, filename_base=stem, source_stamp=stem
        )
        cache._cache_file = _CheckedFiles(files, stem)
        return cache


class _CheckedFiles:
    """Numba's cache files, each with a checksum and a note of what it was compiled for.

    Numba numbers its files without a lock, so processes that compile at once, for other argument
    types or another CPU, can leave an index that points at the wrong machine code.
    """

    def __init__(self, files: Any, stem: str) -> None:
        from numba.core.serialize import dumps

        self._files, self._stem, self._dumps = files, stem, dumps

    def save(self, key: Any, code: Any) -> None:
        data = self._dumps((key, self._stem, code))
        self._files.save(key, (hashlib.sha256(data).digest(), data))

    def load(self, key: Any) -> Any:
        try:
            checksum, data = self._files.load(key) or (None, b"")
        except Exception:
            self._files.flush()
            # A damaged file is forgotten now, so a fault that comes again is not the file's.
            self._files.load(key)
            return None
        if checksum != hashlib.sha256(data).digest():
            return None
        *made_for, code = pickle.loads(data)
        return code if made_for == [key, self._stem] else None
