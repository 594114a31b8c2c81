"""Contacts in time order by the letter: one coin a row, and every world of a tiny log."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd

import im_cli
from im_cli.spread.diffusion import Diffusion
from im_cli.spread.models import models


class Log(NamedTuple):
    rows: list  # Source, target, time and chance.
    directed: bool
    duration: float | None = None
    max_hop: int | None = None

    @classmethod
    def random(cls, seed, rows=11, nodes=6, times=5, **options):
        """With ties in time and repeats. Odd seeds have a chance for each row, some 0 or 1."""
        rng = np.random.default_rng(seed)
        ring = [(node, (node + 1) % nodes) for node in range(nodes)]
        ends = ring + [rng.choice(nodes, 2, False).tolist() for _ in range(rows - nodes - 2)]
        chances = rng.choice([0, 0.2, 0.5, 0.8, 1], rows) if seed % 2 else np.full(rows, 0.55)
        when = rng.integers(times, size=rows).tolist()
        listed = zip(ends + ends[-2:], when, chances.tolist(), strict=True)
        return cls([(*pair, time, p) for pair, time, p in listed], seed % 4 < 2, **options)

    @property
    def nodes(self):
        return range(1 + max(max(row[:2]) for row in self.rows))

    @property
    def keywords(self):
        chances = {row[3] for row in self.rows}
        p = "weights" if len(chances) > 1 else chances.pop()
        return {"model": "contacts", "p": p, "duration": self.duration, "max_hop": self.max_hop}

    def graph(self):
        frame = pd.DataFrame(self.rows, columns=["source", "target", "time", "p"])
        weighted = self.keywords["p"] == "weights"
        return im_cli.load_graph(frame, weighted=weighted, timed=True, directed=self.directed)

    def diffusion(self):
        spec = {"name": "contacts", "p": self.keywords["p"], "duration": self.duration}
        return Diffusion.of(self.graph(), models.build(spec))

    def worlds(self):
        """Each with its chance, as the live rows."""
        sides = [[(p, w) for p, w in [(r[3], [r]), (1 - r[3], [])] if p] for r in self.rows]
        for world in itertools.product(*sides):
            yield math.prod(p for p, _ in world), [row for _, rows in world for row in rows]

    def arrivals(self, live, seeds, blocked=()):
        """When each is reached."""
        first = {n: min(row[2] for row in self.rows if n in row[:2]) for n in seeds}
        reached = {node: first[node] - 1e-6 for node in seeds if node not in blocked}
        hops = dict.fromkeys(reached, 0)
        for time in sorted({row[2] for row in live}):
            pairs = [row[:2] for row in live if row[2] == time]
            pairs += [] if self.directed else [pair[::-1] for pair in pairs]
            before = dict(hops)
            for tail, head in pairs:
                if tail not in before or head in blocked or before[tail] == self.max_hop:
                    continue
                if time - reached[tail] <= (self.duration or math.inf):
                    reached.setdefault(head, time)
                    hops[head] = min(hops.get(head, math.inf), before[tail] + 1)
        return {node: round(time) for node, time in reached.items()}

    def chances(self, seeds, blocked=()):
        found = np.zeros(len(self.nodes))
        for chance, live in self.worlds():
            found[list(self.arrivals(live, seeds, blocked))] += chance
        return found

    def spread(self, seeds, blocked=()):
        return self.chances(seeds, blocked).sum()
