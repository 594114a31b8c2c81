"""Which columns of a log hold the node, the time and the item. Names decide before content does."""

import re
from collections.abc import Callable, Set
from typing import NamedTuple

from im_cli.sources.options import LogOptions
from im_cli.sources.readers.node_ids import respell
from im_cli.sources.tables.columns import Holds, Profile
from im_cli.sources.tables.names import TIME_NAMES, is_person_name, words_of
from im_cli.sources.tables.table import Table
from im_cli.wording import some

_TIME = re.compile(rf"\b(?:{'|'.join(TIME_NAMES)}|when|week|step|period|toa|datum)\b|ed (?:at|on)$")
_ITEM = re.compile(
    r"\b(?:item|product|sku|cascade|topic|(?:hash)?tag|meme|url|post|tweet|story|article|thread"
    r"|question|campaign|innovation|app|song|movie|book|video|game|what)s? ?(?:id)?\b"
)
_PERSON = re.compile(r"\b(?:node|user|person|customer|client|member|adopter|buyer|patient|who)\b")
_ROW_NUMBER = re.compile(r"|unnamed \d+|index|row")
_KEYS = {"node": "node_column", "time": "adoption_time_column", "item": "item_column"}

Test = Callable[[Profile], object]


class LogColumns(NamedTuple):
    node: int
    time: int
    item: int | None


def choose_columns(table: Table, labels: Set[str], options: LogOptions) -> LogColumns:
    asked = {role: getattr(options, key) for role, key in _KEYS.items()}
    has_one_item = str(asked["item"]).casefold() == "none" and asked["item"] not in table.names
    given = {role: name for role, name in asked.items() if name is not None}
    found = {r: table.find(n, r) for r, n in given.items() if r != "item" or not has_one_item}
    if len(set(found.values())) < len(found):
        raise table.fault("the node, the time and the item must be in different columns.")

    def words(column: Profile) -> str:
        return words_of(table.names[column.position]) if column.position < len(table.names) else ""

    def free() -> list[Profile]:
        """A DataFrame's index, which has no name, only counts the rows."""
        return [
            column
            for column in table.columns[: table.width]
            if column.position not in found.values()
            if column.holds is not Holds.NOTHING or _TIME.search(words(column))
            if not (table.names and _ROW_NUMBER.fullmatch(words(column)) and column.is_row_numbers)
        ]

    def choose(role: str, columns: list[Profile], *tests: Test) -> None:
        """Each test narrows the choice, unless it would leave none."""
        for test in tests:
            columns = list(filter(test, columns)) or columns
        if role in found:
            return
        if not columns or not all(_part_alike(columns[0], other, role) for other in columns[1:]):
            shown = some([table.shown(column.position) for column in columns])
            key, none = _KEYS[role], ", or set that to `none` if all rows are about one item"
            raise table.undecided(
                (f"cannot tell which column holds the {role}: {shown}." if columns else "")
                + f"no column is left for the {role}." * (not columns)
                + f" Name it with {key} (--{key.replace('_', '-')}){none * (role == 'item')}."
            )
        found[role] = columns[0].position

    def matches(column: Profile) -> float:
        return len({*respell(list(column.counts), labels)} & labels) / (len(column.counts) or 1)

    def is_named(pattern: re.Pattern[str]) -> Test:
        return lambda column: pattern.search(words(column))

    def is_personal(column: Profile) -> bool:
        return bool(_PERSON.search(words(column)) or is_person_name(words(column)))

    is_time, is_item = is_named(_TIME), is_named(_ITEM)
    best = max(map(matches, free()), default=0)
    choose(
        "node",
        free(),
        lambda column: not is_time(column) and (not is_item(column) or is_named(_PERSON)(column)),
        lambda column: matches(column) or is_named(_PERSON)(column),
        is_named(_PERSON),
        is_personal,
        lambda column: 2 * matches(column) >= best,
    )
    choose(
        "time",
        free(),
        lambda column: column.holds is Holds.DATES or is_time(column),
        lambda column: column.holds is not Holds.NOTHING,
        lambda column: not is_item(column),
        lambda column: column.is_clock,
        lambda column: len(column.numbers),
        lambda column: column.holds is Holds.FRACTIONS and not table.names,
    )
    named = [column for column in free() if is_item(column) and not is_time(column)]
    counts = table.columns[found["node"]].counts if found["node"] < len(table.columns) else {}
    others = [c for c in free() if c.holds in (Holds.WORDS, Holds.INTEGERS) and not is_time(c)]
    if "item" not in given and (named or (others and max(counts.values(), default=0) > 1)):
        choose("item", named or others, lambda column: not column.is_key)
        if not named:
            table.reading.warnings.append(
                f"column {table.shown(found['item'])} was taken for the item, only because nodes "
                "repeat. Settle it with item_column (--item-column), which may be `none`."
            )
    table.reading.assumed += [
        f"{role}s from column {table.shown(at)}" for role, at in found.items()
    ]
    return LogColumns(found["node"], found["time"], found.get("item"))


def _part_alike(one: Profile, other: Profile, role: str) -> bool:
    """An item's id serves as well as its name."""
    pairs = len(set(zip(one.cells, other.cells, strict=True)))
    is_same = one.cells == other.cells
    return is_same or (role == "item" and pairs == len({*one.cells}) == len({*other.cells}))
