"""How long a node passes it on: as people write that, and in a log's steps."""

import re
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator

from im_cli.errors import InputError
from im_cli.graph.contacts import Contacts
from im_cli.runtime.jit import inline
from im_cli.spread.models.contacts.lists import LAST_STEP
from im_cli.wording import TIME_UNITS, amount, length_of_time

_WITH_UNIT = re.compile(r"(.*?) *([A-Za-z]*)")
_BY_LETTER = {name[0]: name for name in TIME_UNITS}
_SPELLINGS = {
    "",
    *_BY_LETTER,
    *(u + s for u in (*TIME_UNITS, "sec", "min", "hr") for s in ("", "s")),
}


def _number_or_span(value: Any) -> float | str | None:
    """One spelling for each: 90, or 1.5h."""
    if value is None:
        return None
    text = f"{value.total_seconds()}s" if hasattr(value, "total_seconds") else str(value).strip()
    number, unit = found.groups() if (found := _WITH_UNIT.fullmatch(text)) else (text, "")
    try:
        if unit.lower() in _SPELLINGS and unit != "M" and 0 < float(number) < 1e100:  # M is months.
            return f"{float(number):.15g}{unit[0].lower()}" if unit else float(number)
    except ValueError:
        pass
    raise ValueError(f"must be a number above 0, or like 30s, 15m, 12h, 2d or 1w, not {value}")


Duration = Annotated[float | str | None, BeforeValidator(_number_or_span)]


def duration_in_words(duration: float | str) -> str:
    if isinstance(duration, float):
        return f"{amount(duration)} in the log's unit of time"
    return length_of_time(float(duration[:-1]), _BY_LETTER[duration[-1]])


def duration_in(contacts: Contacts, duration: float | str, name: str) -> float:
    """In the unit of `contacts.times`."""
    if isinstance(duration, str) and contacts.unit:
        return float(duration[:-1]) * TIME_UNITS[_BY_LETTER[duration[-1]]]
    if isinstance(duration, float) and contacts.unit != "dates":
        return duration
    raise InputError(
        f"duration is {duration}, and the times of {name} are plain numbers. Give it as a number "
        "in their unit."
        if isinstance(duration, str)
        else f"The times of {name} are dates, so duration (--duration) needs a unit, as in "
        f"{duration:g}d, {duration:g}h, {duration:g}m or {duration:g}s."
    )


class Windows(NamedTuple):
    """The last step at which a node passes it on. Both are empty if it never stops."""

    of_seeds: NDArray[np.int32]  # By node.
    of_others: NDArray[np.int32]  # By the step at which it was reached.


NO_END = Windows(*np.zeros((2, 0), np.int32))


@inline
def last_step(windows: Any, node: Any, reached: Any) -> Any:
    if len(windows.of_seeds) == 0:
        return np.int32(LAST_STEP)
    return windows.of_others[reached] if reached else windows.of_seeds[node]


def windows_of(contacts: Contacts, first_steps: NDArray[np.int32], duration: float) -> Windows:
    """A contact that comes exactly `duration` after a node was reached is in time. A seed started
    just before its first contact, so one exactly `duration` after that is not."""
    times = contacts.times
    ends = times + duration
    # 0.1 + 0.2 is 0.3. Whole numbers add up exactly, and may differ in their last bit.
    noise = 2 * np.spacing(np.maximum(np.abs(times), np.abs(ends)))
    noise = np.minimum(noise, 0.25)
    steps = np.arange(1, len(times) + 1)
    of_seeds = np.maximum(times.searchsorted(ends - noise), steps)[first_steps - 1]
    of_others = np.append(0, times.searchsorted(ends + noise, side="right"))
    return Windows(of_seeds.astype(np.int32), of_others.astype(np.int32))
