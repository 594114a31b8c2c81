"""NSGA-II and the baselines' prefixes, with a fitness that is exact."""

import numpy as np
import pytest
from campaigns import campaign
from exact import all_spreads, diffusion_of
from fronts import SIGNS
from searches import SMALL

from im_cli.api.arguments import Question
from im_cli.errors import InputError
from im_cli.problem.problem import Problem
from im_cli.problem.tradeoff import Tradeoff
from im_cli.search import parts
from im_cli.search.context import Search
from im_cli.search.method import Method

SPREAD_AND_SIZE = Tradeoff(Problem(diffusion_of(SMALL), 4), ("spread", "size"))


def searched(tradeoff=SPREAD_AND_SIZE, algorithm=None, **settings):
    few = {"name": "nsga2", "population_size": 12, "generations": 6, "patience": None}
    method = Method.parse({"algorithm": algorithm or few, **settings})
    method.prepare_front(tradeoff)
    return method.search_front(tradeoff, np.random.default_rng(0))


@pytest.mark.parametrize(
    "names",
    [
        ("value", "size"),
        ("value", "cost"),
        ("value", "worst_group"),
        ("value", "size", "cost"),
        ("value", "cost", "worst_group"),
    ],
    ids="-".join,
)
def test_it_finds_exactly_the_true_front_and_tries_only_allowed_seeds(names, monkeypatch):
    aims = ["fair"] if "worst_group" in names else ["k", "budget", "both", "both"]
    for seed in range(12):
        case = campaign(seed, aims, at_most_k="size" in names or "cost" in names)
        problem = Question.of(case.keywords | {"fair": False}).problem(case.graph)

        def truth(chosen, case=case, required=problem.required):
            seeds = tuple(sorted([*required, *chosen]))
            return case.truth[seeds] | {"size": len(seeds)}

        def evaluate(search, sets):
            return np.array(
                [truth(s)["worst_group" if search.problem.gain.by_group else "value"] for s in sets]
            )

        def merits(row):
            return tuple(round(SIGNS[name] * row[name], 9) for name in names)

        monkeypatch.setattr(Search, "evaluate", evaluate)
        algorithm = {"name": "nsga2", "population_size": 30, "generations": 30, "patience": None}
        found = searched(Tradeoff.of(problem, names), algorithm)
        every = {merits(row | {"size": len(seeds)}) for seeds, row in case.truth.items()}
        best = {a for a in every if not any(b != a and min(np.subtract(b, a)) >= 0 for b in every)}
        assert sorted(merits(truth(chosen)) for chosen in found.seeds) == sorted(best), seed


@pytest.mark.parametrize(
    "part",
    [{"initializer": name} for name in ("degree", "degree_random", "community_degree", "greedy")]
    + [{"mutations": [name]} for name in parts.mutations.parts if "embeddings" not in name],
    ids=str,
)
def test_the_papers_parts_serve_it_within_a_filter(part):
    found = searched(filter={"name": "min_degree", "degree": 1}, **part)
    assert all(len(set(seeds)) == len(seeds) <= 4 for seeds in found.seeds)
    assert {node for seeds in found.seeds for node in seeds} <= set(range(6))
    alone = all_spreads(diffusion_of(SMALL), 1, max_hop=3)
    assert list(max(alone, key=alone.get)) in found.seeds
    volumes = [row["best"] for row in found.history]
    assert volumes == sorted(volumes) and found.fitness == volumes[-1]


def test_a_smart_individual_enters_at_every_length():
    start = {"name": "nsga2", "population_size": 8, "generations": 0}
    found = searched(algorithm=start, initializer="degree", spread="two_hop")
    assert sorted(found.seeds)[:3] == [[0], [0, 1], [0, 1, 2]]


def test_several_mutations_share_the_children():
    found = searched(mutations=["global_random", "best_swap"])
    uses = [[row["uses_global_random"], row["uses_best_swap"]] for row in found.history]
    assert np.sum(uses, axis=1).tolist() == [0] + [12] * 6 and np.sum(uses, axis=0).all()


def test_a_baseline_takes_part_through_its_prefixes():
    assert searched(algorithm="top_centrality").seeds == [[0, 1, 2, 5][:n] for n in (1, 2, 3, 4)]


def test_an_algorithm_must_suit_the_number_of_objectives():
    with pytest.raises(InputError, match="ea gives its seeds in no order"):
        searched(algorithm="ea")
    with pytest.raises(InputError, match="Give objectives"):
        Method.parse({"algorithm": "nsga2"}).prepare(SPREAD_AND_SIZE.problem)
