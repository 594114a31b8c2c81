"""A tighter bound on the worst group's share, for groups so small that one seed is more than
enough. `docs/certificate.md` derives it."""

from typing import Any

import numpy as np

from im_cli.graph.graph import Floats
from im_cli.problem.problem import Problem
from im_cli.runtime.jit import kernel
from im_cli.scoring.knapsack import knapsack
from im_cli.spread.sketch.index import Sketch

_MOST_CELLS = 2**20  # Nodes times groups. Beyond it groups are large, and the cap would not bind.
_STEPS = 300
_STRIDES = (0.3, 0.005)


def capped_bound(
    sketch: Sketch, problem: Problem, weights: Any, mixture: Floats, bound: float
) -> float:
    """Lower `bound` by crediting no seed with more of a group than lifts it to that bound.

    `weights` are a relaxation's, by set, and `mixture` its mixture of the groups.
    """
    nodes, groups, candidates = len(sketch.alone), sketch.group_count, problem.candidates
    if nodes * groups > _MOST_CELLS:
        return bound
    values, constants = np.zeros((nodes, groups)), np.zeros(groups)
    values[np.arange(nodes), sketch.node_groups] = sketch.alone
    _by_group(sketch, weights, values, constants)
    constants += values[problem.required].sum(axis=0)
    for stride in np.geomspace(*_STRIDES, _STEPS):
        capped = np.minimum(values, np.maximum(bound - constants, 0))
        packed, chosen, parts = knapsack((capped @ mixture)[candidates], candidates, problem.limits)
        bound = min(bound, float(constants @ mixture) + packed)
        if not bound:
            break
        served = constants + parts @ capped[chosen]
        mixture = mixture * np.exp(stride * np.maximum(1 - served / bound, -4))
        mixture /= mixture.sum()
    return bound


@kernel
def _by_group(sketch: Any, weights: Any, values: Any, constants: Any) -> None:
    for one in range(len(weights)):
        group, whole = sketch.set_groups[one], sketch.scale * sketch.copies[one]
        constants[group] += whole * (1.0 - weights[one])
        for member in range(sketch.set_offsets[one], sketch.set_offsets[one + 1]):
            values[sketch.members[member], group] += whole * weights[one]
