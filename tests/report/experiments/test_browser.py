"""The page in a real browser."""

from report.experiments.synthetic import HOSTILE, condition, searched

from im_cli.report.experiments.write import write_report

# The page allows no scripts, so a page around it looks in and writes down what it finds.
INSPECTOR = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<pre id="found"></pre>
<script>
function colours(image) {
  const {naturalWidth: width, naturalHeight: height} = image;
  if (!width || !image.getBoundingClientRect().height) return 0;
  const canvas = new OffscreenCanvas(width, height).getContext("2d");
  canvas.drawImage(image, 0, 0);
  return new Set(new Uint32Array(canvas.getImageData(0, 0, width, height).data.buffer)).size;
}
function inspect(frame) {
  const page = frame.contentDocument, all = (query) => [...page.querySelectorAll(query)];
  document.getElementById("found").textContent = JSON.stringify({
    colours: all("img").map(colours),
    cells: all("td, bdi").map((cell) => cell.innerText),
    injected: all("b, i, script").length,
    addresses: all("[src], [href]").map((node) => (node.src || node.href).slice(0, 200)),
    requests: frame.contentWindow.performance.getEntriesByType("resource").map((r) => r.name),
    overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  });
}
</script>
<iframe src="report.html" width="420" height="800" onload="inspect(this)"></iframe>
"""


def test_the_page_draws_its_figures_asks_for_nothing_and_shows_labels_as_text(
    tmp_path, inspected, server
):
    conditions = [condition(name, 3, graph="<i>g</i>") for name in HOSTILE]
    results = searched(conditions, labels=[f"{name}!" for name in HOSTILE])
    results.failures[results.trials[-1].condition, results.trials.pop().run] = "<b>broke</b>"
    write_report(results, tmp_path)
    found, origin = inspected(INSPECTOR), f"http://127.0.0.1:{server.server_port}/"

    assert len(found["colours"]) == len(list(tmp_path.glob("figures/*.png"))) == 5
    assert min(found["colours"]) > 50
    assert server.paths == {"/inspector.html", "/report.html"}
    assert found["requests"] == []
    assert all(address.startswith(("data:", origin)) for address in found["addresses"])
    assert {*HOSTILE, "<i>g</i>"} <= set(found["cells"])
    assert found["injected"] == 0
    assert not found["overflows"]
