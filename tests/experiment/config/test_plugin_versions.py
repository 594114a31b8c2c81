"""Results of a plugin's earlier code are never returned without a word."""

import sys
import warnings

import pytest

import im_cli
from im_cli.plugin import algorithms

PLUGIN = """
from functools import partial
import numpy as np
from im_cli.plugin import Algorithm, algorithms

class Ruler:
    def start(self):
        return 0

OFFSET, BEST, RULER, lowest = 0, np.int64(0), Ruler(), partial(max, 0)

def shifted(position):
    return lowest(position + OFFSET + BEST + RULER.start())

@algorithms.register("nth")
class Nth(Algorithm):
    position: int = 0

    def select(self, search):
        return [search.pool[shifted(self.position) * 1]]
"""
EDITS = [
    ("* 1]", "* 1 + 2]"),
    ("int = 0", "int = 2"),
    ("lowest = 0", "lowest = 2"),
    ("+ OFF", "+ 2 + OFF"),
    ("int64(0)", "int64(2)"),
    ("max, 0", "max, 2"),
    ("return 0", "return 2"),
]


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(algorithms, "parts", dict(algorithms.parts))


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit[1])
@pytest.mark.parametrize("way", ["notebook", "file", "module"])
def test_an_edit_in_the_same_process_is_warned_of(tmp_path, monkeypatch, way, edit):
    name, out = f"parts_{way}_{EDITS.index(edit)}", tmp_path / "out"
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    listed = {"notebook": [], "file": [str(tmp_path / f"{name}.py")], "module": [name]}[way]
    config = {"graph": "karate", "k": 1, "runs": 1, "algorithm": "nth", "plugins": listed}

    def seeds(source, **how):
        (tmp_path / f"{name}.py").write_text(source)
        if way == "notebook":
            exec(source, {"__name__": __name__})
        return im_cli.run_experiment(config, out=out, report=False, **how).seeds[0]

    with warnings.catch_warnings(action="error"):
        assert seeds(PLUGIN) == seeds(PLUGIN) == ["0"]
    with pytest.warns(UserWarning, match="several versions of plugin .*--overwrite"):
        assert seeds(PLUGIN.replace(*edit)) == ["0"]
    assert "several versions of plugin" in (out / "summary.md").read_text()
    with warnings.catch_warnings(action="error"):
        assert seeds(PLUGIN.replace(*edit), overwrite=True) == ["2"]
