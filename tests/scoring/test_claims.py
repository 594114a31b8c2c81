"""Each sentence of a certificate, read as a user would read it, against all seed sets."""

import itertools
import re

import networkx as nx
import numpy as np
import pytest
from less_work import fewer_cascades

from im_cli.api.fronts import find_front
from im_cli.api.seeds import find_seeds
from im_cli.report.front.display import certificate
from im_cli.scoring.claims import claim

NETWORK = nx.DiGraph(["ab", "ac", "ad", "de", "fg", "hi"])
for node, fee, worth, team in zip("abcdefghi", "311212131", "120131051", "xxxxyyyzz", strict=True):
    NETWORK.nodes[node].update(fee=fee, worth=worth, team=team, willing=str(int(node != "a")))
SUBSETS = [set(s) for size in range(1, 10) for s in itertools.combinations(NETWORK, size)]

LIMITS = [{"k": 1}, {"k": 3}, {"budget": 4}, {"k": 1, "budget": 9}, {"k": 2, "budget": 4}]
BARS = [{}, {"exclude": ["a"]}, {"require": ["c"]}, {"eligible": "willing"}]
MORE = [{}, {"cost": "fee"}, {"value": "worth"}, {"max_hop": 1}]
AIMS = [*LIMITS, {"reach": 4}, {"reach": "50%", "k": 4}, {"k": 3, "groups": "team", "fair": True}]


@pytest.fixture(autouse=True)
def few_cascades(less_work, monkeypatch):
    fewer_cascades(monkeypatch, 64, 64)
    monkeypatch.setattr("im_cli.search.pareto_local_search._ROUNDS", 2)


def total(nodes, column):
    return sum(int(NETWORK.nodes[node][column]) if column else 1 for node in nodes)


def measure(seeds, sentence):
    """What the sentence says that it counts."""
    hops = re.search(r"within (\d+) step", sentence)
    reached = nx.multi_source_dijkstra_path_length(NETWORK, seeds, hops and int(hops[1]))
    column = "worth" if "value" in sentence else None
    if "every group" not in sentence:
        return total(reached, column)
    teams = [{n for n in NETWORK if NETWORK.nodes[n]["team"] == team} for team in "xyz"]
    return 100 * min(total(team & set(reached), column) / total(team, column) for team in teams)


def rivals(sentence, asked, own=()):
    """The seed sets that the sentence says that it is about."""
    size, cost = re.search(r"set of (at most )?(\d+) seed", sentence), asked.get("cost")
    barred = {"a"} if asked.keys() & {"exclude", "eligible"} else set()
    conditions = {
        "allowed set": lambda s: not s & barred and set(asked.get("require", ())) <= s,
        "within the budget": lambda s: total(s, cost) <= asked["budget"],
        "has no more seeds": lambda s: len(s) <= len(own),
        "costs no more": lambda s: total(s, cost) <= total(own, cost),
        size[0] if size else "no such words": lambda s: len(s) <= int(size[2]),
    }
    stated = [holds for words, holds in conditions.items() if words in sentence]
    return [seeds for seeds in SUBSETS if all(holds(seeds) for holds in stated)]


def name(keywords):
    return ",".join(keywords)


@pytest.mark.parametrize("aim", AIMS, ids=name)
def test_a_solutions_sentences_are_true_as_they_stand(aim):
    for bar, more in itertools.product(BARS, MORE):
        asked = aim | bar | more
        solution, answer = find_seeds(NETWORK, **asked, p=1)
        verdict, grounds = claim(answer.settings, answer.score, len(solution.seeds))
        if "reach" in asked:
            amount, is_share = re.search(r"target of (\d+)(%?)", verdict).groups()
            whole = total(NETWORK, "worth" if "value" in verdict else None)
            target = int(amount) * whole / 100 if is_share else int(amount)
            unit, least = re.search(r"(has|costs) at least ([\d.]+)", grounds).groups()
            enough = [s for s in rivals(grounds, asked) if measure(s, verdict) >= target]
            assert set(solution.seeds) in enough, asked
            assert min(total(s, unit == "costs" and "fee") for s in enough) >= float(least), asked
            continue
        bound = float(re.search(r"more than (?:a value of )?([\d.]+)", grounds)[1])
        best = max(measure(seeds, grounds) for seeds in rivals(grounds, asked))
        assert best <= bound + 1e-9, (asked, grounds)
        subject = "worst group" if "fair" in asked else "value" if "value" in asked else "spread"
        if verdict.startswith(f"Nothing can be guaranteed of the {subject}"):
            assert solution.certified_ratio < 0.001
            continue
        share = float(re.fullmatch(rf"The {subject}.* at least ([\d.]+)% of .*", verdict)[1])
        assert measure(solution.seeds, grounds) >= share / 100 * best, (asked, verdict)


@pytest.mark.parametrize("objectives", ["spread,size", "spread,cost", "worst_group,size,cost"])
def test_a_fronts_sentence_is_true_of_every_point(objectives):
    for turn, (limit, bar) in enumerate(itertools.product(LIMITS[2:], BARS)):
        asked = limit | bar | MORE[turn % 3 + 1] | {"cost": "fee", "groups": "team"}
        front, shown = find_front(NETWORK, objectives, **asked, p=1)
        (verdict, grounds), scale = certificate(shown), 100 if "worst" in objectives else 1
        least = re.search(r"at least ([\d.]+)% of the best", verdict)
        assert least or min(point.certified_ratio for point in front.points) < 0.001
        share = float(least[1]) / 100 if least else 0
        counted = verdict + grounds + " every group" * ("worst group" in verdict)
        counted += " value" * ("worst group" in verdict and "value" in asked)
        for point in front.points:
            best = np.max([measure(s, counted) for s in rivals(grounds, asked, point.seeds)])
            assert best <= scale * point.upper_bound + 1e-9, (asked, grounds)
            assert measure(point.seeds, counted) >= share * best, (asked, verdict)


def test_the_terminal_and_every_page_use_those_sentences(im, tmp_path):
    limits = ["karate", "-k", 1, "--budget", 10, "--exclude", 5]
    rival = "no allowed set of at most 1 seed within the budget reaches more than"
    assert rival in im("solve", *limits, "--out", "one", "--no-what-if").stdout
    assert rival in im("evaluate", *limits, "--seeds", 0, "--certify").stdout
    (tmp_path / "study.yaml").write_text("{graph: karate, k: 1, budget: 10, exclude: [5], runs: 1}")
    im("run", "study.yaml", "--set", "algorithm=random", "--out", "study")
    of_front = "every allowed set of at most 1 seed that costs no more"
    assert of_front in im("front", *limits, "--out", "front").stdout
    for folder, words in {"one": rival, "study": rival, "front": of_front}.items():
        assert words in (tmp_path / folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "name", "meaning"),
    [
        ("solve -k 1", "weighted cascade. Change it with --model.", "one over the number of edges"),
        ("evaluate --seeds 0 --model ic", "cascade. Change it with --model or -p.", "chance of 1%"),
        ("front -k 2 --model sir", "--model, -p or --recovery.", "recovers with a chance of 50%"),
    ],
)
def test_the_terminal_names_the_model_and_its_flags(im, arguments, name, meaning):
    printed = im(*arguments.split(), "karate").stdout
    assert printed.startswith("Assumed model: ") and name in printed and meaning in printed
