"""Which columns of an edge list are the ends: those that the options name, else those that the
header names, else the first pair with the best evidence. In doubt, each likely pair is returned."""

import re
from enum import IntEnum
from itertools import combinations
from typing import NamedTuple

from im_cli.graph.names import is_missing, plain, position_of
from im_cli.sources.readers.shapes.declared import declared_shape
from im_cli.sources.tables.columns import (
    Holds,
    Profile,
    closeness,
    describe,
    is_in_order,
    overlap,
    shared,
)
from im_cli.sources.tables.header import usual_width
from im_cli.sources.tables.names import (
    NEVER_ENDS,
    RELATION_NAMES,
    TIME_NAMES,
    are_sides,
    are_twins,
    named_ends,
)
from im_cli.sources.tables.table import Table

_SUPERIOR = re.compile(
    "(?:manager|reportsto|supervisor|boss|infector|sourcecase|referrer).*|.+edby(?:id)?"
)
_AKIN, _UNRELATED = 0.45, 0.2  # Overlaps.
_MORE, _FAR_MORE = 1.2, 1.5  # Ratios of those.
_MOST_COMPARED = 24
_LARGEST_RATING = 10
_FEW_ROWS = 10

Pair = tuple[Profile, Profile]


class Evidence(IntEnum):
    NONE = 0  # They hold different kinds of thing, or describe two earlier columns.
    DOUBTFUL = 1  # One looks like row numbers, times or a relation.
    ALIKE = 2
    SHARED = 3  # The same nodes occur in both.
    NAMES = 4  # Such as node1 and node2.


class Ends(NamedTuple):
    source: int
    targets: list[int]
    is_named: bool = False
    is_guess: bool = False  # Nothing speaks for it but its place.
    may_name_nobody: bool = False


def likely_ends(table: Table) -> list[Ends]:
    wanted, asked = table.reading.options.source_column, table.reading.options.target_column
    source = None if wanted is None else table.find(wanted, "source")
    if isinstance(asked, str) and position_of(asked, table.names, table.width) is None:
        asked = tuple(name.strip() for name in asked.split(","))
    elif asked is not None:
        asked = asked if isinstance(asked, tuple) else (asked,)
    targets = table.find_all(asked or (), "target")
    are_several = len(targets) > 1 or any("*" in str(name) for name in asked or ())
    if source is None and are_several:
        source = _who_names(table, targets)
    if source is not None and targets:
        if not (targets := [target for target in targets if target != source]):
            raise table.fault("the source and the target cannot be the same column.")
        pair = [column for column in table.columns if column.position in (source, *targets)]
        has_gaps = are_several or (len(pair) == 2 and _is_chart(*pair))
        return [Ends(source, targets, is_named=True, may_name_nobody=has_gaps)]
    found = []
    for ends in _unaided(table, targets[0] if targets else source):
        one, (other,) = ends[:2]
        if source is not None:
            one, other = source, one if other == source else other
        elif targets:
            one, other = other if one == targets[0] else one, targets[0]
        found.append(ends._replace(source=one, targets=[other]))
    return found


def _who_names(table: Table, targets: list[int]) -> int:
    """The source that the header names, else the column that holds most of the targets."""
    if (named := _named(table)) and named[0] not in targets:
        return named[0]
    asked = [column for column in table.columns if column.position in targets]
    others = [column for column in _possible_ends(table, None) if column not in asked]
    best = max(others, key=lambda one: closeness(one, asked), default=None)
    return best.position if best else 0


def _unaided(table: Table, chosen: int | None) -> list[Ends]:
    """`chosen` is one of each pair."""
    if named := _named(table):
        return [Ends(named[0], [named[1]], is_named=True)]
    columns = _possible_ends(table, chosen)
    pairs = [p for p in combinations(columns, 2) if chosen in (None, p[0].position, p[1].position)]
    if len(chart := [pair for pair in pairs if _is_chart(*pair)]) == 1:
        return [Ends(chart[0][0].position, [chart[0][1].position], may_name_nobody=True)]
    if table.width == 2 or not pairs:
        return [Ends(0, [1], is_guess=table.width > 2)]
    found = []
    for one, other in _likely_pairs(pairs, columns):
        rest = [c for c in columns if c not in (one, other) and c.holds is Holds.WORDS]
        # A table of nodes has a row for each, and several columns that describe it.
        may_list_nodes = len(columns) > 2 and one.is_key and len(one.cells) > _FEW_ROWS
        is_alone = (one, other) == pairs[0] and not ((rest or may_list_nodes) and table.names)
        is_borne_out = is_alone or overlap(one, other) >= _UNRELATED or _are_twins(one, other)
        if other.key[-1:] == "2" and other.key[:-1] + "3" in map(plain, table.names):
            is_borne_out = False  # Two of several answers.
        if are_sides(other.key, one.key):
            one, other = other, one
        found.append(Ends(one.position, [other.position], is_guess=not is_borne_out))
    return found


def _named(table: Table) -> tuple[int, int] | None:
    if not (ends := named_ends(table.names)):
        return (0, 1) if declared_shape(table) == "edge_list" else None
    dates = {column.position for column in table.columns if column.holds is Holds.DATES}
    return None if table.width > 3 and set(ends) <= dates else ends


def _possible_ends(table: Table, chosen: int | None) -> list[Profile]:
    one, other = table.columns[:2]
    dotted_ids = one.holds is other.holds is Holds.FRACTIONS and shared(one, other)
    never = NEVER_ENDS if table.names else ()
    # Without a header, a cell that few rows have is a slip and no column.
    width = table.width if table.names else max(usual_width(table.sample), 2)
    named = table.reading.options.within, table.reading.options.time_column
    taken = [position_of(wanted or 0, table.names, table.width) for wanted in named]
    found: list[Profile] = []
    for column in table.columns[:width]:
        is_dotted = dotted_ids and column.position < 2
        has_ids = column.holds in (Holds.INTEGERS, Holds.WORDS) or is_dotted
        is_copy = found[1:] and any(column.cells == earlier.cells for earlier in found)
        is_ruled_out = is_copy or column.key in never or column.position in taken
        if column.position == chosen or (has_ids and not is_ruled_out):
            found.append(column)
    return found[:_MOST_COMPARED]


def _is_chart(one: Profile, other: Profile) -> bool:
    """One column names other rows, as in a staff list, or a list of cases and who infected each."""
    person, superior = (one, other) if _SUPERIOR.fullmatch(other.key) else (other, one)
    if not (person.is_key and _SUPERIOR.fullmatch(superior.key)) or superior.is_binary:
        return False
    named = {name for name in superior.counts if not is_missing(name)}
    return len(named) > 1 and 2 * len(named & person.counts.keys()) > len(named)


def _are_twins(one: Profile, other: Profile) -> bool:
    return are_twins(one.key, other.key) or are_sides(other.key, one.key)


def _likely_pairs(pairs: list[Pair], columns: list[Profile]) -> list[Pair]:
    """The first of the pairs with the best evidence, and any rival that it does not rule out."""
    first = pairs[0]
    evidence = {pair: _evidence(*pair, columns) for pair in pairs}
    if evidence[first]:
        pairs = [p for p in pairs if evidence[p] is Evidence.NAMES or not _adds_a_weight(p, first)]
    best = max(pairs, key=evidence.__getitem__)
    closest = max(pairs, key=lambda pair: overlap(*pair) * bool(evidence[pair]))
    lead = overlap(*closest) / max(overlap(*best), _UNRELATED / _FAR_MORE) * bool(evidence[closest])
    if evidence[best] < Evidence.SHARED:
        is_ruled_out = closest is first or overlap(*best) < _UNRELATED / 2
        return [best] if lead < _FAR_MORE else [closest] if is_ruled_out else [best, closest]
    # Counts and ages share small numbers with ids, but less than the ends do with each other.
    may_be_chance = evidence[closest] is evidence[best] and best[0].holds is Holds.INTEGERS
    if evidence[best] is Evidence.NAMES or not may_be_chance or is_in_order(*best) or lead < _MORE:
        return [best]
    return [best, closest] if lead < _FAR_MORE else [closest]


def _adds_a_weight(pair: Pair, first: Pair) -> bool:
    """Weights and ratings lie among the ids by chance."""
    one, other = pair
    if other.holds is not Holds.INTEGERS or other in first:
        return False
    if one is first[0]:
        is_counter = first[1].is_row_numbers and first[1].rises and overlap(*pair) >= _AKIN
        return not (is_counter or _is_something_else(first[1], one)) or other.rises
    is_small = other.is_few or other.numbers.max() <= _LARGEST_RATING
    return is_small and overlap(*pair) < max(overlap(*first), _AKIN)


def _evidence(one: Profile, other: Profile, columns: list[Profile]) -> Evidence:
    earlier = [column for column in columns if column.position < one.position]
    if any(describe((one, other), ends) for ends in combinations(earlier[:4], 2)):
        return Evidence.NONE
    if _are_twins(one, other):
        return Evidence.NAMES
    if one.holds is not other.holds or _has_time_or_kind(one, other):
        return Evidence.NONE
    if is_in_order(one, other):
        return Evidence.SHARED
    if _is_something_else(one, other) or _is_something_else(other, one):
        return Evidence.DOUBTFUL
    is_akin = overlap(one, other) >= _AKIN or (one.holds is Holds.WORDS and shared(one, other))
    is_narrow = one.is_few and other.is_few and other.position > one.position + 1
    return Evidence.SHARED if is_akin and not is_narrow else Evidence.ALIKE


def _has_time_or_kind(one: Profile, other: Profile) -> bool:
    is_named = not {one.key, other.key}.isdisjoint((*TIME_NAMES, *RELATION_NAMES))
    return is_named or one.is_clock != other.is_clock


def _is_something_else(column: Profile, partner: Profile) -> bool:
    """Whether, beside this partner, it looks like row numbers, times, a rating or a relation."""
    if column.is_row_numbers and column.rises and column.position < partner.position:
        return True
    if overlap(column, partner) >= _AKIN:
        return False
    if column.rises and column.numbers.max() > 2 * partner.numbers.max(initial=0):
        return True
    repeats = len(set(zip(column.cells, partner.cells, strict=True))) < len(column.cells)
    is_word = column.holds is Holds.WORDS and column.position > partner.position
    return column.is_few and (repeats or is_word)
