"""Budgets, costs and values: as people write them, and as large or small as they may be."""

import networkx as nx
import pytest

import im_cli

pytestmark = pytest.mark.usefixtures("less_work")


def priced(fees, **more):
    network = nx.DiGraph([("b", "a"), ("b", "c"), ("d", "e")])
    for name, cells in {"fee": fees, **more}.items():
        nx.set_node_attributes(network, dict(zip("abcde", cells, strict=True)), name)
    return network


@pytest.mark.parametrize("call", [im_cli.solve, im_cli.front])
def test_a_budget_without_costs_gets_a_warning_that_names_the_likely_columns(call):
    others = {"age": [20, 30, 40, 50, 60], "member": ["yes"] * 5, "town": "vwxyz"}
    with pytest.warns(UserWarning, match="every seed costs 1.*--cost.*such as 'fee'\\.$"):
        assert "--cost" in call(priced(["$5"] * 5, **others), budget=2).warnings[0]
    with pytest.warns(UserWarning, match="such as 'age'\\.$"):
        call(priced("vwxyz", **others), budget=2)
    assert call(priced([1] * 5), budget=2, cost="fee").warnings == []


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("$300", 300), ("1,000", 1000), ("$1,200.50", 1200.5), ("1.000 €", 1000)],
        *[("12 500", 12_500), ("2,5", 2.5), ("1.500", 1.5), ("1e3", 1000)],
    ],
)
def test_a_budget_is_read_as_a_cell_is(text, number):
    exact, dearer = priced([number] * 5), priced([number * 1.001] * 5)
    assert im_cli.solve(exact, cost="fee", budget=text).cost == number
    with pytest.raises(im_cli.InputError, match="beyond the budget"):
        im_cli.solve(dearer, cost="fee", budget=text)


def test_so_is_a_reach():
    assert im_cli.solve(priced([400] * 5), p=1, value="fee", reach="$1,000").seeds == ["b"]


@pytest.mark.parametrize("text", ["20%", "-$5", "lots", "1,00,0"])
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(im_cli.InputError, match="budget: must be"):
        im_cli.solve(priced([1] * 5), cost="fee", budget=text)


@pytest.mark.parametrize("key", ["cost", "value"])
@pytest.mark.parametrize("number", [1e30, 1e308, 1e-300])
def test_an_amount_outside_the_range_is_refused(key, number):
    with pytest.raises(im_cli.InputError, match=r"node 'c' has 1e.* from 1e-15 to 1e\+15"):
        im_cli.solve(priced([1, 1, number, 1, 1]), 1, **{key: "fee"})


@pytest.mark.parametrize("unit", [1e-15, 1e14])
@pytest.mark.parametrize("model", [{"p": 0.5}, {"threshold": 0.5}], ids=str)
def test_within_the_range_the_unit_changes_nothing(unit, model, tmp_path):
    network = priced([unit * x for x in (1, 2, 3, 4, 5)])
    truth = (4 if "p" in model else 6) * unit
    asked = {"cost": "fee", "value": "fee", **model}
    found = im_cli.solve(network, budget=2 * unit, **asked, out=tmp_path, time_limit=0.5)
    cheapest = im_cli.solve(network, reach=0.9 * truth, **asked)
    first = im_cli.front(network, budget=2 * unit, **asked, out=tmp_path / "front").points[-1]
    for each in (found, cheapest, first):
        assert each.seeds == ["b"] and each.cost == pytest.approx(2 * unit, rel=1e-9, abs=0)
        assert each.value == pytest.approx(truth, rel=0.02, abs=0)
    if "p" in model:
        assert 0.97 * truth < found.lower_bound < truth < found.upper_bound < 1.03 * truth
        assert 0.8 < cheapest.certified_ratio <= 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("call", [im_cli.solve, im_cli.front])
@pytest.mark.parametrize(("budget", "spread"), [(1.7e308, 5), (1e-300, 1)])
def test_any_budget_will_do(call, budget, spread, tmp_path):
    found = call(priced([0, 1, 1, 2, 2]), p=1, cost="fee", budget=budget, out=tmp_path)
    found = getattr(found, "points", [found])[-1]
    assert found.lower_bound == found.spread == spread <= found.upper_bound < 1.03 * spread
