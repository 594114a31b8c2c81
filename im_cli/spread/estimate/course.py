"""Whom an outbreak reaches, and when, without a plan and with it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from im_cli.graph.graph import NOBODY, Floats, Nodes
from im_cli.runtime.fast_random import Word
from im_cli.runtime.progress import advance
from im_cli.spread.audience import VALUE
from im_cli.spread.outbreak import Outbreak


class Course(NamedTuple):
    chance: Floats  # By node.
    new_by_time: dict[float, float]  # In ascending order, without the times that reach no one.
    values: Floats  # What each cascade reached.


def follow_outbreak(outbreak: Outbreak, plan: Nodes, count: int, key: Word) -> list[Course]:
    """`BEFORE` and `AFTER`, in the same cascades."""
    times = np.zeros((2, outbreak.diffusion.graph.node_count))
    clock, play = outbreak.diffusion.clock, outbreak.player([NOBODY, plan])
    new = Counter({clock.start: 0}), Counter({clock.start: 0})
    values: tuple[list[float], ...] = [], []
    for batch in outbreak.batches(count, key):
        for when, (offsets, nodes, steps, *_) in play(batch):
            advance("Following the cascades", len(values[0]) / count)
            np.add.at(times[when], nodes, 1.0)
            moments, counts = np.unique(clock.read(nodes, steps), return_counts=True)
            new[when].update(dict(zip(moments.tolist(), counts.tolist(), strict=True)))
            values[when].extend(outbreak.simulation.audience.measure(offsets, nodes)[:, VALUE])
    return [
        Course(own / count, {at: by_time[at] / count for at in sorted(by_time)}, np.array(worth))
        for own, by_time, worth in zip(times, new, values, strict=True)
    ]
