"""Where the rows of data begin: below a title, a header, both or neither."""

import re
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

from im_cli.graph.names import is_missing, plain
from im_cli.graph.numerals import numeral
from im_cli.runtime.tables import unescape_cell
from im_cli.sources.reading import Reading
from im_cli.sources.tables.cells import is_number
from im_cli.sources.tables.names import (
    RELATION_NAMES,
    TIME_NAMES,
    WEIGHT_NAMES,
    are_column_words,
    is_id_name,
    is_person_name,
    named_ends,
)
from im_cli.sources.tables.rows import Row, Rows
from im_cli.sources.tables.text import WHITESPACE, Text

HEAD_ROWS = 500
TOP_ROWS = 20  # A title and a header lie within these.

_CODE = re.compile(r"[\d@]")
_ONE_NAME = re.compile(r"(?!\d+$)[^*,]+")
_YEAR = re.compile(r"(?:19|20)\d\d")
_ENOUGH_ROWS = 6


class Top(NamedTuple):
    titles: list[Row]
    header: Row | None
    names: list[str]
    body: list[Row]  # Its first rows.
    may_be_header: bool = False  # The first row of the body.
    counts: Row | None = None  # A first row that may be the numbers of nodes and edges.


def split_top(source: Rows, rows: list[Row], reading: Reading, known: Set[str]) -> Top:
    if not rows:
        return Top([], None, [], [])
    head = _Head(source, rows, reading)
    first, is_header = head.above_nodes(known) if known else head.above_edges()
    titles, (top, *body) = rows[:first], rows[first:]
    may_count = body and not known and reading.options.header is not False and _may_be_counts(top)
    if is_header and may_count and top.cells != ["0", "1"]:  # Those are pandas' own names.
        return Top(titles, top, [], body, counts=top)
    if is_header:
        return Top(titles, top, [""] * head.lacks_a_corner(top, body) + top.cells, body)
    names = head.commented_names(top, usual_width(rows[first:]), bool(known))
    is_doubtful = is_header is None and not names
    return Top(titles, None, names, [top, *body], is_doubtful, top if may_count else None)


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 0


@dataclass
class _Head:
    """Each `above_` gives the row below the title, and whether it is a header: None for perhaps."""

    source: Rows
    rows: list[Row]
    reading: Reading

    def __post_init__(self) -> None:
        self.text = self.source if isinstance(self.source, Text) else None
        self.is_spaced = bool(self.text and self.text.delimiter == WHITESPACE)
        options = self.reading.options
        named = [options.source_column, options.target_column, options.weight_column]
        named += [options.time_column]
        self.asked = {plain(n) for n in named if isinstance(n, str) and _ONE_NAME.fullmatch(n)}

    def above_nodes(self, known: Set[str]) -> tuple[int, bool | None]:
        """Of the rows above the first node, the earliest that is most like a header."""
        rows = self.rows
        found: dict[int, dict[str, int]] = {}
        for at, row in enumerate(rows):
            for column, cell in enumerate(row.cells):
                label = cell if cell in known else unescape_cell(cell).removesuffix(".0")
                if label in known:
                    found.setdefault(column, {}).setdefault(label, at)
        richest = max(map(len, found.values()), default=0)
        first = min((min(at.values()) for at in found.values() if len(at) == richest), default=None)
        width = usual_width(rows[first or 0 :])

        def likeness(at: int) -> tuple[bool, ...]:
            cells = rows[at].cells
            return (
                sum(map(bool, cells)) > 1 or len(cells) == width,
                len(cells) >= width - 1,
                any(map(is_id_name, cells)),
                not any(map(numeral, cells)),
                len(cells) >= width,
                at > 0 and rows[at].line > rows[at - 1].line + 1,  # A gap follows a title.
            )

        top = max(range(min(len(rows) if first is None else first + 1, TOP_ROWS)), key=likeness)
        if top == first and first and not any(map(is_id_name, rows[top].cells)):
            top = max(range(first), key=likeness)
        # A first node may have no edges, but then the row has values like those below it.
        cells, below = rows[top].cells, rows[top + 1 :]
        alike = [
            any(row.cell(at) == cell for row in below if row.cells != cells)
            or (is_number(cell) and _holds_numbers(below, at) and not _YEAR.fullmatch(cell))
            for at, cell in enumerate(cells[:TOP_ROWS])
            if cell
        ]
        is_like_data = any(alike) and 2 * sum(alike) >= len(alike)
        is_data = top == first or (is_like_data and not is_person_name(cells[0]))
        return top, any(map(is_id_name, cells)) or not is_data

    def above_edges(self) -> tuple[int, bool | None]:
        said = self.reading.options.header
        if said is None and "*" in str(self.reading.options.target_column):
            said = True  # A pattern is for names.
        if said is not False and (header := self._naming_the_ends()) is not None:
            return header, True
        first = self._below_title()
        return first, self._seems_header(*self._split(first)) if said is None else said

    def lacks_a_corner(self, top: Row, body: list[Row]) -> bool:
        """R writes no name above its row names."""
        firsts = {row.cells[0] for row in body}
        if len(firsts) < len(body) or any(row.width != top.width + 1 for row in body):
            return False
        if self.text and all(self.text.text.startswith('"', row.start) for row in [top, *body]):
            return (
                all(map(str.isdecimal, firsts)) or len(top.cells) > 2 or not named_ends(top.cells)
            )
        # Without quotes, the extra column may be an unnamed weight.
        others = {cell for row in body for cell in row.cells[1:3]}
        counts = [row.cells[0] for row in body] == [str(row + 1) for row in range(len(body))]
        is_odd = len(firsts - others) > 1 or not any(map(is_number, others))
        is_star = len({row.cell(1) for row in body}) == 1 and is_number(body[0].cell(2))
        return counts and is_odd and len(body) > 2 and not is_star

    def commented_names(self, first: Row, width: int, any_words: bool) -> list[str]:
        """In the comment just above the rows, as in SNAP's `# FromNodeId ToNodeId`."""
        if not self.text:
            return []
        above = self.text.text[: first.start].rstrip().rpartition("\n")[2]
        if not above.lstrip().startswith(("#", "%")):
            return []
        above = above.lstrip("#% \t").replace('"', "")
        parted = self.text.split(above)
        for names in (parted, re.split(r"[\s,;]+", above)):
            if len(names) != width or not all(names[1:]) or any(map(is_number, names)):
                continue
            keys = set(map(plain, names))
            if any_words or named_ends(names) or (self.asked and self.asked <= keys):
                return names
            if names is parted and are_column_words(names) and not self.is_spaced:
                return names
        return []

    def _split(self, at: int) -> tuple[Row, list[Row]]:
        return self.rows[at], self.rows[at + 1 :]

    def _naming_the_ends(self) -> int | None:
        """The row that names a source and a target, or the columns that the user named."""
        for at, row in enumerate(self.rows[:TOP_ROWS]):
            below = self.rows[at + 1 :]
            is_prose = self.is_spaced and below and row.width > usual_width(below)
            if self.asked and self.asked <= set(map(plain, row.cells)):
                return at
            if (ends := named_ends(row.cells)) and not (is_prose and ends != (0, 1)):
                return at
            if self._recurs(row) if not _has_numbered_ends(row) else at:  # The first may be counts.
                break
        return None

    def _below_title(self) -> int:
        rows = self.rows
        typical = rows[max(1, min(TOP_ROWS, len(rows) // 2)) :]
        numbered = all(map(_has_numbered_ends, typical))
        width, widest = usual_width(typical), max((row.width for row in rows[1:]), default=0)
        for at, row in enumerate(rows[: min(TOP_ROWS, len(rows) - 1)]):
            filled, following = [cell for cell in row.cells if cell], rows[at + 1]
            if len(filled) < 2:
                is_title = width > 1 and (row.width == 1 or not self.source.recurs(filled[0], row))
            elif self.reading.options.header is False or _has_numbered_ends(row):
                is_title = False
            elif self.text and self.text.quotes_names and len(row.cells) == width - 1:
                is_title = False  # R's header.
            # Rows may leave their last cells empty, but a header does not.
            elif len(row.cells) == width or (not self.is_spaced and len(row.cells) == widest):
                is_title = numbered and not any(map(is_number, row.cells + following.cells))
            else:
                is_prose = self.is_spaced and not all(map(is_number, row.cells[2:]))
                is_title = numbered or is_prose or are_column_words(following.cells[:2])
            if not is_title or (len(filled) > 1 and self._recurs(row)):
                return at
        return min(TOP_ROWS, len(rows) - 1)

    def _seems_header(self, top: Row, body: list[Row]) -> bool | None:
        """Words that occur nowhere below, and that are unlike what stands there."""
        if not body or len(top.cells) < 2 or top.attributes:
            return False
        if not top.cells[0] and len(top.cells) > 2:
            return True  # pandas writes no name above its index.
        if top.cells == [str(column) for column in range(usual_width(body))]:  # Nor by default.
            ends = {cell for row in body for cell in row.cells[:2]}
            is_apart = ends.isdisjoint(("0", "1")) and not self.is_spaced
            return not any(map(is_number, ends)) or (None if is_apart else False)
        if any(map(is_number, top.cells)):
            return False
        above_numbers = {
            plain(cell)
            for column, cell in enumerate(top.cells[:HEAD_ROWS])
            if cell[:1].isalpha() and not is_missing(cell) and cell != "inf"
            if _holds_numbers(body, column)
        }
        if above_numbers & {*WEIGHT_NAMES}:
            return True
        if self._recurs(top):
            return False
        usual = {cell for cell in top.cells[2:] if plain(cell) in RELATION_NAMES + TIME_NAMES}
        if above_numbers or self.lacks_a_corner(top, body):
            return True
        if not all(self.source.recurs(cell, top) for cell in list(usual)[:TOP_ROWS]):
            return True
        if _look(top.cells[0]) in {_look(cell) for row in body for cell in row.cells[:2]}:
            return False
        is_coded = any(_CODE.search(row.cells[0]) for row in (top, body[0]))
        return are_column_words(top.cells, not is_coded) or _stands_out(top, body) or None

    def _recurs(self, row: Row) -> bool:
        ends = row.cells[:2] if len(row.cells) > 1 else []
        return any(self.source.recurs(cell, row) for cell in ends if not is_number(cell))


def _stands_out(top: Row, body: list[Row]) -> bool:
    """Above a column of a few repeated words, or of names that all hold a digit or an @."""
    for column, name in enumerate(top.cells[:HEAD_ROWS] if len(body) >= _ENOUGH_ROWS else []):
        below = [row.cell(column) for row in body]
        if column < 2 and all(map(_CODE.search, below)) and name.replace("_", "").isalpha():
            return True
        if len(top.cells) > 2 and len(set(below)) <= 2 and all(below) and name not in below:
            return True
    return False


def _may_be_counts(row: Row) -> bool:
    """`n m`, or `n n m` as in a Matrix Market file that has lost its banner."""
    fits = len(row.cells) == 2 or (len(row.cells) == 3 and row.cells[0] == row.cells[1])
    return fits and not row.attributes and all(re.fullmatch("[0-9]{1,18}", c) for c in row.cells)


def _has_numbered_ends(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(is_number, row.cells[:2]))


def _holds_numbers(rows: list[Row], column: int) -> bool:
    """Dates and times count too."""
    cells = [cell for row in rows if (cell := row.cell(column))]
    return bool(cells) and all(is_number(re.sub(r"(?<=\d)[-/:T ]", "", cell)) for cell in cells)


def _look(name: str) -> str:
    """The same for n1 and n20, and for any two single letters."""
    return "." if len(name) == 1 else re.sub(r"\d+", "0", name)
