"""What a column holds, judged on a sample, and whether two columns name the same things."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.graph.names import is_missing, plain
from im_cli.sources.tables.cells import (
    YES_OR_NO,
    is_number,
    is_undirected,
    to_number,
    to_tie,
    without_midnight,
)

_DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{4}|\d\d?/\d\d?/\d\d)(?:[ T,].*)?"
    r"|\d\d?:\d\d(?::[\d.]+)?(?: ?[AaPp][Mm])?|\w{3},? .*\d\d:\d\d:\d\d.*"
)
_HOUR = re.compile(r"\d\d?:\d\d[\d:. APMapm]*(?:Z|[-+]\d\d:?\d\d)?")
_BARE_DAY = re.compile(r"(?:19|20)\d\d[01]\d[0-3]\d")
_WHOLE = re.compile(r"[-+]?\d+(?:\.0*)?")
EPOCH_SECONDS = 3e8, 2.2e9  # Since 1970: from 1979 to 2039.
_EPOCHS = [[end * unit for end in EPOCH_SECONDS] for unit in (1, 1e3, 1e6, 1e9)]
_MOST_WORDS = 12
_MOSTLY, _NEARLY_ALL = 0.8, 0.9


class Holds(Enum):
    NOTHING = auto()
    DATES = auto()
    DIRECTIONS = auto()  # Gephi's Directed and Undirected, or arrows.
    ANSWERS = auto()  # Yes and no.
    FRACTIONS = auto()
    INTEGERS = auto()
    WORDS = auto()


@dataclass(eq=False)
class Profile:
    position: int
    key: str  # Its name, in plain letters.
    cells: list[str]
    holds: Holds
    numbers: Floats  # Empty unless it holds numbers.

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.cells))

    @property
    def is_key(self) -> bool:
        """Each row has a value of its own."""
        return len(self.counts) == len(self.cells)

    @property
    def is_few(self) -> bool:
        """A few values over and over: a relation, a layer or a rating."""
        distinct = len(self.counts)
        return distinct <= _MOST_WORDS and 2 * distinct <= self.counts.total()

    @property
    def is_binary(self) -> bool:
        return set(self.numbers) == {0, 1}

    @property
    def is_often_empty(self) -> bool:
        """With 0, or with nothing, as a column of ties is where every pair has a row."""
        return bool(0 < np.count_nonzero(self.numbers) <= _MOSTLY * len(self.cells))

    @property
    def rises(self) -> bool:
        return len(self.counts) > 2 and self._share_of_steps(0, np.inf) == 1

    @property
    def is_row_numbers(self) -> bool:
        """Some rows may be gone, and many rows may have been shuffled."""
        distinct = self.holds is Holds.INTEGERS and len(self.counts) == len(self.cells) > 2
        return distinct and (len(self.cells) > _MOST_WORDS or self._share_of_steps(1, 2) > 0.7)

    @property
    def is_clock(self) -> bool:
        if not len(self.numbers):
            return self.holds is Holds.DATES
        low, high = self.numbers.min(), self.numbers.max()
        return any(first <= low and high <= last for first, last in _EPOCHS)

    @property
    def is_days(self) -> bool:
        """Dates without an hour. A workbook or a DataFrame gives them midnight."""
        if self.holds is Holds.DATES:
            return not any(":" in without_midnight(cell) for cell in self.counts)
        return self.holds is Holds.INTEGERS and all(map(_BARE_DAY.fullmatch, self.counts))

    @property
    def is_hours(self) -> bool:
        """Times of day, without a date."""
        return bool(self.counts) and all(map(_HOUR.fullmatch, self.counts))

    def _share_of_steps(self, least: float, most: float) -> float:
        steps = np.diff(self.numbers)
        return float(np.mean((least <= steps) & (steps <= most))) if len(steps) else 0


def profile(position: int, name: str, cells: list[str]) -> Profile:
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = np.array([to_number(cell) for cell in filled if is_number(cell)]).clip(-1e300, 1e300)
    if not filled:
        holds = Holds.WORDS if any(cells) else Holds.NOTHING  # NA may be a name.
    elif len(numbers) >= _NEARLY_ALL * len(filled):
        holds = Holds.FRACTIONS if (numbers % 1).any() else Holds.INTEGERS
        cells = [cell.partition(".")[0] if _WHOLE.fullmatch(cell) else cell for cell in cells]
    elif all(cell.lower() in YES_OR_NO for cell in filled):
        holds, numbers = Holds.ANSWERS, np.array(list(map(to_tie, filled)))
    elif all(map(_DATE.fullmatch, filled)):
        holds = Holds.DATES
    elif all(is_undirected(cell) is not None for cell in filled):
        holds = Holds.DIRECTIONS
    else:
        holds = Holds.WORDS
    is_numeric = holds in (Holds.ANSWERS, Holds.FRACTIONS, Holds.INTEGERS)
    return Profile(position, plain(name), cells, holds, numbers if is_numeric else np.empty(0))


def is_in_order(one: Profile, other: Profile) -> bool:
    """A path, a ring or a star, listed in order. Its ends count upwards as row numbers do."""
    if not len(one.numbers) == len(other.numbers) == len(one.cells) > 1:
        return False
    for centre, leaves in ((one.numbers, other.numbers), (other.numbers, one.numbers)):
        beside = centre[0] in (leaves.min() - 1, leaves.max() + 1)
        if (centre == centre[0]).all() and beside and len(set(leaves)) == len(leaves):
            return True
    steps = other.numbers - one.numbers
    return bool((steps != 1).sum() <= (len(steps) > 2) and steps.all())


def describe(columns: Sequence[Profile], ends: Sequence[Profile]) -> bool:
    """Whether each name at these ends always has the same value beside it, as with its role."""
    names, values = ([cell for column in side for cell in column.cells] for side in (ends, columns))
    distinct = len(set(names))
    return len(names) > distinct + 1 and len(set(zip(names, values, strict=True))) == distinct


def shared(one: Profile, other: Profile) -> int:
    return len(one.counts.keys() & other.counts.keys())


def overlap(one: Profile, other: Profile) -> float:
    """From 0 to 1, how far the columns draw on the same names, as the ends of edges do."""
    common = shared(one, other)
    share = common / max(len(one.counts) + len(other.counts) - common, 1)
    if one.holds is other.holds is Holds.INTEGERS:
        # A sample of a large graph meets few ids twice, but finds their range.
        lows, highs = (sorted([end(one.numbers), end(other.numbers)]) for end in (min, max))
        share = (share + max(highs[0] - lows[1] + 1, 0) / (highs[1] - lows[0] + 1)) / 2
    # Ends are seldom equal. Two columns that have nothing to do with each other are, by chance.
    loops = sum(a == b != "" for a, b in zip(one.cells, other.cells, strict=True))
    by_chance = sum(count * other.counts[name] for name, count in one.counts.items())
    rows = len(one.cells)
    return float(share * (1 - loops / rows) / (2 if 2 * loops * rows > by_chance else 1))


def closeness(column: Profile, others: Sequence[Profile]) -> float:
    return sum(overlap(column, other) for other in others)
