"""Which column of a node table holds the ids. Row numbers and small costs match labels too."""

import re
from collections.abc import Set
from dataclasses import dataclass

from im_cli.errors import InputError
from im_cli.sources.tables.names import is_id_name, is_person_name, words_of
from im_cli.sources.tables.table import Table

_CERTAIN_NAME = re.compile(r"id|(?:node|vertex) ?(?:id)?")
_ROW_NUMBER_NAME = re.compile(r"|unnamed \d+|index")
_NEVER_IDS = re.compile(
    r"\b(?:row|line|(?:cost|price|fee|value|weight|score|rank|age|size|count|degree|follower"
    r"|group|cluster)s?|community|class|budget|worth|threshold)\b"
)
_WHOLE_FLOAT = re.compile(r"(-?[0-9]+)[.,]0{1,2}")
CHOOSE = (
    "Name the column of ids with id_column (--id-column), or set that to `row` if the rows follow "
    "the nodes in their order."
)


@dataclass
class _Candidate:
    position: int
    words: str  # Of its name.
    ids: list[str]
    matches: int  # Distinct labels of the graph.
    is_numeric: bool  # Whether those are all numbers.
    repeats: int

    @property
    def counts_rows(self) -> bool:
        first = self.ids[0]
        return first in ("0", "1") and self.ids == _counted(int(first), len(self.ids))


def choose_ids(
    table: Table,
    columns: list[list[str]],
    labels: Set[str],
    wanted: int | str | None,
    sites: list[str],
) -> tuple[int | None, list[str]]:
    """The position of the id column, and each row's id as the graph would spell it."""
    if wanted == "row" and wanted not in map(str.casefold, table.names):
        table.reading.assumed.append("rows matched to the nodes in their order")
        return None, _in_order(labels, len(columns[0]), table)
    positions = range(len(columns)) if wanted is None else [table.find(wanted, "ids")]
    candidates = [_candidate(table, at, columns[at], labels, sites) for at in positions]
    if not any(each.matches for each in candidates):
        shown = next((c for c in candidates if is_id_name(c.words)), candidates[0])
        raise no_match(table, shown.position, shown.ids[0], labels, CHOOSE)
    chosen = candidates[0] if wanted is not None else _evident(candidates, len(labels), table)
    if wanted is None and chosen.is_numeric:
        _check_for_chance(chosen, labels, table)
    table.reading.assumed.append(f"ids from column {table.shown(chosen.position)}")
    return chosen.position, chosen.ids


def no_match(table: Table, column: int, first: str, labels: Set[str], advice: str) -> InputError:
    """The refusal of a column of ids, of which this is the `first`."""
    return table.fault(
        f"its ids match no node of the graph. Column {table.shown(column)} has {first!r:.60} on "
        f"{table.place(table.top.body[0].line)}, and the graph has labels such as "
        f"{min(labels)!r:.60}. {advice}"
    )


def _counted(first: int, count: int) -> list[str]:
    return list(map(str, range(first, first + count)))


def _in_order(labels: Set[str], rows: int, table: Table) -> list[str]:
    """`v2` comes before `v10`. Numbers may skip the nodes that have no edges."""
    for ids in (_counted(first, rows) for first in (0, 1)):
        if {ids[0], ids[-1]} <= labels <= set(ids):
            return ids
    if rows != len(labels):
        raise table.fault(
            f"it has {rows:,} rows for {len(labels):,} nodes, so they cannot be matched in "
            "order. Give it a header, and then one row for each node."
        )
    return sorted(sorted(labels), key=lambda label: re.sub(r"\d+", lambda n: n[0].zfill(30), label))


def respell(ids: list[str], labels: Set[str]) -> list[str]:
    """As the graph would spell them: a spreadsheet or pandas may have made 7.0 of 7."""
    respelt = {cell: label for cell in set(ids) - labels if (label := _spelt(cell)) != cell}
    return [respelt.get(cell, cell) for cell in ids] if respelt else ids


def _spelt(cell: str) -> str:
    return whole[1] if (whole := _WHOLE_FLOAT.fullmatch(cell)) else cell.strip()


def _candidate(
    table: Table, at: int, ids: list[str], labels: Set[str], sites: list[str]
) -> _Candidate:
    distinct = set(ids := respell(ids, labels))
    if sites and labels.isdisjoint(distinct):
        ids = [cell and f"{_spelt(site)}:{cell}" for site, cell in zip(sites, ids, strict=True)]
        distinct = set(ids)
    found, repeats = distinct & labels, len(ids) - len(distinct)
    is_numeric = all(label.rpartition(":")[2].isdecimal() for label in found)
    words = words_of(table.names[at]) if at < len(table.names) else ""
    return _Candidate(at, words, ids, len(found), is_numeric, repeats)


def _evident(candidates: list[_Candidate], nodes: int, table: Table) -> _Candidate:
    """The header outranks the match: an id column with a fault must not lose to a row number."""
    best = max(each.matches for each in candidates)
    matching = [each for each in candidates if 2 * each.matches >= best]
    usable = [
        each
        for each in matching
        if is_id_name(each.words) or not (each.is_numeric and _NEVER_IDS.search(each.words))
    ]
    pool = [each for each in usable if _CERTAIN_NAME.fullmatch(each.words)]
    if not pool:
        pool = [each for each in usable if not _ROW_NUMBER_NAME.fullmatch(each.words)] or usable
        sound = [each for each in pool if each.matches == nodes and not each.repeats] or pool
        sound = [each for each in sound if is_id_name(each.words)] or sound
        # A match of numbers may be chance, where another column could well be the ids.
        rivals = [each for each in candidates if _CERTAIN_NAME.fullmatch(each.words)]
        if sound and sound[0].counts_rows:
            rivals += [each for each in pool if each.repeats < 2 and each is not sound[0]]
            if not is_id_name(sound[0].words):
                rivals += [each for each in candidates if is_id_name(each.words)]
        pool = sound + rivals if sound and sound[0].is_numeric else sound
    if pool and all(each.ids == pool[0].ids for each in pool):
        return pool[0]
    shown = list({each.position: each for each in pool + matching}.values())[:10]
    counts = ", ".join(f"column {table.shown(c.position)} matches {c.matches:,}" for c in shown)
    raise table.undecided(
        f"cannot tell which column holds the ids: of the graph's {nodes:,} nodes, {counts}. "
        + CHOOSE
    )


def _check_for_chance(chosen: _Candidate, labels: Set[str], table: Table) -> None:
    name = table.shown(chosen.position)
    numbers = [int(cell) for cell in chosen.ids if re.fullmatch("[0-9]{1,18}", cell)]
    for shift in (-1, 1):
        if chosen.matches < len(labels) and labels <= {str(number + shift) for number in numbers}:
            raise table.undecided(
                f"the ids in column {name} seem to be off by one: they count from {min(numbers)}, "
                f"and the graph's nodes from {min(map(int, labels))}. {CHOOSE}"
            )
    are_small = max(numbers, default=0) <= 10 * len(numbers)  # Others do not match by chance.
    is_plain = is_person_name(chosen.words) or not (chosen.position and are_small)
    if not (is_plain or (chosen.counts_rows and chosen.matches == len(labels))):
        table.reading.warnings.append(
            f"column {name} was taken for the ids, only because its numbers match nodes. {CHOOSE}"
        )
