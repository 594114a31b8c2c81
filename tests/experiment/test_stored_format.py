"""A folder of format 1 must always open, and the manual must describe all of it."""

import json
import re
import shutil
from pathlib import Path

import pytest
from helpers import ROOT

from im_cli.errors import InputError
from im_cli.experiment import records
from im_cli.experiment.plan import load_plan
from im_cli.experiment.run import run_plan
from im_cli.experiment.store import read_results
from im_cli.report.write import write_report

FIXTURE = Path(__file__).parent / "format_1"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FIXTURE / "stored", tmp_path / "stored")


def test_it_opens_and_gives_its_tables(stored):
    results = read_results([stored])
    assert [(t.condition, t.run, t.seeds, t.spread) for t in results.trials] == [
        ("pool,k=2", 0, ["n1", "Ana"], 9.654),
        ("pool,k=2", 1, ["Ana", "n1"], 9.838),
        ("degree,k=2", 0, ["007", "Ana"], 6.466),
    ]
    assert [row["generation"] for row in results.histories["pool,k=2", 1]] == [0, 1, 2, 3]
    assert results.failures == {("degree,k=2", 1): "MemoryError"}
    assert [condition.name for condition in results.experiment.set_aside] == ["degree,k=1"]
    write_report(results, stored, page=False)
    assert len((stored / "runs.csv").read_text(encoding="utf-8").splitlines()) == 4


def test_its_config_still_resumes_it(stored):
    """This fails if identities change, which would strand every user's unfinished experiment."""
    before = read_results([stored]).trials
    results = run_plan(load_plan(FIXTURE / "config.yaml"), stored)
    assert (results.trials[:3], results.missing) == (before, [])


@pytest.mark.parametrize("name", ["experiment.json", "runs/pool,k=2/0.json"])
def test_a_newer_version_is_refused_and_left_alone(stored, name):
    (stored / name).write_text(json.dumps({"format_version": 2}))
    with pytest.raises(InputError, match=r"format version 2.*Upgrade"):
        read_results([stored])
    with pytest.raises(InputError, match="format version 2"):
        run_plan(load_plan(FIXTURE / "config.yaml"), stored)
    assert json.loads((stored / name).read_text()) == {"format_version": 2}


def test_the_manual_has_every_field():
    manual = (ROOT / "docs/results.md").read_text(encoding="utf-8")
    fields = {field for kind in records.Record.__subclasses__() for field in kind.model_fields}
    assert [field for field in fields if f"`{field}`" not in manual] == []


def test_the_manuals_configs_are_valid(tmp_path):
    manual = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    sizes = []
    for text in re.findall(r"```yaml\n(graph.*?)```", manual, re.DOTALL):
        (tmp_path / "c.yaml").write_text(text)
        sizes.append(len(load_plan(tmp_path / "c.yaml").conditions))
    assert sizes == [4, 12]
