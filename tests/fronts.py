"""Fronts by brute force, with no code of the package's."""

import itertools
from collections import defaultdict

import pytest

SIGNS = defaultdict(lambda: 1, size=-1, cost=-1)


def key_of(point):
    return tuple(sorted(map(int, point.seeds)))


def measured(seeds, spread, cost=None, worst_group=None):
    gains = {"spread": spread, "value": spread, "worst_group": worst_group}
    return gains | {"size": len(seeds), "cost": len(seeds) if cost is None else cost}


def assert_none_is_dominated(points, names):
    merits = [[SIGNS[name] * getattr(point, name) for name in names] for point in points]
    for one, other in itertools.permutations(merits, 2):
        assert any(a > b for a, b in zip(one, other, strict=True))


def assert_is_the_front(front, truth, slack):
    """`truth` has the measures of every allowed seed set. Gains may be off by a share `slack` of
    the highest: each set is matched by a point, and each point is scored as it deserves."""
    names = front.objectives
    assert_none_is_dominated(front.points, names)
    gains = [name for name in names if SIGNS[name] > 0]
    room = {name: slack * max(row[name] for row in truth.values()) + slack / 10 for name in gains}
    found = [truth[key_of(point)] for point in front.points]  # Fails for seeds not allowed.
    for point, row in zip(front.points, found, strict=True):
        for name in {*names, "size", "cost"}:
            assert getattr(point, name) == pytest.approx(row[name], abs=room.get(name, 1e-9))
    for seeds, row in truth.items():
        assert any(
            all(SIGNS[name] * (own[name] - row[name]) >= -room.get(name, 1e-9) for name in names)
            for own in found
        ), seeds
