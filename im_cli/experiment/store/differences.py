"""How two conditions differ, key by key, for messages that refuse to mix them."""

import json
from collections.abc import Iterator
from typing import Any

from im_cli.experiment.store.records import ConditionRecord, GraphRecord

# Where a graph comes from, how often it is run and what its nodes are called decide no result.
NO_IDENTITY = {"graph", "runs", "label"}


def differences(old: ConditionRecord, new: ConditionRecord) -> dict[str, str]:
    """For each dotted key that differs, `old -> new`."""
    found = {}
    if old.graph.fingerprint != new.graph.fingerprint:
        found["graph"] = f"{_graph(old.graph)} -> {_graph(new.graph)}"
    ignored = dict.fromkeys(NO_IDENTITY)
    return found | dict(_changes((), old.settings | ignored, new.settings | ignored))


def describe_difference(old: ConditionRecord, new: ConditionRecord) -> str:
    lines = [f"  {key}: {change}" for key, change in differences(old, new).items()]
    return "\n".join(lines) or "  The content of a file that the config names has changed."


def _graph(graph: GraphRecord) -> str:
    kind = "directed" if graph.directed else "undirected"
    size = f"{graph.nodes:,} nodes, {graph.edges:,} edges"
    return f"{graph.name} ({size}, {kind}, fingerprint {graph.fingerprint[:8]})"


def _changes(keys: tuple[str, ...], old: Any, new: Any) -> Iterator[tuple[str, str]]:
    if isinstance(old, dict) and isinstance(new, dict):
        if old.get("name") != new.get("name"):
            yield ".".join(keys), f"{old.get('name')} -> {new.get('name')}"
            return
        for key in old:
            if key in new:  # An option on one side only came with another version of the program.
                yield from _changes((*keys, key), old[key], new[key])
    elif old != new:
        yield ".".join(keys), " -> ".join(json.dumps(v, ensure_ascii=False) for v in (old, new))
