"""A log of who took up what and when, read against a graph."""

import hashlib
import json
import logging
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.graph.names import is_missing
from im_cli.sources.options import LogOptions
from im_cli.sources.readers.assemble import warned
from im_cli.sources.readers.log_columns import choose_columns
from im_cli.sources.readers.node_files import TableKind, open_table, with_nodes
from im_cli.sources.readers.node_ids import no_match, respell
from im_cli.sources.reading import Reading
from im_cli.sources.tables.rows import Row
from im_cli.sources.tables.table import Table
from im_cli.sources.tables.times import Times, day_and_hour, is_never, note_dates, read_times
from im_cli.wording import count

_LOG = TableKind("log", ("adoptions", "log", "events"), "", "it lists no adoptions.")
_MANY_STRANGERS = 0.1  # Of the graph's nodes.

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Log:
    """The arrays are by adoption, in the order of item, then time. Items are numbered as they
    began, so nothing depends on the order of the rows."""

    name: str
    people: list[str]  # Labels.
    adopters: Nodes  # Positions in `people`.
    items: Nodes
    times: Floats
    until: float
    unit: str | None  # Of dates, which count days or months since 1970.

    @property
    def item_count(self) -> int:
        return int(self.items[-1]) + 1

    def nodes_in(self, graph: Graph) -> Nodes:
        return np.array(list(map(graph.labels.node, self.people)), np.int32)[self.adopters]

    @cached_property
    def digest(self) -> str:
        sha = hashlib.sha256(json.dumps([self.people, self.until]).encode())
        for array in (self.adopters, self.items, self.times):
            sha.update(array.tobytes())
        return sha.hexdigest()


def read_log(graph: Graph, given: Path | Any, options: LogOptions) -> tuple[Graph, Log]:
    """From a file or a DataFrame. The graph gains the adopters whom it lacked."""
    known = set(graph.labels.texts())
    table = open_table(given, _LOG, known)
    reading, rows, at = table.reading, list(table.rows()), choose_columns(table, known, options)
    for row in rows:
        table.check_width(row, table.width, is_full=False)
    ids = respell([row.cell(at.node) for row in rows], known)
    if known.isdisjoint(ids):
        advice = "Name the column of nodes with node_column (--node-column)."
        raise no_match(table, at.node, ids[0], known, advice)
    cells = [row.cell(at.time) for row in rows]
    if at.hour is not None:
        cells = [
            day_and_hour(cell, row.cell(at.hour)) for cell, row in zip(cells, rows, strict=True)
        ]
    times = _read_column(table, rows, cells, options.date_order)
    until = _until(table, times, options.until)
    first: dict[tuple[str, str], float] = {}
    never, late, blank = 0, 0, []
    for row, label, cell in zip(rows, ids, cells, strict=True):
        item = "all" if at.item is None else row.cell(at.item)
        if (time := times.values.get(cell)) is None:
            never += 1
        elif is_missing(item) or (is_missing(label) and label not in known):
            blank.append(row.line)
        elif time > until:
            late += 1
        else:
            first[item, label] = min(time, first.get((item, label), time))
    if blank:
        reading.warnings.append(
            f"skipped {count(len(blank), 'row')} without a node or an item, from "
            f"{table.place(blank[0])}."
        )
    left_out = {"without a time, so never": never, "after until": late}
    left_out["repeated"] = len(rows) - len(first) - never - late - len(blank)
    reading.assumed += [f"{count(rows, 'row')} {why}" for why, rows in left_out.items() if rows]
    found = _in_order(table, first, until, times.unit, late)
    strangers = [label for label in found.people if label not in known]
    _doubt_strangers(strangers, found, known, reading)
    _doubt_stand_in(found, times, reading)
    graph = with_nodes(graph, strangers, reading)
    sizes = f"{count(len(found.times), 'adoption')} of {count(found.item_count, 'item')}"
    log.info("%s: %s.", found.name, "; ".join([sizes, *reading.assumed]))
    return warned(graph, found.name, reading), found


def _doubt_strangers(strangers: list[str], found: Log, known: set[str], reading: Reading) -> None:
    unpadded = {label.lstrip("0") for label in known} if strangers else set()
    twins = [label for label in strangers if label.lstrip("0") in unpadded]
    if twins or len(strangers) > min(len(found.people) / 2, _MANY_STRANGERS * len(known)):
        example = f"{twins[0]!r:.60}, which differs by leading zeros" if twins else ""
        reading.warnings.append(
            f"{len(strangers):,} of its {len(found.people):,} adopters are no nodes of the graph, "
            f"such as {example or f'{strangers[0]!r:.60}'}. They join it without edges, and count "
            "in every share. Check that both files spell their ids alike."
        )


def _doubt_stand_in(found: Log, times: Times, reading: Reading) -> None:
    """Surveys write 0 or 9999 for never."""
    distinct, counts = np.unique(found.times, return_counts=True)
    for end, others in ((0, distinct[1:]), (-1, distinct[:-1])):
        is_far = len(others) > 2 and np.abs(others - distinct[end]).min() > 2 * np.ptp(others)
        if is_far and counts[end] > 1:
            cell = next(cell for cell, time in times.values.items() if time == distinct[end])
            reading.warnings.append(
                f"{counts[end]:,} adoptions have the time '{cell:.60}', far from all others. "
                "If that means never, leave it blank."
            )


def _read_column(table: Table, rows: list[Row], cells: list[str], order: str | None) -> Times:
    def fault(text: str, cell: str) -> InputError:
        return table.fault(text, rows[cells.index(cell)].line)

    if not (texts := [cell for cell in dict.fromkeys(cells) if not is_never(cell)]):
        raise table.fault("it lists no adoptions: it has no times.")
    times = read_times(texts, order, table.decimal_marks[0], fault)
    note_dates(times, table.reading, in_unit=True)
    return times


def _until(table: Table, times: Times, given: float | str | None) -> float:
    if given is None:
        return max(times.values.values())
    text = str(given).strip().removesuffix(".0")
    return times.end_of(text, lambda why, _: table.fault(f"until (--until): {why}"))


def _in_order(
    table: Table, first: dict[tuple[str, str], float], until: float, unit: str | None, late: int
) -> Log:
    so_far = " up to until" * bool(late)
    if not first:
        raise table.fault(f"it lists no adoptions{so_far}.")
    starts: dict[str, float] = {}
    for (item, _), time in first.items():
        starts[item] = min(time, starts.get(item, time))
    if all(time == starts[item] for (item, _), time in first.items()):
        whose = "its adoptions" if len({*starts.values()}) == 1 else "the adoptions of each item"
        raise table.fault(
            f"all {whose}{so_far} have one time, so it cannot show who followed whom. "
            f"It was read with {'; '.join(table.reading.assumed)}."
        )
    people = sorted({label for _, label in first})
    person_of = {label: at for at, label in enumerate(people)}
    number_of = {item: at for at, item in enumerate(sorted(sorted(starts), key=starts.__getitem__))}
    items = np.array([number_of[item] for item, _ in first], np.int32)
    adopters = np.array([person_of[label] for _, label in first], np.int32)
    order = np.lexsort((adopters, times := np.array(list(first.values())), items))
    name = Path(table.reading.name).name
    return Log(name, people, adopters[order], items[order], times[order], until, unit)
