"""Experiments with `objectives`: what is stored, how it is compared, and that it repeats."""

import csv
import json

import pytest
from exact import all_spreads, diffusion_of
from fronts import assert_none_is_dominated
from searches import SMALL

import im_cli
from im_cli.experiment.store.files import read_results
from im_cli.report.experiments.front_plots import median_front
from im_cli.report.experiments.summary import summarize

pytestmark = pytest.mark.usefixtures("less_work")


@pytest.fixture
def config(tmp_path, monkeypatch):
    arcs = zip(SMALL.arc_sources(), SMALL.indices, strict=True)
    (tmp_path / "edges.txt").write_text("".join(f"{u} {v}\n" for u, v in arcs))
    (tmp_path / "nodes.csv").write_text("id,team\n" + "".join(f"{n},{n % 2}\n" for n in range(10)))
    return {
        "graph": {"path": str(tmp_path / "edges.txt"), "directed": True},
        "node_table": str(tmp_path / "nodes.csv"),
        "objectives": ["spread", "size"],
        "k": 3,
        "runs": 3,
        "evaluation": {"simulations": 2000},
        "variants": {
            "random": {"algorithm": "random"},
            "evolved": {"algorithm": {"name": "nsga2", "population_size": 10, "generations": 5}},
        },
    }


def stored(folder):
    return [(trial.hypervolume, trial.front) for trial in read_results([folder]).trials]


def test_each_run_has_its_certified_front_and_the_report_compares_hypervolumes(config, tmp_path):
    out = tmp_path / "out"
    runs = im_cli.run_experiment(config, out=out)
    results = read_results([out])
    truth = {k: all_spreads(diffusion_of(SMALL), k) for k in (1, 2, 3)}
    for trial in results.trials:
        points = trial.front.points
        assert_none_is_dominated(points, ["spread", "size"])
        for point in points:
            own = truth[point.size][tuple(sorted(map(int, point.seeds)))]
            assert point.spread == pytest.approx(own, abs=0.15)
            assert point.lower_bound <= own + 1e-9
            assert 1 <= point.upper_bound / max(truth[point.size].values()) < 1.1
        steps = [max(p.spread for p in points if p.size <= k) for k in (1, 2, 3)]
        assert trial.hypervolume == pytest.approx(sum(steps) / 10 / 3)
        assert trial.seeds == points[trial.front.knee].seeds
    assert runs["hypervolume"].tolist() == [trial.hypervolume for trial in results.trials]

    baseline, evolved = json.loads((out / "summary.json").read_text())["conditions"]
    assert (evolved["objective"], evolved["a12"]) == ("hypervolume", 1)
    assert baseline["objective_mean"] == pytest.approx(runs["hypervolume"][:3].mean())
    with (out / "fronts.csv").open(encoding="utf-8") as table:
        spreads = [float(row["spread"]) for row in csv.DictReader(table)]
    assert spreads == [point.spread for trial in results.trials for point in trial.front.points]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.index("had a mean hypervolume of") < page.index("fronts.png") < page.index("<table")
    row = summarize(results)[0].rows[0]
    assert median_front(row) == sorted(row.trials, key=lambda trial: trial.hypervolume)[1].front


def test_other_objectives_are_other_problems(config, tmp_path):
    lists = [["spread", "worst_group"], ["spread", "cost", "worst_group"]]
    del config["objectives"]
    config |= {"groups": "team", "cost": "degree", "runs": 1, "sweep": {"objectives": lists}}
    im_cli.run_experiment(config, out=tmp_path / "out")
    problems = summarize(read_results([tmp_path / "out"]))
    assert [[row.label for row in problem.rows] for problem in problems] == [
        ["random", "evolved"]
    ] * 2
    assert [problem.rows[1].fronts[0].objectives for problem in problems] == lists
    assert len(list(tmp_path.glob("out/figures/fronts-*.png"))) == 2


def test_shards_and_a_resumed_run_give_the_same_fronts(config, tmp_path):
    def run(name, **how):
        im_cli.run_experiment(config, out=tmp_path / name, report=False, **how)
        return stored(tmp_path / name)

    whole = run("whole", jobs=1)
    assert run("parts", shard="0/2") == whole[::2]
    assert run("parts", jobs=2) == whole


def test_the_table_of_fronts_goes_with_them_and_is_never_a_users_own(config, tmp_path, caplog):
    table, how = tmp_path / "out/fronts.csv", {"out": tmp_path / "out", "report": False}
    im_cli.run_experiment(config, **how)
    plain = config | {"objectives": None, "variants": {}, "algorithm": "random"}
    im_cli.run_experiment(plain, overwrite=True, **how)
    assert not table.exists()
    table.write_text("mine")
    im_cli.run_experiment(config, overwrite=True, **how)
    assert table.read_text() == "mine" and "left alone" in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"objectives": ["spread", "worst_group"]}, "needs groups"),
        ({"objectives": "size"}, "objectives: give two or three"),
        ({"objectives": None}, "'evolved': The algorithm nsga2 finds a front"),
        ({"variants": {}}, "ea gives its seeds in no order"),
    ],
)
def test_what_makes_no_front_is_refused_before_any_work(config, tmp_path, change, message):
    with pytest.raises(im_cli.InputError, match=message):
        im_cli.run_experiment(config | change, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
