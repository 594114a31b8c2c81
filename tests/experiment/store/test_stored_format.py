"""A newer format is refused, and the manual describes all of this one."""

import json
import shutil

import pytest
from helpers import ROOT

from im_cli.errors import InputError
from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.execution.run import run_plan
from im_cli.experiment.store import records
from im_cli.experiment.store.files import read_results

FIXTURE = ROOT / "tests/compatibility/format_1"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FIXTURE / "stored", tmp_path / "stored")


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
