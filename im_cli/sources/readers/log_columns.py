"""Which columns of a log hold the node, the time and the item. Names decide before content does."""

import re
from collections.abc import Callable, Set
from typing import NamedTuple

from im_cli.sources.options import LogOptions
from im_cli.sources.readers.node_ids import respell
from im_cli.sources.tables.columns import Holds, Profile
from im_cli.sources.tables.names import NO_MOMENT, TIME_WORD, is_person_name, words_of
from im_cli.sources.tables.table import Table
from im_cli.wording import some

# These are searched for in the words of a column's name.
_TIME = re.compile(f"{TIME_WORD.pattern}|ed$")
_ITEMS = (
    "item|product|sku|cascade|topic|(?:hash)?tag|meme|url|post|tweet|story|article|thread|question"
    "|campaign|innovation|app|song|movie|book|video|game|title|what"
)
_ITEM = re.compile(
    rf"^(?:{_ITEMS})s? ?(?:id|name|title|sku|key|no|number)?$|^(?:item|product) code$"
)
_OF_AN_ITEM = re.compile(rf"\b(?:{_ITEMS})s?\b")
_PERSON = re.compile(r"\b(?:node|user|person|customer|client|member|adopter|buyer|patient|who)\b")
_SOMEONE_ELSE = re.compile(r"\b(?:refer|invit|source|parent|friend|sponsor|seller|by\b)")
_OF_A_LIFE = re.compile(r"\b(?:birth|born|dob|age\b)")
_NO_ITEM = re.compile(r"\b(?:price|cost|amount|total|count|quantity|qty|zip|post ?code)\b")
_OUTCOME = re.compile(r"\b(?:adopt|event|status|censor|bought|purchased|converted)")
_ROW_NUMBER = re.compile(r"^(?:|unnamed \d+|index|row)$")
_KEYS = {"node": "node_column", "time": "adoption_time_column", "item": "item_column"}

Test = Callable[[Profile], object]


class LogColumns(NamedTuple):
    node: int
    time: int
    item: int | None = None
    hour: int | None = None  # Where the time of day stands apart from the date.


def choose_columns(table: Table, labels: Set[str], options: LogOptions) -> LogColumns:
    choice = _Choice(table, options)
    choice.find_node(labels)
    choice.find_time()
    if options.item_column is None:
        choice.find_item()
    for column in choice.free():
        if (column.holds is Holds.ANSWERS or column.is_binary) and choice.says(_OUTCOME)(column):
            table.reading.warnings.append(
                f"column {table.shown(column.position)} was ignored, and every row with a time is "
                "an adoption. Leave the time blank for those who did not adopt."
            )
    found = choice.found
    table.reading.assumed += [f"{role}s from column {table.shown(found[role])}" for role in found]
    return LogColumns(**found)


class _Choice:
    def __init__(self, table: Table, options: LogOptions) -> None:
        asked = {role: getattr(options, key) for role, key in _KEYS.items()}
        if str(asked["item"]).casefold() == "none" and asked["item"] not in table.names:
            asked["item"] = None
        self.table = table
        self.found = {role: table.find(at, role) for role, at in asked.items() if at is not None}
        if len(set(self.found.values())) < len(self.found):
            raise table.fault("the node, the time and the item must be in different columns.")

    def free(self) -> list[Profile]:
        """A DataFrame's index, which has no name, only counts the rows."""
        table, counts_rows = self.table, self.says(_ROW_NUMBER)
        return [
            column
            for column in table.columns[: table.width]
            if column.position not in self.found.values()
            if column.holds is not Holds.NOTHING or self.says(_TIME)(column)
            if not (table.names and counts_rows(column) and column.is_row_numbers)
        ]

    def says(self, pattern: re.Pattern[str]) -> Test:
        return lambda column: pattern.search(self._words(column))

    def lacks(self, pattern: re.Pattern[str]) -> Test:
        return lambda column: not pattern.search(self._words(column))

    def find_node(self, labels: Set[str]) -> None:
        def matches(column: Profile) -> float:
            return len({*respell(list(column.counts), labels)} & labels) / (len(column.counts) or 1)

        best, is_personal = max(map(matches, self.free()), default=0), self.says(_PERSON)
        self._choose(
            "node",
            self.free(),
            lambda column: self.lacks(_TIME)(column) and self.lacks(_ITEM)(column),
            lambda column: matches(column) or is_personal(column),
            self.lacks(_SOMEONE_ELSE),
            is_personal,
            lambda column: is_person_name(self._words(column)),
            lambda column: 2 * matches(column) >= best,
        )

    def find_time(self) -> None:
        hours = [column for column in self.free() if column.is_hours]
        self._choose(
            "time",
            self.free(),
            self.lacks(_OF_A_LIFE),
            lambda column: column not in hours and column.holds is not Holds.ANSWERS,
            lambda column: column.holds is Holds.DATES or self.says(_TIME)(column),
            lambda column: column.holds is not Holds.NOTHING and not column.is_binary,
            self.lacks(_ITEM),
            lambda column: column.is_clock,
            lambda column: len(column.numbers),
            lambda column: column.holds is Holds.FRACTIONS and not self.table.names,
        )
        dates, hours = self._profile("time"), list(filter(self.lacks(NO_MOMENT), hours))
        if len(hours) == 1 and dates and dates.is_days:
            self.found["hour"] = hours[0].position

    def find_item(self) -> None:
        """Without a plain name, only nodes that repeat show that there are several."""
        if named := list(filter(self.says(_ITEM), self.free())):
            self._choose("item", named, lambda column: not column.is_key)
            return
        others = [c for c in self.free() if c.holds in (Holds.WORDS, Holds.INTEGERS)]
        others = list(filter(self.lacks(_TIME), filter(self.lacks(_NO_ITEM), others)))
        nodes = self._profile("node")
        if others and nodes and max(nodes.counts.values(), default=0) > 1:
            self._choose("item", others, lambda column: not column.is_key, self.says(_OF_AN_ITEM))
            self.table.reading.warnings.append(
                f"column {self.table.shown(self.found['item'])} was taken for the item, which is "
                "a guess. Settle it with item_column (--item-column), which may be `none`."
            )

    def _words(self, column: Profile) -> str:
        names = self.table.names
        return words_of(names[column.position]) if column.position < len(names) else ""

    def _profile(self, role: str) -> Profile | None:
        return next((c for c in self.table.columns if c.position == self.found[role]), None)

    def _choose(self, role: str, columns: list[Profile], *tests: Test) -> None:
        """Each test narrows the choice, unless it would leave none."""
        if role in self.found:
            return
        for test in tests:
            columns = list(filter(test, columns)) or columns
        if columns and all(_part_alike(columns[0], other, role) for other in columns[1:]):
            self.found[role] = columns[0].position
            return
        shown, key = some([self.table.shown(column.position) for column in columns]), _KEYS[role]
        fault = f"cannot tell which column holds the {role}: {shown}."
        none = ", or set that to `none` if all rows are about one item" * (role == "item")
        raise self.table.undecided(
            f"{fault if columns else f'no column is left for the {role}.'} Name it with {key} "
            f"(--{key.replace('_', '-')}){none}."
        )


def _part_alike(one: Profile, other: Profile, role: str) -> bool:
    """An item's id serves as well as its name."""
    pairs = len(set(zip(one.cells, other.cells, strict=True)))
    is_same = one.cells == other.cells
    return is_same or (role == "item" and pairs == len({*one.cells}) == len({*other.cells}))
