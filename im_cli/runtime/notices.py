"""What the package logs during a call, kept for the result and the page that must repeat it."""

import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from im_cli.runtime import machine


class Heard(list[logging.LogRecord]):
    @property
    def notices(self) -> list[str]:
        return [record.getMessage() for record in self if record.levelno < logging.WARNING]

    def warnings(self, earlier: Iterable[str] = ()) -> list[str]:
        """Each once, after the `earlier` ones."""
        own = (record.getMessage() for record in self if record.levelno >= logging.WARNING)
        return list(dict.fromkeys([*earlier, *own]))


_Hearing = tuple[Heard, bool]

_hearing: ContextVar[_Hearing | None] = ContextVar("hearing", default=None)


class _Tap(logging.Handler):
    """While anyone listens it stands in for the package's handlers, and passes on to them only
    what they would have had anyway."""

    def __init__(self) -> None:
        super().__init__()
        self._log, self._usual = logging.getLogger("im_cli"), logging.Logger("im_cli")
        self._listeners, self._changing = 0, threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        heard, quiet = _hearing.get() or (Heard(), False)
        if record.name != machine.log.name:  # Compiling, say, tells nothing of an answer.
            heard.append(record)
        if not quiet and record.levelno >= self._usual.getEffectiveLevel():
            self._usual.handle(record)

    def count(self, change: int) -> None:
        log, usual = self._log, self._usual
        with self._changing:
            if not self._listeners:
                usual.parent, usual.level = log.parent, log.level
                usual.handlers, usual.propagate = log.handlers, log.propagate
                log.handlers, log.propagate = [self], False
                log.setLevel(min(logging.INFO, usual.getEffectiveLevel()))
            self._listeners += change
            if not self._listeners:
                log.handlers, log.propagate = usual.handlers, usual.propagate
                log.setLevel(usual.level)


_tap = _Tap()


@contextmanager
def overheard(quiet: bool = False) -> Iterator[Heard]:
    """The notices and warnings of this thread. If `quiet`, no one else gets them."""
    heard = Heard()
    token = _hearing.set((heard, quiet))
    _tap.count(1)
    try:
        yield heard
    finally:
        _tap.count(-1)
        _hearing.reset(token)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """For work on something beside the answer, whose warnings must not read as the answer's."""
    with overheard(quiet=True) as heard:
        yield
    for record in heard:
        logging.getLogger(record.name).log(record.levelno, "%s: %s", subject, record.getMessage())
