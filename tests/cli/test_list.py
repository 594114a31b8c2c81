import json
import re
import subprocess
import sys

import pytest
from helpers import ROOT

from im_cli.experiment.config.keys import Condition, Layout
from im_cli.problem.options import Evaluation
from im_cli.search.method import REGISTRIES
from im_cli.sources.generators import generators
from im_cli.sources.source import GraphSource

REFERENCE = ROOT / "docs/reference.md"
PARTS = [
    (kind, name, part)
    for kind, registry in {**REGISTRIES, "generator": generators}.items()
    for name, part in registry.parts.items()
    if part.__module__.startswith("im_cli.")
]
PLUGIN = """
from pydantic import Field
from im_cli.search.parts import Filter, filters

@filters.register("first_few")
class FirstFew(Filter):
    '''Keeps the [bold]first nodes.'''
    count: int = Field(7, ge=1, description="How many.")
    skip: list[int] = Field(default_factory=list)
    why: str

    def nodes(self, diffusion, k):
        return range(self.count)
"""


def section(text, heading, end):
    """The lines from this heading to the next that matches `end`."""
    found = re.search(rf"(?ms)^{re.escape(heading)}(?= |$).*?(?=^{end}|\Z)", text)
    assert found, f"no {heading}"
    return found[0]


def test_every_part_is_listed_with_its_summary_and_options(im):
    listing = im("list").stdout
    for kind, name, part in PARTS:
        entry = section(section(listing, kind, r"\S"), f"  {name}", r"  \S")
        assert part.__doc__.splitlines()[0] in entry
        assert re.findall(r"(?m)^ {6}(\w+)", entry) == list(part.model_fields)


def test_a_plugin_is_listed_and_is_in_the_schema(im, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    listing = " ".join(im("list", "filters", "--plugin", "mine.py").stdout.split())
    assert "first_few Keeps the [bold]first nodes. (plugin)" in listing
    assert "count: 7 How many. [integer >= 1] skip: [] [list] why (required)" in listing
    assert "barabasi_albert" not in listing
    schema = json.loads(im("list", "--schema", "--plugin", "mine.py").stdout)
    assert schema["properties"].keys() == {*Condition.model_fields, *Layout.model_fields}
    assert "first_few" in json.dumps(schema["properties"]["filter"])


def test_an_installed_plugin_is_listed_unasked(im, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (package := tmp_path / "mine-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[im_cli.plugins]\nmine = mine\n")
    assert "first_few" in im("list", env={"PYTHONPATH": str(tmp_path)}).stdout


def test_an_unknown_kind_gets_a_suggestion(im):
    assert "Did you mean 'initializer'?" in im("list", "initialiser", status=2).stderr


def test_the_reference_is_up_to_date():
    command = [sys.executable, "-m", "im_cli.cli.reference"]
    generated = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert REFERENCE.read_text("utf-8") == generated, (
        "Run: python -m im_cli.cli.reference > docs/reference.md"
    )


@pytest.mark.parametrize(
    ("kind", "name", "group"),
    [
        ("Top-level keys", None, Condition),
        ("Top-level keys", None, Layout),
        ("graph", None, GraphSource),
        ("evaluation", None, Evaluation),
        *PARTS,
    ],
)
def test_the_reference_describes_every_option(kind, name, group):
    text = section(REFERENCE.read_text("utf-8"), f"## {kind}", "## ")
    if name:
        text = section(text, f"### `{name}`", "### ")
        assert group.__doc__.splitlines()[0] in text
    for key, field in group.model_fields.items():
        assert field.description, f"{key} has no description"
        assert re.search(rf"(?m)^\| `{key}` \|.* {re.escape(field.description)} \|$", text)
