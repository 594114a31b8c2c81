"""The shape with one edge a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from shlex import quote

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.graph.names import SPREADSHEET_ERRORS, is_missing, plain
from im_cli.sources.readers import ties
from im_cli.sources.readers.contacts import with_times
from im_cli.sources.readers.edges import Edges, two_sided
from im_cli.sources.readers.shapes import doubts
from im_cli.sources.readers.shapes.candidate import Candidate, Fit
from im_cli.sources.readers.shapes.cells import fillers, split_lists, unify_numbers
from im_cli.sources.readers.shapes.edge_rows import edges_of_rows
from im_cli.sources.readers.shapes.ends import Ends, likely_ends
from im_cli.sources.readers.shapes.non_ties import lists_every_pair, numbers_in, without_non_ties
from im_cli.sources.readers.shapes.roles import find_roles, settle_direction
from im_cli.sources.readers.shapes.sites import refuse_merged_sites, within
from im_cli.sources.tables.cells import cell_text, to_number
from im_cli.sources.tables.columns import shared
from im_cli.sources.tables.names import named_ends
from im_cli.sources.tables.rows import Field
from im_cli.sources.tables.table import Table
from im_cli.sources.tables.times import day_and_hour
from im_cli.wording import some

_CHOOSE = "source_column and target_column (--source-column, --target-column)"
_AGAINST_THE_FLOW = re.compile(
    r"follower(?:id)? .*|.* (?:infect|referr|recruit|invit)(?:edby|[eo]r).*"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")


def edge_lists(table: Table) -> Iterator[Candidate]:
    asked = table.reading.options.shape
    found = likely_ends(table)
    # Adjacency lists may stand in one column, with a list in each cell.
    are_lists = asked == "adjacency_lists" and (found[0].targets[1:] or table.has_list_cells)
    is_own = asked == "two_mode_list" or are_lists
    for ends in found[:1] if _lists_nodes(table, found[0]) else found:
        source, (target, *_) = ends[:2]
        yield Candidate(
            asked if asked and is_own else "edge_list",
            Fit.DECLARED if ends.is_named else Fit.NONE if _are_cells(table, ends) else Fit.LIKELY,
            f"an edge list from column {table.shown(source)} to {table.shown(target)}",
            partial(_read, table, ends),
            f"--source-column {quote(table.name(source))} "
            f"--target-column {quote(table.name(target))}",
        )


def read_columns(table: Table, ends: Ends, relations: Sequence[str] = ()) -> Edges:
    """`relations` has one for each target column, if they differ."""
    reading, options, (source, targets) = table.reading, table.reading.options, ends[:2]
    roles = find_roles(table, source, targets)
    roles.weight = roles.weight if reading.weighted else None
    wanted = [c.column for c in options.conditions if not (relations and c.column == "relation")]
    tested = {name: _tested(table, name) for name in wanted}
    site = None if options.within is None else table.find(options.within, "site (within)")
    if site in (source, *targets):
        raise table.fault("within cannot be the source or a target column.")
    if _is_survey(table, ends):
        refuse_merged_sites(table, source, targets)
    if roles.relation in (*tested.values(), site):
        roles.relation = None
    fields = [roles.weight, roles.tie, roles.direction, roles.relation, site]
    fields += [*roles.dyadic, *roles.times]
    details = {table.name(field): field for field in fields if field is not None} | tested
    edges = edges_of_rows(table, [source, *targets], details)
    edges.relation = None if roles.relation is None else table.name(roles.relation)
    if relations:
        edges.relation = "relation"
        edges.details["relation"] = [*relations] * (len(edges.sources) // len(targets))
    if table.width > 2 or (source, targets) != (0, [1]):
        shown = some(list(map(table.shown, targets)), 20)
        if isinstance(roles.weight, int):
            shown += f", weights from {table.shown(roles.weight)}"
        if roles.times:
            shown += f", times from {' and '.join(map(table.shown, roles.times))}"
        reading.assumed.append(f"edges from column {table.shown(source)} to {shown}")
    used = [source, *targets, site, roles.weight, *roles.times, *tested.values()]
    is_census = bool(roles.dyadic) and lists_every_pair(edges)
    if options.conditions:  # As if the other rows had been deleted.
        edges = ties.select(edges, reading)
        edges = edges.with_only(np.union1d(edges.sources, edges.targets))
    edges = _one_node_a_cell(edges, table, ends, site)
    if roles.direction is not None and settle_direction(edges, table.name(roles.direction), table):
        used.append(roles.direction)
    if reading.weighted:
        edges.weights = _weights(edges, table, roles.weight)
    edges, deciding = without_non_ties(edges, table, roles, {*tested.values()}, is_census)
    table.note_ignored(used + deciding)
    edges.has_times = any(column not in used for column in roles.likely_times)
    return _with_times(edges, table, roles.times) if roles.times else edges


def _read(table: Table, ends: Ends) -> Edges:
    reading, columns = table.reading, (ends.source, ends.targets[0])
    names = [table.name(end) for end in columns] if table.names else ["", ""]
    _check_the_guess(table, ends, list(map(plain, names)))
    edges = read_columns(table, ends)
    if reading.options.shape == "two_mode_list":
        edges = two_sided(edges, names[0] or "left", names[1] or "right", reading)
        return replace(edges, undirected=True)
    doubts.warn_of_two_sides(edges, names, reading)
    return edges


def _is_survey(table: Table, ends: Ends) -> bool:
    """Several answers a row, where a log of messages has `from` and `to`."""
    return len(ends.targets) > 1 and not named_ends(table.names)


def _are_cells(table: Table, ends: Ends) -> bool:
    """Zeros and ones from the middle of a matrix."""
    is_large = table.width > 5 and len(table.sample) > 8
    return is_large and any(c.position in ends.targets and c.is_binary for c in table.columns)


def _tested(table: Table, wanted: str) -> Field:
    is_key = table.sample[0].attributes and not wanted.isdecimal()
    return wanted if is_key else table.find(wanted, "condition")


def _lists_nodes(table: Table, ends: Ends) -> bool:
    """A row for each id, and no two columns that name the same things."""
    first, options = table.columns[0], table.reading.options
    if ends.is_named or options.shape or options.source_column or options.target_column:
        return False
    has_ids = first.key in ("id", "ids", "node", "nodeid") and first.is_key and table.width > 2
    is_weak = ends.is_guess or ends.source == 0
    return has_ids and is_weak and not shared(*(table.columns[e] for e in (ends[0], *ends[1])))


def _check_the_guess(table: Table, ends: Ends, keys: list[str]) -> None:
    reading, options = table.reading, table.reading.options
    if options.source_column is not None or options.target_column is not None:
        return
    if keys == ["id", "label"] or _lists_nodes(table, ends):
        raise table.undecided(
            "it looks like a table of nodes, not of edges. If two of its columns are the ends of "
            f"edges, name them with {_CHOOSE}."
        )
    if _are_cells(table, ends) and not (ends.is_named or options.shape):
        raise table.undecided(
            "it looks like a matrix, but not all of its rows are a name and then numbers. Keep "
            f"one row and one column of names. If it lists edges, name their ends with {_CHOOSE}."
        )
    source, target = table.shown(ends.source), table.shown(ends.targets[0])
    if ends.is_guess:
        reading.warnings.append(
            f"the edges were taken to run from {source} to {target}. To be sure, set {_CHOOSE}."
        )
    if _AGAINST_THE_FLOW.fullmatch(" ".join(keys)) and not options.reverse:
        reading.warnings.append(
            f"the edges run from {source} to {target}. If influence runs the other way, set "
            "reverse (--reverse)."
        )
    copies = [c.position for c in table.columns if c.key in ("cc", "bcc") and c.counts]
    if copies and ends.targets[0] not in copies:
        every = ",".join(map(table.name, [*ends.targets, *copies]))
        reading.warnings.append(
            f"only column {target} was read as targets. To count the copies as ties too, set "
            f"target_column (--target-column {quote(every)})."
        )


def _one_node_a_cell(edges: Edges, table: Table, ends: Ends, site: int | None) -> Edges:
    reading = table.reading
    edges = unify_numbers(edges, ends.may_name_nobody, reading)
    if ends.may_name_nobody:
        labels = list(map(str, edges.labels))
        nobody = set(filter(is_missing, labels))
        if ends.targets[1:]:
            strangers = set(labels) - {labels[node] for node in np.unique(edges.sources)}
            rows = (list(map(row.cell, ends.targets)) for row in table.sample)
            nobody = fillers(strangers, rows, is_padded=_is_survey(table, ends))
        if shown := some(sorted(nobody - {""})):
            reading.assumed.append(f"{shown} read as nobody")
        edges = edges.renamed("" if label in nobody else label for label in labels)
    split = split_lists(edges, reading)
    edges, may_name_nobody = split, ends.may_name_nobody or split is not edges
    _refuse_faulty_ends(edges, table, ends, may_name_nobody)
    doubts.warn_of_stray_names(edges, table)
    doubts.warn_of_nobody(edges, [table.name(ends.source), table.name(ends.targets[0])], reading)
    if site is not None:
        edges = within(edges, table.name(site), reading)
    if isinstance(edges.labels, np.ndarray) or "" not in edges.labels:
        return edges
    blank = edges.labels.index("")
    edges = edges.take(np.flatnonzero((edges.sources != blank) & (edges.targets != blank)))
    return edges.with_only(np.delete(np.arange(len(edges.labels)), blank))


def _refuse_faulty_ends(edges: Edges, table: Table, ends: Ends, may_name_nobody: bool) -> None:
    """A row with neither end is no edge, and no fault."""
    labels = [] if isinstance(edges.labels, np.ndarray) else edges.labels
    is_chart = ends.may_name_nobody and not ends.targets[1:]  # Either end may be blank.
    for word in set(SPREADSHEET_ERRORS if is_chart else ["", *SPREADSHEET_ERRORS]).intersection(
        labels
    ):
        at_source, at_target = (end == labels.index(word) for end in (edges.sources, edges.targets))
        if word:
            faulty, text = at_source | at_target, f"has '{word}' in place of a node"
        else:
            faulty = at_source & ~at_target if may_name_nobody else at_source ^ at_target
            text = "lacks a source or a target"
        if faulty.any():
            row = int(faulty.argmax())
            column = table.name(ends.source if at_source[row] else ends.targets[0])
            line = edges.line(row)
            cells = next((each.cells for each in table.rows() if each.line == line), [])
            raise table.fault(
                f"'{some(cells, 8)}' {text}. Mend the row, or skip such rows with where "
                f"({ties.where_flag(f'{column}!={word}')}).{table.advice_on_gaps}",
                line,
            )


def _with_times(edges: Edges, table: Table, columns: list[int]) -> Edges:
    cells, *hours = (edges.details[table.name(column)] for column in columns)
    if hours:  # A contact without its hour has no time.
        pairs = zip(map(cell_text, cells), map(cell_text, hours[0]), strict=True)
        cells = [day_and_hour(day, hour) if hour else "" for day, hour in pairs]
    return with_times(edges, cells, table.reading, table.fault, table.decimal_marks[0])


def _weights(edges: Edges, table: Table, field: Field | None) -> Floats:
    if field is None:
        return np.full(len(edges.sources), np.nan)
    cells = edges.details[table.name(field)]
    commas = (
        [c for c in cells if isinstance(c, str) and "," in c] if isinstance(cells, list) else []
    )
    if commas and all(map(_THOUSANDS.fullmatch, commas)):
        raise table.fault(
            f"the weight {commas[0]} could be {to_number(commas[0])} or "
            f"{commas[0].replace(',', '')}. Save the weights with a decimal point and without "
            "thousands separators.",
            edges.line(cells.index(commas[0])),
        )
    return numbers_in(cells, to_number)
