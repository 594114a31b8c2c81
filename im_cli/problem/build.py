"""From options that name columns and nodes to a problem on a graph."""

import logging
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from im_cli.errors import InputError, did_you_mean
from im_cli.graph.attributes import (
    NO_GROUP,
    categories,
    column_named,
    flags,
    numbers,
    texts_of,
    with_names,
)
from im_cli.graph.graph import Floats, Graph, Nodes
from im_cli.graph.labels import Labels
from im_cli.problem.columns import Gaps, column_or_condition
from im_cli.problem.limits import ROUNDING
from im_cli.problem.objective import objective_of
from im_cli.problem.options import NodeList, ProblemOptions
from im_cli.problem.problem import Problem
from im_cli.problem.scenarios import Scenarios
from im_cli.registry import canonical
from im_cli.runtime.doubts import warn
from im_cli.runtime.files import expand_home, is_file
from im_cli.sources.node_lists import read_node_list, split_labels
from im_cli.sources.options import Condition
from im_cli.spread.audience import Audience
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.model import Model
from im_cli.wording import amount, some

# Of a cost or a value other than 0. Sums of their squares then stay far within a float's range.
_SMALLEST, _LARGEST = 1e-15, 1e15
_PRICE_WORDS = re.compile("cost|fee|price|pay|rate|charge|wage|salary|[$€£]", re.IGNORECASE)
_COLUMNS_NAMED = 5

log = logging.getLogger(__name__)


def with_table(graph: Graph, options: ProblemOptions, frame: Any = None) -> Graph:
    """The graph with the node table of the options, or with a DataFrame in its place, and with
    its names."""
    table = options.node_table if frame is None else frame
    if table is None:
        for key in ("id_column", "node_sheet"):
            if getattr(options, key) is not None:
                raise InputError(f"{key} names a part of the node table. Give node_table too.")
    else:
        from im_cli.sources.node_table import with_node_table

        graph = with_node_table(graph, table, options.id_column, options.node_sheet)
    return with_names(graph, options.label)


def models_of(model: Model, options: ProblemOptions) -> list[Model]:
    """Those of the scenarios, or else the one. Each must `join` the graph."""
    listed = options.scenarios
    return list(dict.fromkeys(each.model for each in listed)) if listed else [model]


def build_problem(
    graph: Graph,
    model: Model,
    options: ProblemOptions,
    confidence: float = 0.99,
    kind: Callable[..., Problem] = Problem,
) -> Problem:
    """`graph` has its node table and its logs already."""
    required = nodes_named(graph, options.require, "require")
    gaps = Gaps(graph)
    audience = Audience(
        values=_values(graph, options.value, gaps),
        acceptance=_acceptance(graph, options.acceptance, gaps),
        **_groups(graph, options.groups, gaps),
    )
    costs = _costs(graph, options.cost, gaps)
    eligible = _eligible(graph, options, required, gaps)
    immune = _immune(graph, options.immune, gaps)
    for node in np.intersect1d(required, immune)[:1]:
        raise InputError(f"The node '{graph.labels[node]}' is both required and immune.")
    gaps.report()
    for name, value in zip(audience.group_names, audience.group_values, strict=True):
        if not value:
            log.warning("The group '%s' has no value to reach, and so no share.", name)
    total = audience.total(graph.node_count)
    reach = options.value_to_reach(total)
    if reach is not None and reach > total * (1 + ROUNDING):
        raise InputError(f"reach is {amount(reach)}, and all nodes are worth only {amount(total)}.")
    scenarios = None
    if listed := options.scenarios:
        scenarios = Scenarios(graph, listed, tuple(s.on(graph).without(immune) for s in listed))
    problem = kind(
        scenarios.diffusions[0] if scenarios else Diffusion.of(graph, model).without(immune),
        options.k,
        options.max_hop,
        audience,
        costs=costs,
        budget=options.budget,
        required=required,
        eligible=eligible,
        reach=reach and reach * (1 - ROUNDING),
        gain=objective_of(dict(options, reach=None)),
        confidence=confidence,
        scenarios=scenarios,
    )
    if options.budget is not None and options.cost is None:
        warn(_missing_cost_warning(graph, problem.noun))
    return problem


def nodes_named(graph: Graph, given: str | Iterable[Any] | None, key: str | None = None) -> Nodes:
    """In the order given. A text is labels between commas, or @FILE. `key` starts any message."""
    nodes: dict[int, None] = {}
    name = None
    try:
        names = _list_labels(given, graph.labels) if isinstance(given, str) else given
        for name in () if names is None else names:
            if (node := graph.labels.node_of(name)) in nodes:
                raise InputError(
                    f"The {'node' if key else 'seed'} '{name}' is given more than once."
                )
            nodes[node] = None
    except InputError as error:
        ids = [label for label, own in graph.names().items() if own == str(name) != label]
        hint = f" Give ids, not names: {name} is {some(ids)}." * bool(ids)
        raise InputError(f"{key}: {error}{hint}" if key else f"{error}{hint}") from None
    return np.array(list(nodes), np.int32)


def _list_labels(text: str, labels: Labels) -> list[str]:
    """A label may begin with @ too, as handles do."""
    names = split_labels(text, lambda label: labels.find(label) is not None)
    if text.startswith("@") and any(labels.find(name) is None for name in names):
        path = expand_home(text[1:])
        if is_file(path) or (len(names) == 1 and Path(text).suffix):
            return read_node_list(path)
    return names


def _means_built_in(graph: Graph, name: str, word: str) -> bool:
    if canonical(name) != word:
        return False
    if column := column_named(graph, name):
        log.warning("Using the nodes' own column '%s', not the built-in `%s`.", column, word)
    return column is None


def _costs(graph: Graph, name: str | None, gaps: Gaps) -> Floats | None:
    if name is None:
        return None
    if _means_built_in(graph, name, "degree"):
        return np.asarray(graph.out_degree + 1.0)
    return gaps.bar(name, _amounts(graph, name))


def _missing_cost_warning(graph: Graph, noun: str) -> str:
    """The columns whose names suggest a price, or else all that could be one."""
    usable = []
    for name in graph.attributes:
        with suppress(InputError):
            if not np.isin(np.nan_to_num(numbers(graph, name, gaps=True)), (0, 1)).all():
                usable.append(name)
    likely = list(filter(_PRICE_WORDS.search, usable)) or usable
    columns = " or ".join(f"'{name}'" for name in likely[:_COLUMNS_NAMED])
    return (
        f"There is a budget but no cost, so every {noun} costs 1. To price them, give --cost "
        f"(cost) a column of {f'the nodes, such as {columns}' if likely else 'a node table'}."
    )


def _amounts(graph: Graph, column: str) -> Floats:
    found = numbers(graph, column, gaps=True)
    for node in np.flatnonzero((found > _LARGEST) | ((found > 0) & (found < _SMALLEST)))[:1]:
        raise InputError(
            f"In the column '{column}', node '{graph.labels[node]}' has {found[node]:g}. A cost or "
            f"a value is 0, or from {_SMALLEST:g} to {_LARGEST:g}. Use another unit."
        )
    return found


def _values(graph: Graph, name: str | None, gaps: Gaps) -> Floats | None:
    if name is None:
        return None
    values = column_or_condition(graph, name, _amounts)
    if not (values > 0).any():
        raise InputError(f"By '{name}', no node has any value.")
    gaps.note(name, np.isnan(values), "taken as a value of 0")
    return np.nan_to_num(values)


def _acceptance(graph: Graph, given: float | str | None, gaps: Gaps) -> Floats | None:
    if not isinstance(given, str):
        return None if given in (None, 1) else np.full(graph.node_count, given)
    chances = gaps.bar(given, numbers(graph, given, gaps=True))
    if chances[node := int(chances.argmax())] > 1:
        raise InputError(
            f"In the column '{given}', node '{graph.labels[node]}' has {amount(chances[node])}. "
            "A chance of acceptance is at most 1, or 100%."
        )
    return chances


def _groups(graph: Graph, name: str | None, gaps: Gaps) -> dict[str, Any]:
    if name is None:
        return {}
    if _means_built_in(graph, name, "communities"):
        from im_cli.graph.communities import communities

        groups = communities(graph)
        names = [str(number + 1) for number in range(groups.max() + 1)]
    else:
        names, groups = categories(graph, name)
        gaps.note(
            name,
            np.array([not text for text in texts_of(graph, name)]),
            f"put in the group {NO_GROUP}",
        )
    return {"groups": groups, "group_names": tuple(names)}


def names_a_column(graph: Graph, given: NodeList) -> bool:
    """Whether a text that could list nodes is a column, or a condition on one, instead."""
    if not isinstance(given, str) or graph.labels.find(given) is not None:
        return False
    with suppress(ValueError):
        given = given if column_named(graph, given) else Condition.parse(given).column
    return column_named(graph, given, by_number=False) is not None


def _immune(graph: Graph, given: NodeList, gaps: Gaps) -> Nodes:
    if isinstance(given, str) and names_a_column(graph, given):
        marks = column_or_condition(graph, given, partial(flags, gaps=True))
        gaps.note(given, np.isnan(marks), "taken as not immune")
        return np.flatnonzero(marks > 0).astype(np.int32)
    if isinstance(given, str) and column_named(graph, given, by_number=False):
        warn(f"immune: '{given}' is read as the node. For the column, write '{given}=yes'.")
    try:
        return nodes_named(graph, given, "immune")
    except InputError as error:
        if not isinstance(given, str) or not given.isidentifier():
            raise
        known = graph.attributes
        hint = did_you_mean(given, known) if known else " A column needs --node-table."
        raise InputError(f"{error} Nor do the nodes have such a column.{hint}") from None


def _eligible(
    graph: Graph, options: ProblemOptions, required: Nodes, gaps: Gaps
) -> NDArray[np.bool_] | None:
    excluded = nodes_named(graph, options.exclude, "exclude")
    if options.eligible is None and not len(excluded) and not gaps.barred.any():
        return None
    eligible = np.ones(graph.node_count, bool)
    if (given := options.eligible) is not None:
        eligible = gaps.bar(given, column_or_condition(graph, given, partial(flags, gaps=True))) > 0
    eligible[excluded] = eligible[gaps.barred] = False
    for node in required[~eligible[required]][:1]:
        why = "excluded" if node in excluded else f"not eligible by '{given}'"
        if gaps.barred[node]:
            why = "not eligible, as its cost, eligibility or acceptance is unknown"
        raise InputError(f"The node '{graph.labels[node]}' is both required and {why}.")
    return eligible
