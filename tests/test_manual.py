"""The README, the docs and the shipped configs still describe a product that works."""

import json
import re
import shlex
import subprocess
import sys

import pytest
from helpers import ROOT

from im_cli.experiment.config.plan import load_plan
from im_cli.experiment.spread_study import load_study

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
CONFIGS = sorted([*ROOT.glob("configs/**/*.yaml"), *ROOT.glob("examples/**/*.yaml")])
TRANSCRIBED = "campaigns", "blocking", "thresholds", "fronts", "models", "contacts"
TIMED = re.compile(r"Compiling.*|.*, after \d.*")  # These lines depend on the machine.


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.fixture
def checkout(tmp_path):
    for folder in ("configs", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    return tmp_path


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{name}.md" for name in TRANSCRIBED)],
)
def test_commands_print_what_the_page_shows(page, im, checkout):
    assert blocks(page, "console")
    for transcript in blocks(page, "console"):
        command, *shown = transcript.splitlines()
        done = im(*shlex.split(command)[2:])
        printed = (done.stderr + done.stdout).splitlines()
        assert [line for line in printed if not TIMED.fullmatch(line)] == shown


def test_the_readmes_other_commands_run(im, checkout):
    lines = [
        line
        for block in blocks("README.md", "sh")
        for line in block.replace("\\\n", "").splitlines()
    ]
    commands = [shlex.split(line, comments=True) for line in lines]
    assert [words for words in commands if words[0] == "make"] == [
        ["make", "run"],
        ["make", "test"],
    ]
    ran = [im(*words[1:]) for words in commands if words[0] == "im"]
    assert len(ran) >= 3


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_snippets_run(page, checkout):
    assert blocks(page, "python")
    for snippet in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", snippet], cwd=checkout, check=True)


def test_the_documented_plugin_runs(im, tmp_path):
    (tmp_path / "my_parts.py").write_text(blocks("docs/python.md", "python")[-1])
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


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
