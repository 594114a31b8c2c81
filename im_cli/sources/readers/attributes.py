"""In formats with attributes: what names a node, what describes it, and what weighs an edge."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.graph.names import plain
from im_cli.sources.files.limits import MOST_ATTRIBUTES, check_memory
from im_cli.sources.readers.contacts import with_times
from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.ties import warn_of_negatives, where_flag
from im_cli.sources.reading import Reading
from im_cli.sources.tables.cells import cell_text, is_undirected, to_number
from im_cli.sources.tables.names import WEIGHT_NAMES, names_a_moment

Record = Mapping[Any, Any]  # The attributes of one node or edge.
Records = Mapping[str, Record]  # Of nodes, by id.
Names = Mapping[str, str | None]

TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_NO_DEFAULTS: Record = {}
# The rarest columns of nodes are dropped once blanks and defaults fill more cells than this.
_MOST_UNSTATED_CELLS, _FEWEST_ATTRIBUTES = 5_000_000, 30
_SERIAL = re.compile(r"[nv]?[0-9]+(?:::n[0-9]+)*")  # yEd's n0::n1 lies within n0.
_TIE_NAMES = ("sign", "weight", "value")
_RELATION_NAMES = ("relation", "relationship", "interaction", "layer", "kind", "type")


def with_nodes(
    edges: Edges, nodes: Records, labels: Names, reading: Reading, defaults: Record = _NO_DEFAULTS
) -> Edges:
    """Labels replace serial ids if each node has its own: two nodes are never merged."""
    ids = list(map(str, edges.labels))
    edges.attributes |= node_columns([nodes.get(node, {}) for node in ids], reading, defaults)
    if labels and (undeclared := [node for node in ids if node not in labels]):
        reading.warnings.append(
            f"its edges name nodes that it does not declare: {len(undeclared):,}, "
            f"such as '{undeclared[0]}'. They were added."
        )
    names = [labels.get(node) or node for node in ids]
    if names == ids:
        return edges
    if len(set(names)) < len(names):
        reading.assumed.append("nodes named by id, as their labels repeat")
    elif not all(map(_SERIAL.fullmatch, ids)):
        reading.assumed.append("nodes named by id")
    else:
        reading.assumed.append("nodes named by label")
        edges.labels = names
    return edges


def unless_numbers(labels: Names) -> Names:
    """A second numbering is no better than the first."""
    numbers = all(label is None or label.isdecimal() for label in labels.values())
    return dict.fromkeys(labels) if numbers else labels


def whole(text: str) -> str:
    """Escapes may spell a character as two UTF-16 halves, or leave one half alone."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def node_columns(
    nodes: Sequence[Record], reading: Reading, defaults: Record = _NO_DEFAULTS
) -> dict[str, list[str | None]]:
    """The nodes' plain values, as text. Lists and nested records make no column."""
    keys, room = _keys(nodes, defaults), sum(map(len, nodes)) + _MOST_UNSTATED_CELLS
    most = min(max(room // max(len(nodes), 1), _FEWEST_ATTRIBUTES), MOST_ATTRIBUTES)
    if len(keys) > most:
        reading.assumed.append(f"kept the {most:,} commonest attributes of its nodes")
    # Each node gets its own copy of a default when the graph is stored.
    row_bytes = sum(6 * len(ascii(defaults.get(key, ""))) + 4 for key in keys[:most])
    check_memory(len(nodes) * row_bytes, "its nodes' attributes", reading)
    columns = {key: [defaults.get(key) or None] * len(nodes) for key in keys[:most]}
    for at, node in enumerate(nodes):
        for key in filter(columns.__contains__, node):
            columns[key][at] = whole(cell_text(_plain_value(node[key]))) or None
    return {whole(str(key)): cells for key, cells in columns.items() if any(cells)}


def with_edge_records(
    edges: Edges,
    records: Sequence[Record],
    reading: Reading,
    missing_weight: float = np.nan,
    defaults: Record = _NO_DEFAULTS,
) -> Edges:
    """The edges with their weights, their times and the attributes that may choose among them."""

    def column(key: Any) -> list[Any]:
        default = defaults.get(key, missing_weight if key == "weight" else None)
        return [_plain_value(record.get(key, default)) for record in records]

    def numbers(key: Any, missing: float = np.nan) -> Floats:
        default = to_number(defaults.get(key, missing))
        return np.array([to_number(record.get(key, default)) for record in records], np.float64)

    keys = _keys(records, defaults)
    tie, relation = _first_named(keys, _TIE_NAMES), _first_named(keys, _RELATION_NAMES)
    asked = {condition.column.casefold() for condition in reading.options.conditions}
    wanted = [key for key in keys if str(key).casefold() in asked]
    if len(wanted) < len(asked):  # For the message that says which there are.
        wanted += keys[:20] + ([] if np.isnan(missing_weight) else ["weight"])
    edges = replace(edges, details={str(key): column(key) for key in wanted}, weights=None)
    if relation is not None:
        kinds = edges.details[str(relation)] = column(relation)
        if any(is_undirected(kind) is None for kind in set(map(cell_text, kinds)) - {""}):
            edges.relation = str(relation)
    if tie is not None:
        _warn_of_weak_ties(numbers(tie), str(tie), reading)
    if reading.weighted:
        key = _weight_key(keys, bool(records), not np.isnan(missing_weight), reading)
        is_usual = key is None or plain(str(key)) == "weight"
        edges.weights = numbers(key, missing_weight if is_usual else np.nan)
    times = [key for key in keys if names_a_moment(str(key))]
    edges.has_times = bool(times)
    if reading.timed and records:
        key = _time_key(keys, times, reading)
        return with_times(edges, column(key), reading, reading.fault)
    return edges


def with_values(edges: Edges, values: Floats, reading: Reading) -> Edges:
    """The edges of a format that gives each of them one number."""
    _warn_of_weak_ties(values, "weight", reading)
    weights = values if reading.weighted else None
    return replace(edges, weights=weights, details=edges.details | {"weight": values})


def warn_of_no_weights(reading: Reading) -> None:
    """Where a missing weight is 1, a file without any weights makes every edge certain."""
    if reading.weighted and reading.options.repeats != "sum":
        reading.warnings.append("no edge states a weight, so each has the format's default of 1.")


def _keys(records: Sequence[Record], defaults: Record) -> list[Any]:
    """The most often stated first."""
    stated = Counter(key for each in records for key in each)
    return list(dict(stated.most_common()) | dict(defaults))


def _plain_value(value: Any) -> Any:
    return None if isinstance(value, list | dict | set | np.ndarray) else value


def _first_named(keys: list[Any], names: Sequence[str]) -> Any:
    by_name = {plain(str(key)): key for key in sorted(keys, key=str)[::-1]}
    return next((by_name[name] for name in names if name in by_name), None)


def _warn_of_weak_ties(ties: Floats, column: str, reading: Reading) -> None:
    """An edge that is declared stays one, whatever it weighs. As a probability, 0 does no harm."""
    asked = {condition.column.casefold() for condition in reading.options.conditions}
    if reading.weighted or column.casefold() in asked:
        return
    warn_of_negatives(ties, column, reading)
    if 0 < (zeros := int((ties == 0).sum())) < len(ties):
        reading.warnings.append(
            f"{zeros:,} of its {len(ties):,} edges have a {column} of 0, and were read like the "
            f"rest. To drop them, set where ({where_flag(f'{column}!=0')})."
        )


def _time_key(keys: list[Any], likely: list[Any], reading: Reading) -> Any:
    if (wanted := reading.options.time_column) is not None:
        likely = [key for key in keys if plain(str(key)) == plain(str(wanted))][:1]
    if len(likely) != 1:
        known = f" Their attributes are: {', '.join(sorted(map(str, keys[:20])))}." * bool(keys)
        lack = f"the edges have no '{wanted or 'time'}'"
        raise reading.fault(
            "the model asks for a time for each contact, and "
            f"{'several attributes may hold it' if likely else lack}.{known} "
            "Name one with time_column (--time-column)."
        )
    reading.assumed.append(f"times from '{likely[0]}'")
    return likely[0]


def _weight_key(keys: list[Any], has_edges: bool, has_default: bool, reading: Reading) -> Any:
    """The one attribute that was named or that is usual. None if the edges can do without."""
    wanted = reading.options.weight_column
    key = next((key for key in keys if wanted is not None and str(key) == str(wanted)), None)
    if key is None:
        key = _first_named(keys, WEIGHT_NAMES if wanted is None else [plain(str(wanted))])
    if key is not None:
        reading.assumed.append(f"weights from '{key}'")
    elif has_default and wanted in (None, "weight"):
        warn_of_no_weights(reading)
    elif has_edges and (wanted is not None or reading.options.repeats != "sum"):
        known = ", ".join(sorted(map(str, keys[:20])))
        raise reading.fault(
            f"the model asks for weights, and the edges have no '{wanted or 'weight'}'."
            f"{f' Their attributes are: {known}.' if keys else ''} "
            "Name one with weight_column (--weight-column)."
        )
    return key
