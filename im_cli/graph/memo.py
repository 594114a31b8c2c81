"""What is computed from a frozen dataclass, kept for as long as that lives."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import fields
from typing import Any, TypeVar, cast

Value = TypeVar("Value")


class WithMemo:
    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once in this process, however many threads ask."""
        memory = self.__dict__.setdefault("_memory", {})
        if key not in memory:
            with self.__dict__.setdefault("_locks", {}).setdefault(key, threading.Lock()):
                if key not in memory:
                    memory[key] = compute()
        return cast(Value, memory[key])

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(cast(Any, self))}
