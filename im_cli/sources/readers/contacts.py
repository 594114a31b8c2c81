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
_YEAR_3000 = {"days": 376_200, "months": 12_360}
_MIRRORED, _TRIED_AS_MIRRORED = 0.75, 2000  # A share of the rows, and a number.
_MANY_REPEATS, _FEWEST_REPEATS = 0.1, 3  # A share of the rows, and a number.

Fault = Callable[[str, int | None], InputError]  # A refusal's text, and its line.


def with_times(
    edges: Edges, cells: Any, reading: Reading, fault: Fault, decimal: str = ""
) -> Edges:
    """`cells` has a text, a number or a date for each edge."""

    def refuse(row: int, text: str) -> InputError:
        return fault(text if edges.line(row) else f"edge {row + 1:,}: {text}", edges.line(row))

    def read(cells: Any) -> tuple[Floats, TimeUnit]:
        texts = list(map(cell_text, cells))
        for text in dict.fromkeys(texts):
            if is_never(text):
                raise refuse(texts.index(text), "it has no time. Give it one, or delete the row.")
        order, distinct = reading.options.date_order, list(dict.fromkeys(texts))
        found = read_times(distinct, order, decimal, lambda why, c: refuse(texts.index(c), why))
        values = found.values
        if found.unit:
            if values[last := max(values, key=values.__getitem__)] > _YEAR_3000[found.unit]:
                raise refuse(texts.index(last), f"'{last:.60}' is no real time. Mend the row.")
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
    elif not unit and (row := _stray_among_unix_times(times)) is not None:
        where = f" on line {line}" if (line := edges.line(row)) else ""
        reading.warnings.append(
            f"the time {times[row]:.15g}{where} is far from the others, which look like seconds "
            "since 1970. If it stands for no time or has another unit, mend it."
        )
    return replace(edges, times=times, time_unit=unit)


def _stray_among_unix_times(times: Floats) -> int | None:
    """Such as 0 for none, or milliseconds."""
    are_seconds = (EPOCH_SECONDS[0] <= times) & (times <= EPOCH_SECONDS[1])
    are_far = (times < 1e4) | (times > 1000 * EPOCH_SECONDS[0])
    return int(are_far.argmax()) if are_seconds.any() and (are_seconds | are_far).all() else None


def with_contacts(graph: Graph, edges: Edges, reading: Reading) -> Graph:
    """`graph` was made of these edges. Their repeats are no longer dropped."""
    if edges.times is None:
        raise reading.fault(
            "the model asks for a time for each contact, and its edges have none. Give a table "
            "with a row for each contact: who, whom and when."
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
        reading.warnings.append(f"its times are not used by this model; {advice}.")
    elif edges.has_times and repeats >= max(_MANY_REPEATS * len(edges.sources), _FEWEST_REPEATS):
        reading.assumed.append(f"times ignored ({advice})")


def contacts_in_words(graph: Graph) -> str:
    found = cast(Contacts, graph.contacts)
    first, last = (time_in_words(time, found.unit) for time in found.times[[0, -1]].tolist())
    return f"{count(graph.contact_count, 'contact')} from {first} to {last}"


def _warn_of_mirrored_rows(tails: Any, heads: Any, times: Floats, reading: Reading) -> None:
    """A row is known by a hash of its ends and its time."""
    marks = np.random.PCG64(0).random_raw((2, max(tails.max(), heads.max()) + 1))
    some = slice(None, None, len(tails) // _TRIED_AS_MIRRORED + 1)
    rows = np.sort(marks[0][tails] ^ marks[1][heads] ^ times.view(np.uint64))
    mirrored = marks[0][heads[some]] ^ marks[1][tails[some]] ^ times[some].view(np.uint64)
    if np.mean(rows.take(rows.searchsorted(mirrored), mode="clip") == mirrored) >= _MIRRORED:
        reading.warnings.append(
            "most contacts are listed both ways, and so count as two chances. If they are one, "
            "read it with --directed."
        )
