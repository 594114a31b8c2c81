"""Which column of an edge list says when each row happened."""

from collections.abc import Callable

from im_cli.graph.names import position_of
from im_cli.sources.tables.columns import Holds, Profile
from im_cli.sources.tables.names import NEVER_ENDS, TIE_NAMES, TIME_WORD, words_of
from im_cli.sources.tables.table import Table
from im_cli.wording import some

FEWEST_TIMES = 5  # Weights too may happen to rise over a few rows.

_CHOOSE = "time_column (--time-column)"


def may_be_times(table: Table, column: Profile) -> bool:
    """By its name, by its dates, or as a nameless column that counts upwards."""
    if table.names:
        is_named = bool(TIME_WORD.search(words_of(table.name(column.position))))
        return column.is_clock or (is_named and column.holds is not Holds.ANSWERS)
    return column.is_clock or (column.rises and len(column.counts) >= FEWEST_TIMES)


def find_times(table: Table, ends: set[int]) -> list[int]:
    """The column, and after it that of the time of day, if that stands apart from the date."""
    options = table.reading.options
    weights = position_of(options.weight_column or 0, table.names, table.width)
    others = [c for c in table.columns[: table.width] if c.position not in (*ends, weights)]
    hours = [column for column in others if column.is_hours]
    if options.time_column is None:
        found = _guess(table, [column for column in others if column not in hours] or hours)
    elif (found := table.find(options.time_column, "time")) in (*ends, weights):
        raise table.fault("the time cannot be in the source, the target or the weight column.")
    days = [c for c in others if c.position == found and c.holds is Holds.DATES]
    if not days or any(":" in cell for cell in days[0].counts):
        return [found]
    if len(hours) == 1:
        return [found, hours[0].position]
    if unused := hours or [c for c in others if c.key in ("time", "hour") and c not in days]:
        table.reading.warnings.append(
            f"column {table.shown(unused[0].position)} was ignored, so the contacts of a day are "
            "simultaneous. If it holds their hour, write date and hour in one column."
        )
    return [found]


def _guess(table: Table, others: list[Profile]) -> int:
    columns = [column for column in others if may_be_times(table, column)]
    if is_guess := not columns:
        columns = [c for c in others if c.holds in (Holds.INTEGERS, Holds.FRACTIONS)]
        columns = [c for c in columns if not table.names or c.key not in NEVER_ENDS + TIE_NAMES]
    tests: list[Callable[[Profile], object]] = [lambda column: column.is_clock]
    tests += [lambda column: column.numbers.max() > 1] * is_guess  # The others may be chances.
    for test in tests:
        columns = list(filter(test, columns)) or columns
    shown = some([table.shown(column.position) for column in columns])
    if len(columns) != 1:
        fault = f"cannot tell which column holds the time: {shown}."
        none = "the model asks for a time for each contact, and no column seems to hold one."
        raise table.undecided(f"{fault if columns else none} Name it with {_CHOOSE}.")
    if is_guess and not (columns[0].rises and not table.names):
        table.reading.warnings.append(
            f"column {shown} was taken for the time, which is a guess. To be sure, set {_CHOOSE}."
        )
    return columns[0].position
