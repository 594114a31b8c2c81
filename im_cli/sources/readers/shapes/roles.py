"""What the other columns of an edge list are: its weights, times, direction and relation."""

from dataclasses import dataclass, field

import numpy as np

from im_cli.graph.names import plain
from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.shapes.declared import declared_shape
from im_cli.sources.readers.shapes.time_column import FEWEST_TIMES, find_times, likely_times
from im_cli.sources.tables.cells import cell_text, is_undirected
from im_cli.sources.tables.columns import Holds, Profile, shared
from im_cli.sources.tables.names import (
    NEVER_ENDS,
    RELATION_NAMES,
    TIE_NAMES,
    TIME_NAMES,
    WEIGHT_NAMES,
)
from im_cli.sources.tables.rows import Field
from im_cli.sources.tables.table import Table

_LARGEST_CENSUS = 1000  # Nodes.
_BACKWARDS = ("<-", "<--", "←")
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
# By a column's name, further words that tell whether a row is undirected.
_DIRECTION_WORDS = {
    "undirected": _ANSWERS,
    "directed": {word: not answer for word, answer in _ANSWERS.items()},
    "direction": dict.fromkeys(("one-way", *_BACKWARDS), False)
    | dict.fromkeys(("two-way", "both", "bidirectional"), True),
}


@dataclass
class Roles:
    weight: Field | None = None
    # Where 0 or less may mean that there is no tie, and whether 0 certainly does.
    tie: Field | None = None
    zero_is_no_tie: bool = True
    # The columns that say who is tied, should it turn out that every pair has a row.
    dyadic: list[int] = field(default_factory=list)
    direction: int | None = None
    relation: int | None = None
    times: list[int] = field(default_factory=list)  # Only if they are asked for.
    likely_times: list[int] = field(default_factory=list)  # Among the rest.


def find_roles(table: Table, source: int, targets: list[int]) -> Roles:
    reading, options, ends = table.reading, table.reading.options, {source, *targets}
    times = find_times(table, ends) if reading.timed or options.time_column is not None else []
    others = [column for column in table.columns if column.position not in (*ends, *times)]
    keys = {plain(name): at for at, name in enumerate(table.names) if at not in (*ends, *times)}
    roles = Roles(direction=_direction(table, keys, others), times=times * reading.timed)
    roles.likely_times = [column.position for column in likely_times(table, others)]
    if targets[1:] and options.weight_column is None:
        return roles  # The other columns describe the source.
    roles.relation = _relation(table, others, max(ends))
    if table.sample[0].attributes:
        roles.weight = roles.tie = str(options.weight_column or "weight")
        return roles
    wanted = options.weight_column if reading.weighted or table.names else None
    given = None if wanted is None else table.find(wanted, "weight")
    if given in ends:
        raise reading.fault("the weights cannot be in the source or the target column.")
    named = [keys[key] for key in WEIGHT_NAMES if key in keys] if given is None else [given]
    guess = _guessed_weights(table, others, max(ends), roles.relation)
    numeric = [column for column in others if len(column.numbers)]
    ties = [column for column in numeric if column.key in TIE_NAMES and not column.is_row_numbers]
    roles.weight = named[0] if named else guess.position if guess else None
    # As in advice_tie.
    kinds = [column for column in numeric if column.key.endswith(("tie", "weight"))]
    ties += kinds * (len(kinds) == 1)
    flags = [column.position for column in ties if column.is_binary]
    if certain := [*flags, *named, *(column.position for column in ties)]:
        roles.tie = certain[0]
        roles.weight = roles.tie if roles.weight is None else roles.weight
    elif guess and not (guess.rises and guess.numbers.min() >= 0):
        roles.tie, roles.zero_is_no_tie = guess.position, not table.names and _is_strength(guess)
    nodes = {name for column in table.columns if column.position in ends for name in column.counts}
    if len(nodes) <= _LARGEST_CENSUS:
        sparse = [c for c in numeric if c.is_often_empty and not (c.rises or c.key in TIME_NAMES)]
        roles.dyadic = [c.position for c in sparse if certain[:1] in ([], [c.position])]
    is_doubtful = guess and not (table.names or declared_shape(table)) and given is None
    if reading.weighted and is_doubtful and sum(not c.is_clock for c in numeric) > 1:
        reading.warnings.append(
            f"of its {table.width} unnamed columns, the weights were taken from column "
            f"{int(roles.weight or 0) + 1}. To be sure, set weight_column (--weight-column)."
        )
    return roles


def _direction(table: Table, keys: dict[str, int], others: list[Profile]) -> int | None:
    named = [keys[key] for key in ("direction", "type") if key in keys]
    worded = [
        at for at in named if any(is_undirected(r.cell(at)) is not None for r in table.sample)
    ]
    worded += [column.position for column in others if column.holds is Holds.DIRECTIONS]
    return next(iter(worded), keys.get("directed", keys.get("undirected", next(iter(named), None))))


def _guessed_weights(
    table: Table, others: list[Profile], last_end: int, relation: int | None
) -> Profile | None:
    if table.names:
        others = [
            c for c in others if c.key not in (*NEVER_ENDS, *TIME_NAMES, "id", *_DIRECTION_WORDS)
        ]
        if len(others) > 1:
            others = [c for c in others if _holds_signs(c) and not table.reading.weighted]
    counted = table.reading.options.repeats == "sum"
    for column in others:
        is_time = column.is_clock or (
            counted and column.rises and len(column.counts) >= FEWEST_TIMES
        )
        is_placed = column.position > last_end or column.holds is Holds.FRACTIONS or table.names
        is_number = len(column.numbers) and (
            column.holds is not Holds.ANSWERS or not table.reading.weighted
        )
        if is_number and is_placed and not is_time and column.position != relation:
            return column
    return None


def _holds_signs(column: Profile) -> bool:
    return len(values := set(column.numbers)) > 1 and values <= {-1, 0, 1}


def _is_strength(column: Profile) -> bool:
    """Whether a column without a name is surely no time or layer."""
    is_sorted = bool((column.numbers[1:] >= column.numbers[:-1]).all())
    return not is_sorted and (column.numbers.max() <= 1 or column.numbers.min() < 0)


def _relation(table: Table, others: list[Profile], last_end: int) -> int | None:
    if named := [c for key in RELATION_NAMES for c in others if c.key == key]:
        return next((c.position for c in named if c.holds is not Holds.DIRECTIONS), None)
    for column in others:
        is_first = column.position < last_end and column.holds is Holds.INTEGERS
        if column.key or not column.is_few or not (is_first or column.holds is Holds.WORDS):
            continue
        # Two such columns with the same words describe the two ends.
        if is_first or not any(shared(column, other) for other in others if other is not column):
            return column.position
    return None


def settle_direction(edges: Edges, column: str, table: Table) -> bool:
    """Whether the column says it. The ends of a row whose arrow points back are swapped."""
    cells = list(map(cell_text, edges.details[column]))
    words = _DIRECTION_WORDS.get(plain(column), {})
    kinds = {cell: words.get(cell.lower(), is_undirected(cell)) for cell in dict.fromkeys(cells)}
    if all(kind is None for kind in kinds.values()):
        return False
    if unknown := [cell for cell, kind in kinds.items() if kind is None and cell]:
        if table.reading.options.directed is not None:
            return False
        raise table.fault(
            f"{unknown[0]!r:.60} in column '{column}' is neither Directed nor Undirected. Mend it, "
            "or settle it for all rows with --directed or --undirected.",
            edges.line(cells.index(unknown[0])),
        )
    edges.undirected = np.array([bool(kinds[cell]) for cell in cells])
    is_back, ends = np.isin(cells, _BACKWARDS), (edges.sources, edges.targets)
    edges.sources, edges.targets = np.where(is_back, ends[::-1], ends)
    return True
