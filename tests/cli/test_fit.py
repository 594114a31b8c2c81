import json
import pickle
import shutil

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from synthetic_logs import look_alike_log

import im_cli
from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.execution.trial import bind

TOWN = ROOT / "examples/campaign"
TIES, LOG, PEOPLE = (TOWN / name for name in ("ties.csv", "purchases.csv", "people.csv"))


def test_its_folder_holds_every_arc_and_can_be_solved_on(im, tmp_path):
    printed = json.loads(im("fit", TIES, LOG, "--out", "fit", "--json").stdout)
    stored = json.loads((tmp_path / "fit/fit.json").read_text())
    assert printed.items() <= stored.items() and printed["evidence"]
    assert set(stored["files"]) == {"edges.csv", "nodes.csv", "report.html"}
    edges = pd.read_csv(tmp_path / "fit/edges.csv")
    assert list(edges) == ["source", "target", "probability"] and len(edges) == 2 * 113
    assert edges["probability"].mean() == pytest.approx(printed["mean_probability"], rel=1e-5)
    page = (tmp_path / "fit/report.html").read_text()
    assert all(f'id="{part}"' in page for part in ("adoptions", "delays", "held-out", "sway"))
    both = [TIES, "--adoptions", LOG], ["fit/edges.csv", "-p", "weights"]
    fitted, weighted = (json.loads(im("solve", *way, "-k", 2, "--json").stdout) for way in both)
    assert fitted["seeds"] == weighted["seeds"]


def test_names_stay_text(im, tmp_path):
    for source in (TIES, LOG):
        (tmp_path / source.name).write_text(source.read_text().replace("CE-01", "=<b>x"))
    im("fit", TIES.name, LOG.name, "--out", "fit")
    assert "=&lt;b&gt;x" in (tmp_path / "fit/report.html").read_text()
    assert "\n'=<b>x," in (tmp_path / "fit/edges.csv").read_text()


def test_a_campaign_runs_on_the_fit_and_says_what_its_certificate_is_about(im):
    campaign = "--node-table", PEOPLE, "--cost", "fee", "--budget", 200, "--groups", "district"
    shown = im("solve", TIES, "--adoptions", LOG, *campaign, "--fair").stdout
    assert "of every group on average under the fitted model." in shown


def test_without_evidence_every_output_says_so(im, tmp_path):
    network = nx.relaxed_caveman_graph(6, 8, 0.1, 1)
    nx.write_edgelist(network, tmp_path / "g.txt", data=False)
    log = look_alike_log(im_cli.load_graph(network), 40, np.random.default_rng(0))
    log.to_csv(tmp_path / "log.csv", index=False)
    graph, said = ["g.txt", "--undirected"], "no evidence of influence"
    assert said in im("fit", *graph, "log.csv").stdout.splitlines()[0]
    commands = ["solve", "-k", 2], ["evaluate", "--seeds", 1], ["front", "-k", 2]
    for name, *flags in commands:
        flags += ["--no-what-if"] * (name != "front")
        done = im(name, *graph, *flags, "--adoptions", "log.csv", "--json", "--out", name)
        assert said in done.stderr and said in json.loads(done.stdout)["warnings"][0]
        assert said in (tmp_path / name / "report.html").read_text()
    (tmp_path / "e.yaml").write_text(
        "{graph: {path: g.txt, directed: false}, model: {name: fitted, adoptions: log.csv}, "
        "k: 2, runs: 1, algorithm: solve}"
    )
    assert said in im("run", "e.yaml", "--out", "run").stderr
    assert said in (tmp_path / "run/report.html").read_text()


def test_a_changed_log_is_another_experiment_and_another_bound(im, tmp_path):
    shutil.copy(LOG, log := tmp_path / "log.csv")
    (tmp_path / "e.yaml").write_text(
        f"{{graph: '{TIES}', model: {{name: fitted, adoptions: log.csv, until: 2025-12-31}}, "
        "k: 2, runs: 1, algorithm: top_centrality}"
    )
    im("run", "e.yaml", "--out", "first", "--no-report")
    log.write_text("\n".join(log.read_text().splitlines()[::2]))
    im("run", "e.yaml", "--out", "first", "--no-report", status=2)
    im("run", "e.yaml", "--out", "second", "--no-report")
    first, second = (im_cli.load_results(tmp_path / name) for name in ("first", "second"))
    assert second["upper_bound"][0] < 0.8 * first["upper_bound"][0]
    log.unlink()
    im("report", "second")


def test_a_worker_needs_neither_the_log_nor_the_cache(tmp_path, monkeypatch):
    shutil.copy(LOG, log := tmp_path / "log.csv")
    config = {"graph": str(TIES), "k": 2, "algorithm": "top_centrality"}
    plan = load_plan(config | {"scenarios": [{"name": "fitted", "adoptions": str(log)}, "wc"]})
    (task,) = bind(plan.conditions).values()
    task.prepare()
    sent, here = pickle.dumps(task), task.run(0)
    log.unlink()
    monkeypatch.setenv("IM_CACHE_DIR", str(tmp_path / "elsewhere"))
    assert pickle.loads(sent).run(0).record.scenarios == here.record.scenarios
    assert not (tmp_path / "elsewhere/fits").exists()


@pytest.mark.parametrize(
    "flags, cause",
    [
        (["--model", "fitted"], "needs adoptions"),
        (["--adoptions", LOG, "-p", 0.1], "takes no p"),
        (["--adoptions", LOG, "--model", "lt"], "option of the model fitted"),
        (["--until", 5], "needs adoptions"),
        (["--adoptions", "nowhere.csv"], "There is no file"),
    ],
)
def test_refusals(im, flags, cause):
    assert cause in im("solve", TIES, "-k", 2, *flags, status=2).stderr
