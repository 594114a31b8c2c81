"""Which column of an edge list says when each row happened."""

from im_cli.graph.names import position_of
from im_cli.sources.tables.columns import Holds, Profile
from im_cli.sources.tables.names import NEVER_ENDS, NO_MOMENT, TIE_NAMES, names_a_moment, words_of
from im_cli.sources.tables.table import Table
from im_cli.wording import some

FEWEST_TIMES = 5  # Weights too may happen to rise over a few rows.

_CHOOSE = "time_column (--time-column)"


def likely_times(table: Table, columns: list[Profile]) -> list[Profile]:
    """Those with dates, hours or the name of a time. Failing that, those with numbers like Unix
    times; and failing that, nameless ones that count upwards."""
    names = {column: table.name(column.position) for column in columns}
    columns = [c for c in columns if not NO_MOMENT.search(words_of(names[c]))]
    named = [c for c in columns if names_a_moment(names[c]) and c.holds is not Holds.ANSWERS]
    return (
        [c for c in columns if c in named or c.holds is Holds.DATES or c.is_hours]
        or [c for c in columns if c.is_clock]
        or [c for c in columns if not table.names and c.rises and len(c.counts) >= FEWEST_TIMES]
    )


def find_times(table: Table, ends: set[int]) -> list[int]:
    """The column, and after it that of the hour, if that stands apart from the date."""
    options = table.reading.options
    weights = position_of(options.weight_column or 0, table.names, table.width)
    others = [c for c in table.columns[: table.width] if c.position not in (*ends, weights)]
    likely = likely_times(table, others)
    days = [column.position for column in likely if column.is_days]
    hours = [column.position for column in likely if column.is_hours]
    if options.time_column is None and len(likely) == 2 and len(days) == len(hours) == 1:
        return days + hours
    if options.time_column is None:
        found = _only(table, likely or _numbers(table, others), is_guess=not likely)
    elif (found := table.find(options.time_column, "time")) in (*ends, weights):
        raise table.fault("the time cannot be in the source, the target or the weight column.")
    if any(column.position == found and column.is_hours for column in others):
        if len(days) != 1:
            raise table.fault(
                f"column {table.shown(found)} holds hours, and no one column their dates. Write "
                "date and hour in one column, or the times as numbers."
            )
        return [*days, found]
    if found in days and len(hours) == 1:
        return [found, *hours]
    if hours and not any(c.position == found and c.is_clock and not c.is_days for c in others):
        table.reading.warnings.append(
            f"column {table.shown(hours[0])} was ignored, so the contacts of a day are "
            f"simultaneous. If it holds their hour, give it as {_CHOOSE} beside a column of dates."
        )
    return [found]


def _numbers(table: Table, others: list[Profile]) -> list[Profile]:
    columns = [c for c in others if c.holds in (Holds.INTEGERS, Holds.FRACTIONS)]
    columns = [c for c in columns if not table.names or c.key not in NEVER_ENDS + TIE_NAMES]
    return [c for c in columns if c.numbers.max() > 1] or columns  # The rest may be chances.


def _only(table: Table, columns: list[Profile], is_guess: bool) -> int:
    shown = some([table.shown(column.position) for column in columns])
    if not columns:
        raise table.undecided(
            "the model asks for a time for each contact, and no column seems to hold one. "
            f"Name it with {_CHOOSE}."
        )
    if columns[1:]:
        raise table.undecided(
            f"cannot tell which column holds the time: {shown}. Name it with {_CHOOSE}; or, if "
            "they are parts of one time, write that in one column."
        )
    (column,) = columns
    is_told = column.holds is Holds.DATES or names_a_moment(table.name(column.position))
    if not is_told if table.names else is_guess and not column.rises:
        table.reading.warnings.append(
            f"column {shown} was taken for the time, which is a guess. To be sure, set {_CHOOSE}."
        )
    return column.position
