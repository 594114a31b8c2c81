"""The page in a real browser, wide and at the width of a phone."""

import networkx as nx
import pytest
from report.experiments.synthetic import HOSTILE

import im_cli

INSPECTOR = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<pre id="found"></pre>
<iframe src="report.html" width="1100"></iframe><iframe src="report.html" width="360"></iframe>
<script>
function inspect(frame) {
  const page = frame.contentDocument, box = (node) => node.getBoundingClientRect();
  const shown = (query) => [...page.querySelectorAll(query)].filter(
    (node) => box(node).width && frame.contentWindow.getComputedStyle(node).visibility != "hidden");
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const texts = shown(".network text, .tick, .total, .mean span"), names = shown("text.of-seed");
  const beyond = (inner, outer) => inner.left < outer.left || inner.right > outer.right;
  return {
    names: names.map((node) => node.textContent),
    smallest: Math.min(...names.map((node) => box(node).height)),
    cut: names.filter((node) => beyond(box(node), box(node.closest("svg")))).length,
    overlaps: texts.flatMap((a, i) => texts.slice(0, i).filter((b) => meet(box(a), box(b)))
      .map((b) => [a.textContent, b.textContent])),
    dots: shown(".network g").length,
    shapes: new Set(shown(".network use.seed").map((node) => node.href.baseVal)).size,
    saysPart: page.body.innerText.includes("Only a part has marks"),
    injected: page.querySelectorAll("b, i, script").length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  };
}
onload = () => document.getElementById("found").textContent =
  JSON.stringify([...document.querySelectorAll("iframe")].map(inspect));
</script>
"""


@pytest.mark.parametrize("size", [34, 3000])
def test_names_are_legible_text_that_does_not_overlap(tmp_path, inspected, server, size):
    graph = nx.karate_club_graph() if size == 34 else nx.barabasi_albert_graph(size, 3, seed=0)
    seeds = [*HOSTILE, "WWWWWWWWWWWW", "Anna-Maria Hernandez"]
    graph = nx.relabel_nodes(graph, dict(enumerate(seeds)))
    im_cli.estimate_spread(graph, seeds, out=tmp_path, what_if=size == 34)

    for found in inspected(INSPECTOR):
        assert sorted(found["names"]) == sorted(seeds)
        assert found["overlaps"] == []
        assert found["smallest"] >= 11
        assert found["shapes"] == 7
        assert found["saysPart"] == (size > 34)
        assert found["dots"] == 34 if size == 34 else 300 < found["dots"] < 450
        assert not any(found[key] for key in ("cut", "injected", "requests", "overflows"))
    assert server.paths == {"/inspector.html", "/report.html"}
