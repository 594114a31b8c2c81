"""The README, the docs and the shipped configs still describe a product that works."""

import json
import os
import re
import shlex
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from helpers import ROOT

from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.spread_study import load_study

MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
CONFIGS = sorted([*ROOT.glob("configs/**/*.yaml"), *ROOT.glob("examples/**/*.yaml")])
TIMED = re.compile(r"Compiling.*|.*, after \d.*")  # These lines depend on the machine.

# These take many minutes as they stand, so they run on a small graph.
TINY = "{generator: barabasi_albert, nodes: 80}"
FEW_RUNS = ["--set", "runs=1", "--set", "algorithm.generations=1", "--no-report"]
SMALLER = {
    "configs/paper/claims.yaml": [*FEW_RUNS, "--set", f"graph={TINY}", "--set", "model=wc"],
    "configs/paper/claims_spread.yaml": ["--set", f"graphs={TINY}", "--set", "seed_sets=3"],
    "configs/baselines.yaml": ["--set", "runs=1", "--set", f"graph={TINY}", "--set", "k=3"],
}


def blocks(page, languages):
    return re.findall(rf"^```(?:{languages})\n(.*?)^```", page.read_text(), re.M | re.S)


def having(languages):
    pages = [page for page in MANUAL if blocks(page, languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


@pytest.fixture
def checkout(tmp_path):
    for folder in ("configs", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    return tmp_path


class Shell:
    """Each program that the manual uses. A batch system's tasks run here, one after another."""

    def __init__(self, im, folder, stack):
        self.command, self.folder, self.stack = im, folder, stack
        tools = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        self.environment = os.environ | {"PATH": tools, "DASK_TEMPORARY_DIRECTORY": str(folder)}

    def run(self, line):
        for command in line.split(" && "):
            program, *words = shlex.split(command, comments=True)
            printed = getattr(self, program)(*words)
        return printed

    def im(self, *words):
        done = self.command(*words, *(flag for word in words for flag in SMALLER.get(word, [])))
        return done.stderr + done.stdout

    def make(self, target):
        """The environment is installed already, and `test` is this suite."""
        dry = ["make", "--dry-run", "--no-print-directory", "-C", ROOT, target]
        last = subprocess.check_output(dry, text=True).splitlines()[-1].removeprefix(".venv/bin/")
        assert last.startswith("pytest ") if target == "test" else self.run(last)

    def sbatch(self, array, *script):
        tasks = self._tasks(array.removeprefix("--array="))
        for task in tasks:
            self._job(script, SLURM_ARRAY_TASK_ID=task, SLURM_ARRAY_TASK_COUNT=len(tasks))

    def qsub(self, *words):
        variables = dict(pair.split("=") for pair in words[words.index("-v") + 1].split(","))
        for task in self._tasks(words[words.index("-J") + 1]):
            self._job(words[-1:], PBS_ARRAY_INDEX=task, **variables)

    def dask(self, *words):
        pytest.importorskip("distributed")
        assert words[-1] == "&" and words[words.index("--host") + 1] == "127.0.0.1"
        how = {"cwd": self.folder, "env": self.environment, "stderr": subprocess.DEVNULL}
        process = self.stack.enter_context(subprocess.Popen(["dask", *words[:-1]], **how))
        self.stack.callback(process.terminate)
        file = self.folder / words[words.index("--scheduler-file") + 1]
        while not (file.exists() and file.stat().st_size):
            assert process.poll() is None
            time.sleep(0.1)

    def _tasks(self, span):
        first, last = map(int, span.split("-"))
        return range(first, last + 1)

    def _job(self, script, **variables):
        environment = self.environment | {name: str(value) for name, value in variables.items()}
        subprocess.run(["bash", *script], cwd=self.folder, env=environment, check=True)


@having("sh|console")
def test_every_command_runs_and_prints_what_the_page_shows(page, im, checkout):
    with ExitStack() as stack:
        shell = Shell(im, checkout, stack)
        for block in blocks(page, "sh|console"):
            lines = block.replace("\\\n", "").splitlines()
            if not lines[0].startswith("$ "):
                for line in lines:
                    shell.run(line)
                continue
            printed = shell.run(lines[0][2:]).splitlines()
            assert [line for line in printed if not TIMED.fullmatch(line)] == lines[1:]


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.stem)
def test_no_block_escapes_these_tests(page):
    assert set(re.findall(r"^```(.*)", page.read_text(), re.M)[::2]) <= {
        *("sh", "console", "python", "yaml")
    }
    assert not re.findall(r"^    (?:im|make|pip|python) .*", page.read_text(), re.M)


@having("python")
def test_the_python_snippets_run(page, checkout):
    for snippet in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", snippet], cwd=checkout, check=True)


@having("yaml")
def test_the_configs_on_a_page_are_valid(page, tmp_path):
    (tmp_path / "ties.csv").touch()
    for text in blocks(page, "yaml"):
        (tmp_path / "c.yaml").write_text(text)
        assert load_plan(tmp_path / "c.yaml", ["k=2"]).trials()


def test_the_documented_plugin_runs(im, tmp_path):
    (tmp_path / "my_parts.py").write_text(blocks(ROOT / "docs/python.md", "python")[-1])
    changes = ["plugins=[my_parts.py]", "mutations=[best_connected_neighbor]", "runs=1"]
    flags = [word for change in [*changes, "variants={}"] for word in ("--set", change)]
    im("run", ROOT / "configs/quickstart.yaml", *flags, "--out", "out", "--no-report")
    stored = json.loads((tmp_path / "out/experiment.json").read_text())
    assert stored["conditions"][0]["settings"]["mutations"][0]["min_degree"] == 1


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.stem)
def test_every_shipped_config_is_valid(config, im):
    if re.search(r"^graphs:", config.read_text(), re.M):
        assert load_study(config).graphs
    elif "plugins:" in config.read_text():  # In a process of its own, to keep the registries clean.
        assert "conditions" in im("run", config, "--dry-run").stdout
    else:
        assert load_plan(config).trials()


@pytest.mark.parametrize(
    "page",
    [*MANUAL, ROOT / "CONTRIBUTING.md", ROOT / "benchmarks/README.md"],
    ids=lambda path: path.stem,
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
