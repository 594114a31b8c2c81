"""An answer's three tables, column by column: for the files and for DataFrames alike."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from im_cli.graph.graph import Column, Graph
from im_cli.runtime.tables import csv_of_columns
from im_cli.scoring.answer import Answer

Table = dict[str, Sequence[Any]]  # None is an empty cell.
Naming = Callable[[Iterable[int]], list[Any]]

# Only what a number gives back: `007` and an id of twenty digits are text.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")


def node_columns(graph: Graph, nodes: Iterable[int], names: Naming) -> Table:
    """What every table of nodes begins with."""
    table: Table = {"node": names(nodes)}
    if graph.name_column:
        table["label"] = [graph.name_of(node) or None for node in nodes]
    return table


def seed_table(answer: Answer, names: Naming) -> Table:
    return {
        **node_columns(answer.problem.graph, answer.seeds, names),
        "gain": tidy(answer.gains.tolist()),
        "credit": tidy(answer.arrivals.credit.tolist()),
        "cost": answer.problem.node_costs[answer.seeds].tolist(),
    }


def node_table(answer: Answer, names: Naming) -> Table:
    graph, found, clock = answer.problem.graph, answer.arrivals, answer.problem.diffusion.clock
    seeds = [*names(answer.seeds), None]
    table: Table = {
        **node_columns(graph, range(graph.node_count), names),
        "chance": found.chance.tolist(),
        clock.name: [None if time != time else clock.cell(time) for time in found.time.tolist()],
        "reached_by": [seeds[position] for position in found.reached_by.tolist()],
    }
    return table | own_columns(graph, taken=set(table))


def step_table(answer: Answer) -> Table:
    new, clock = answer.arrivals.new_by_time, answer.problem.diffusion.clock
    when, amounts = list(map(clock.cell, new)), new.values()
    return {clock.name: when, "new": tidy(amounts), "total": tidy(accumulate(amounts))}


def as_csv(table: Table) -> str:
    return csv_of_columns(table, table.values())


def tidy(numbers: Iterable[float], digits: int = 12) -> list[float]:
    """Without the noise of many additions."""
    return [float(f"{number:.{digits}g}") for number in numbers]


def own_columns(graph: Graph, taken: set[str]) -> Table:
    """One that has the name of one of ours becomes `chance_1`, say."""
    columns: Table = {}
    for name, cells in graph.attributes.items():
        if name == graph.name_column == "label":
            continue
        free, number = name, 0
        while free in taken or (number and free in graph.attributes):
            number += 1
            free = f"{name}_{number}"
        columns[free] = _convert_numbers(cells)
    return columns


def _convert_numbers(cells: Sequence[str | None]) -> Sequence[Any]:
    """Numbers, if all of the column are plainly so."""
    texts = {cell for cell in cells if cell}
    has_points = Column.marks_of(cells)[0] == "."
    for pattern, kind in [(_WHOLE, int), (_DECIMAL, float)][: 1 + has_points]:
        # Without any point, `1e5` is likelier a code than a number.
        if all(map(pattern.fullmatch, texts)) and (kind is int or any("." in t for t in texts)):
            return [kind(cell) if cell else None for cell in cells]
    return [cell or None for cell in cells]
