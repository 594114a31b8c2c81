"""Edges that each have a time become a graph's contacts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from im_cli.errors import InputError
from im_cli.graph.contacts import Contacts, TimeUnit
from im_cli.graph.graph import Floats, Graph
from im_cli.graph.labels import Labels
from im_cli.sources.readers.edges import Edges
from im_cli.sources.readers.weights import normalize
from im_cli.sources.reading import Reading
from im_cli.sources.tables.cells import cell_text
from im_cli.sources.tables.columns import EPOCH_SECONDS
from im_cli.sources.tables.times import as_date, is_never, note_dates, read_times, time_in_words
from im_cli.wording import count

_TRIED_AS_DATES = 200  # Numbers, which may be dates in bare figures.
_LARGEST_EXACT, _LARGEST = 2.0**53, 1e100
_MANY_REPEATS, _FEWEST_REPEATS = 0.1, 3  # A share of the rows, and a number.

Fault = Callable[[str, int | None], InputError]  # A refusal's text, and its line.


def with_times(
    edges: Edges, cells: Any, reading: Reading, fault: Fault, decimal: str = ""
) -> Edges:
    """`cells` has a text, a number or a date for each edge."""

    def refuse(row: int, text: str) -> InputError:
        return fault(text if edges.line(row) else f"{edges.describe(row)}: {text}", edges.line(row))

    def read(cells: Any) -> tuple[Floats, TimeUnit]:
        texts = list(map(cell_text, cells))
        for text in dict.fromkeys(texts):
            if is_never(text):
                raise refuse(texts.index(text), "it has no time. Give it one, or delete the row.")
        order, distinct = reading.options.date_order, list(dict.fromkeys(texts))
        found = read_times(distinct, order, decimal, lambda why, c: refuse(texts.index(c), why))
        values = found.values
        if found.unit:
            values = {text: as_date(time, found.unit).timestamp() for text, time in values.items()}
        if len(cells) == len(edges.sources):
            note_dates(found, reading)
        return np.fromiter(map(values.__getitem__, texts), float), "dates" if found.unit else None

    if not len(cells):
        return replace(edges, times=np.zeros(0))
    are_numbers = isinstance(cells, np.ndarray) and (np.abs(cells, dtype=float) <= _LARGEST).all()
    if are_numbers and len(cells) > _TRIED_AS_DATES and not read(cells[:_TRIED_AS_DATES])[1]:
        times, unit = cells.astype(float), cast(TimeUnit, None)
    else:
        times, unit = read(cells)
    if not unit and EPOCH_SECONDS[0] <= times.min() and times.max() <= EPOCH_SECONDS[1]:
        reading.assumed.append("times taken for seconds since 1970, and shown in UTC")
        unit = "seconds"
    elif np.abs(times).max() > _LARGEST_EXACT:
        reading.assumed.append("times told apart to 15 digits")
    return replace(edges, times=times, time_unit=unit)


def with_contacts(graph: Graph, edges: Edges, reading: Reading) -> Graph:
    """`graph` was made of these edges. Their repeats are no longer dropped."""
    if edges.times is None:
        raise reading.fault(
            "the model asks for a time for each contact, and its edges have none. Give a table "
            "with a row for each contact: who, whom and when. If the edges have an attribute for "
            "the time, name it with time_column (--time-column)."
        )
    if not graph.edge_count:
        raise reading.fault("it holds no contact between two nodes.")
    nodes, rows = Labels.ordered(edges.labels)[1], edges.sources != edges.targets
    tails, heads, times = nodes[edges.sources[rows]], nodes[edges.targets[rows]], edges.times[rows]
    weights = None if edges.weights is None else edges.weights[rows]
    if reading.options.reverse:
        tails, heads = heads, tails
    if not graph.directed:
        _warn_of_mirrored_rows(tails, heads, times, reading)
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        times, weights = np.tile(times, 2), None if weights is None else np.tile(weights, 2)
    contacts = Contacts.of(tails, heads, times, weights, edges.time_unit)
    if contacts.weights is not None:
        weights = normalize(contacts.weights, graph.indices[contacts.arcs], reading.options)
        contacts = replace(contacts, weights=weights)
    if len(contacts.times) == 1:
        reading.warnings.append("all its contacts have one time, so no two of them form a chain.")
    return replace(graph, contacts=contacts, duplicates_dropped=0)


def mention_times(graph: Graph, edges: Edges, reading: Reading) -> None:
    """Of a graph that was read without them."""
    repeats = graph.duplicates_dropped - reading.glance.get("reverse_rows", 0)
    advice = "to follow them, set --model contacts"
    if reading.options.time_column is not None:
        reading.warnings.append(f"its times are not used, as the model does not ask; {advice}.")
    elif edges.has_times and repeats >= max(_MANY_REPEATS * len(edges.sources), _FEWEST_REPEATS):
        reading.assumed.append(f"times ignored ({advice})")


def contacts_in_words(graph: Graph) -> str:
    found = cast(Contacts, graph.contacts)
    first, last = (time_in_words(time, found.unit) for time in found.times[[0, -1]].tolist())
    return f"{count(graph.contact_count, 'contact')} from {first} to {last}"


def _warn_of_mirrored_rows(tails: Any, heads: Any, times: Floats, reading: Reading) -> None:
    """A row and its mirror image get hashes that cancel out, which spares a sort."""
    marks = np.random.default_rng(0).bit_generator.random_raw(max(tails.max(), heads.max()) + 1)
    ends = marks[tails], marks[heads]
    if not ((ends[0] - ends[1]) * (ends[0] ^ ends[1] ^ times.byteswap().view(np.uint64))).sum():
        reading.warnings.append(
            "every contact is listed both ways, so each counts as two chances. If they are one, "
            "read it with --directed."
        )
