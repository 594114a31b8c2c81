"""Progress on standard error: a bar in a terminal, and a plain line now and then in a log."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import Any

from im_cli.cli.console import say
from im_cli.runtime.progress import is_compiling, listening

# Takes the units done and their total. The first call is made before any work.
Show = Callable[[int, int], None]

# Seconds between lines. They grow with the run, so that a job of days does not flood its log.
_SHORTEST_PAUSE = 5
_LONGEST_PAUSE = 300
_PATIENCE = 2.0  # The seconds before a bar of stages appears.
_TICK = 0.2


@contextmanager
def progress(unit: str) -> Iterator[Show]:
    with ExitStack() as stack:
        yield _bar(unit, stack) if sys.stderr.isatty() else _lines(unit)


def _bar(unit: str, stack: ExitStack) -> Show:
    """It appears with the first call, and goes with the last unit."""
    bar: Any = None

    def show(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            bar = stack.enter_context(_new_bar(total=total, initial=done, unit=unit))
        bar.update(done - bar.n)
        if done == total:
            bar.close()

    return show


def _lines(unit: str) -> Show:
    start: tuple[float, int] | None = None
    due: float = _SHORTEST_PAUSE

    def show(done: int, total: int) -> None:
        nonlocal start, due
        began, resumed = start = start or (monotonic(), done)
        elapsed = monotonic() - began
        if elapsed >= due and resumed < done < total:
            left = elapsed * (total - done) / (done - resumed)
            say(f"{done:,} of {total:,} {unit}s done, about {_duration(left)} left.")
            due = _next_line(elapsed)

    return show


@contextmanager
def stages(first: str = "Reading the graph") -> Iterator[None]:
    """Show what the code inside reports through `advance`, once it has run for a while. A thread
    of its own keeps the time, so that a long stage that reports nothing is seen too."""
    latest, over = [(first, 0.0)], threading.Event()

    def hear(stage: str, share: float) -> None:
        latest[0] = stage, share

    def ticks() -> Iterator[tuple[str, float, float]]:
        began = monotonic()
        while not over.wait(_TICK):
            stage = ("Compiling kernels", 0.0) if is_compiling() else latest[0]
            yield *stage, monotonic() - began

    show = _stage_bar if sys.stderr.isatty() else _stage_lines
    watcher = threading.Thread(target=show, args=[ticks()], daemon=True)
    watcher.start()
    try:
        with listening(hear):
            yield
    finally:
        over.set()
        watcher.join()


def _stage_bar(ticks: Iterator[tuple[str, float, float]]) -> None:
    with ExitStack() as stack:
        bar: Any = None
        for stage, share, elapsed in ticks:
            if elapsed >= _PATIENCE:
                if bar is None:
                    bar = stack.enter_context(_new_bar(total=1, bar_format="{desc}"))
                bar.n, bar.desc = max(share, 0), stage
                meter = "{percentage:3.0f}%|{bar:20}|" if share > 0 else _sweep(elapsed)
                bar.bar_format = f"{meter} {{desc}}, {_duration(elapsed)}"
                bar.refresh()


def _sweep(elapsed: float) -> str:
    """For a stage of unknown length: a mark that goes to and fro."""
    at = abs(round(elapsed / _TICK) % 34 - 17)
    return f"    |{' ' * at + '<=>':20}|"


def _stage_lines(ticks: Iterator[tuple[str, float, float]]) -> None:
    due: float = _SHORTEST_PAUSE
    for stage, share, elapsed in ticks:
        if elapsed >= due:
            say(f"{stage}{f': {share:.0%}' if share else ''}, after {_duration(elapsed)}.")
            due = _next_line(elapsed)


def _new_bar(**options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(leave=False, **options)


def _next_line(elapsed: float) -> float:
    return elapsed + min(max(elapsed / 4, _SHORTEST_PAUSE), _LONGEST_PAUSE)


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"
