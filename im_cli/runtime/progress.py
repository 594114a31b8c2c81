"""How far a long call has come, for whoever shows it. Without a listener it costs nothing."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, float], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_stretch: ContextVar[tuple[str, float, float] | None] = ContextVar("stretch", default=None)
_compilations: list[None] = []  # One entry for each that is under way, on any thread.


def advance(stage: str, share: float) -> None:
    """This share of the stage, such as "Searching", is done; 0 if that is not known.
    Call it on the caller's thread."""
    if listener := _listener.get():
        listener(stage, min(share, 1.0))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def within(task: str) -> AbstractContextManager[None]:
    """The stages inside are shown as parts of this task."""
    outer = _listener.get()
    return listening(
        lambda stage, share: outer(f"{task}: {stage.lower()}", share) if outer else None
    )


@contextmanager
def counting(stage: str | None, start: float, end: float) -> Iterator[None]:
    """What is `counted` inside takes the stage, if there is one, from this share to that."""
    token = _stretch.set((stage, start, end) if stage else None)
    try:
        yield
    finally:
        _stretch.reset(token)


def counted(items: Iterable[Item], total: int) -> Iterator[Item]:
    stretch = _stretch.get()
    for done, item in enumerate(items, 1):
        if stretch:
            stage, start, end = stretch
            advance(stage, start + (end - start) * done / total)
        yield item


def unheard() -> AbstractContextManager[None]:
    """For one of many tasks, whose own progress says nothing of the whole."""
    return listening(lambda *_: None)


def count_compilation(begins: bool) -> None:
    if begins:
        _compilations.append(None)
    else:
        _compilations.pop()


def is_compiling() -> bool:
    """If so, that is what takes the time, whatever the stage."""
    return bool(_compilations)
