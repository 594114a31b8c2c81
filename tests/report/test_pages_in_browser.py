"""Every kind of page in a real browser, wide and at the width of a phone, with hostile text."""

import networkx as nx
import pytest
from report.experiments.synthetic import HOSTILE
from synthetic_logs import named_log

import im_cli

pytestmark = [pytest.mark.usefixtures("less_work"), pytest.mark.filterwarnings("ignore")]

NAMES = [*HOSTILE, '"><img src=x onerror=alert(1)>', "</title></svg><script>", "{{ 7 * 7 }}"]
NAMES += ["W" * 150, "שלום & co"]

INSPECTOR = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<pre id="found"></pre>
<iframe src="out/report.html" width="1100"></iframe>
<iframe src="out/report.html" width="360"></iframe>
<script>
function inspect(frame) {
  const page = frame.contentDocument, all = (query) => [...page.querySelectorAll(query)];
  all("details").forEach((node) => node.open = true);
  const box = (node) => node.getBoundingClientRect(), style = frame.contentWindow.getComputedStyle;
  const shown = (query) => all(query).filter(
    (node) => box(node).width && style(node).visibility != "hidden");
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const texts = shown(".network text, .tick, .total");
  return {
    parts: [".eyebrow", "h1", ".lead", ".tiles p", "#method dt", "footer"].filter(
      (query) => !shown(query).length),
    headline: page.querySelector("h1").innerText,
    texts: shown("bdi").map((node) => node.innerText),
    overlaps: texts.flatMap((a, i) => texts.slice(0, i).filter((b) => meet(box(a), box(b)))
      .map((b) => [a.textContent, b.textContent])),
    arrows: shown(".arrows").map((n) => n.getAttribute("d").split("Z").length - 1),
    unset: page.body.innerText.match(/\\b(null|None|nan)\\b/g),
    injected: all("b, i, script, [onerror]").length,
    broken: all("img").filter((image) => !image.naturalWidth).length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  };
}
onload = () => document.getElementById("found").textContent =
  JSON.stringify([...document.querySelectorAll("iframe")].map(inspect));
</script>
"""


@pytest.fixture(scope="module")
def town():
    """Each id, name and group is hostile."""
    graph = nx.gnm_random_graph(26, 60, seed=1, directed=True)
    for node, facts in graph.nodes.items():
        facts.update(name=NAMES[node % len(NAMES)], side=NAMES[node % 2 + 8], fee=1 + node % 3)
    return nx.relabel_nodes(graph, lambda node: f"<i>{node}")


def experiment(town, **how):
    config = {"graph": town, "k": 2, "runs": 2, "label": how["label"], "name": NAMES[9]}
    variants = {NAMES[8]: {"algorithm": "random"}, "W" * 60: {"algorithm": "top_centrality"}}
    im_cli.run_experiment(config | {"variants": variants}, out=how["out"])


PAGES = {
    "solution": lambda town, **how: im_cli.solve(town, 3, p=0.3, **how),
    "fair": lambda town, **how: im_cli.solve(town, 3, groups="side", fair=True, **how),
    "thresholds": lambda town, **how: im_cli.solve(town, 3, threshold=0.5, time_limit=0.2, **how),
    "front": lambda town, **how: im_cli.front(town, budget=12, cost="fee", **how),
    "plan": lambda town, **how: im_cli.block(town, 3, p=0.4, groups="side", **how),
    "fit": lambda town, **how: im_cli.fit(town, named_log(list(town)), **how),
    "experiment": experiment,
}


@pytest.mark.parametrize("kind", PAGES)
def test_it_has_the_same_parts_fits_the_width_and_shows_text_as_text(
    kind, town, tmp_path, inspected, server
):
    PAGES[kind](town, label="name", out=tmp_path / "out")
    for found in inspected(INSPECTOR):
        assert len(found["headline"].split()) >= 6
        pairs = list(zip(found["texts"], found["texts"][1:], strict=False))
        named = [(name, label) for name, label in pairs if label in town]
        assert named and all(town.nodes[label]["name"] == name for name, label in named)
        faults = "parts", "overlaps", "unset", "injected", "broken", "requests", "overflows"
        assert {key: found[key] for key in faults if found[key]} == {}
        pictures = {"plan": 2, "front": 0, "fit": 0, "experiment": 0}.get(kind, 1)
        assert sum(found["arrows"]) == pictures * town.number_of_edges()
    assert server.paths == {"/inspector.html", "/out/report.html"}
