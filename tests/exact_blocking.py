"""What every plan leaves of an outbreak on a tiny graph, by enumeration and without any kernel."""

import itertools
from types import SimpleNamespace

import networkx as nx
import numpy as np
from exact import epidemic_outcomes, worlds
from exact_thresholds import steps_of
from helpers import graph_of

from im_cli.spread.models import models


def reach_chances(graph, model, max_hop=None):
    """A function from the sources and the blocked nodes to each node's chance of being reached."""
    count, model = graph.node_count, models.build(model)
    arcs = list(zip(graph.arc_sources().tolist(), graph.indices.tolist(), strict=True))

    def in_worlds(sources, blocked):
        reached = np.zeros((len(masses), count), bool)
        reached[:, sources] = True
        for _ in range(max_hop or count):
            before = reached.copy()
            for column, (tail, head) in enumerate(arcs):
                if head not in blocked:
                    reached[:, head] |= before[:, tail] & live[:, column]
        return masses @ reached

    def on_what_is_left(sources, blocked):
        """Both models have the file's weights here, so the other arcs stay as they were."""
        weights = graph.weights * ~np.isin(graph.indices, blocked)
        left, chances = graph_of(arcs, count, weights=weights), np.zeros(count)
        if model.name == "sir":
            outcomes = epidemic_outcomes(SimpleNamespace(graph=left, model=model), sources, max_hop)
        else:
            outcomes = {tuple(steps_of(left, model.threshold, sources, max_hop)): 1}
        for nodes, chance in outcomes.items():
            chances[list(nodes)] += chance
        return chances

    if model.name in ("sir", "threshold"):
        return on_what_is_left
    masses, kept = zip(*worlds(SimpleNamespace(graph=graph, model=model)), strict=True)
    masses, live = np.array(masses), np.array([[arc in each for arc in arcs] for each in kept])
    return in_worlds


class TinyOutbreak:
    """A seeded problem of blocking. In the `twins`, all ways to the valuable nodes lead through
    either of two nodes that are worth little, beside decoys that each save more alone."""

    def __init__(self, seed, model, twins=False):
        rng = self._rng = np.random.default_rng(seed)
        count = 7 if twins or model != "sir" else 5
        arcs, weights, values = self._twins() if twins else self._any(count)
        if model in ("lt", "threshold"):
            heads = [head for _, head in arcs]
            weights = (
                np.floor(20 * weights / np.maximum(np.bincount(heads, weights), 1)[heads]) / 20
            )
        self.graph, self.asked = graph_of(arcs, count, weights=weights), {"model": model}
        self.asked |= {"p": "weights"} if model != "wc" else {}
        self.asked |= {"threshold": 0.3} if model == "threshold" else {}
        self.sources = [0] if twins else [[0], [0, 1], []][rng.integers(3)]
        self.values, self.costs = values, rng.integers(5, size=count)
        self.network = nx.empty_graph(count, nx.DiGraph)
        self.network.add_weighted_edges_from((*a, w) for a, w in zip(arcs, weights, strict=True))
        for node in self.network:
            self.network.nodes[node].update(worth=self.values[node], fee=self.costs[node])
        spec = {"name": model} | {k: v for k, v in self.asked.items() if k != "model"}
        self.asked |= {"k": 2} if twins else self._limits(count)
        self.asked |= {"value": "worth", "sources": self.sources or None}
        self._chances = reach_chances(self.graph, spec, self.asked.get("max_hop"))
        self.before = self.left(())

    def _any(self, count):
        rng, pairs = self._rng, list(itertools.permutations(range(count), 2))
        arcs = [pairs[at] for at in rng.choice(len(pairs), count + 2, replace=False)]
        arcs = list(dict.fromkeys([(0, 2), (0, 3), *arcs]))[:10]
        weights = np.where(rng.random(len(arcs)) < 0.2, 1, rng.uniform(0.1, 1, len(arcs)))
        values = rng.choice([0, 1, 1, 2, 10], count) if rng.random() < 0.5 else np.ones(count)
        return arcs, weights, values + (np.arange(count) == 2)

    def _twins(self):
        """Node 3 leads to 4, but 3 and 4 may not be blocked."""
        arcs = [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4), (0, 5), (0, 6)]
        self.barred = [3, 4]
        values = np.array([1, 0, self._rng.integers(2), 10, 10, 4, 4])
        return arcs, self._rng.uniform(0.93, 1, len(arcs)), values

    def _limits(self, count):
        rng, asked = self._rng, {}
        if rng.random() < 0.4:
            asked |= {"cost": "fee", "budget": int(rng.integers(4, 8))}
        if not asked or rng.random() < 0.3:
            asked["k"] = int(rng.integers(1, 4))
        for key, node in ("require", 3), ("exclude", 2), ("immune", count - 1):
            if rng.random() < 0.2:
                asked[key] = [node]
        return asked | ({"max_hop": int(rng.integers(1, 4))} if rng.random() < 0.3 else {})

    @property
    def keywords(self):
        return self.asked | ({"exclude": self.barred} if hasattr(self, "barred") else {})

    def left(self, plan):
        """The value that is reached."""
        blocked, count = [*plan, *self.asked.get("immune", [])], len(self.values)
        if self.sources:
            return self._chances(self.sources, blocked) @ self.values
        starts = (node for node in range(count) if node not in blocked)
        return sum(self._chances([node], blocked) @ self.values for node in starts) / count

    def savings(self):
        """By allowed plan."""
        asked = self.keywords
        barred = {*self.sources, *asked.get("exclude", []), *asked.get("immune", [])}
        pool = sorted(set(self.network) - barred)
        return {
            plan: self.before - self.left(plan)
            for size in range(asked.get("k", len(pool)) + 1)
            for plan in itertools.combinations(pool, size)
            if set(asked.get("require", [])) <= set(plan)
            and self.costs[list(plan)].sum() <= asked.get("budget", np.inf)
        }
