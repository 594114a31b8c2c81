import csv
import json

import networkx as nx
import pytest

import im_cli
from im_cli.wording import figure

pytestmark = pytest.mark.usefixtures("less_work")


def test_the_terminal_the_json_and_the_folder_agree(im, tmp_path):
    how = "front", "karate", "-k", 4, "-p", 0.1
    shown = im(*how).stdout.split("\n\n", 1)[1].splitlines()  # After the model.
    front = json.loads(im(*how, "--json", "--out", "out").stdout)
    points, out = front["points"], tmp_path / "out"
    assert front["objectives"] == ["spread", "size"]
    assert shown[0].startswith(f"1 seed reaches {points[0]['spread']:.1f} nodes, 2 reach ")
    spreads = [0, *(point["spread"] for point in points)]
    assert [line.split()[:3] for line in shown[3:7]] == [
        [str(size), f"{spreads[size]:.2f}", figure(spreads[size] - spreads[size - 1])]
        for size in range(1, 5)
    ]
    assert f"Its seeds: {', '.join(points[front['knee']]['seeds'])}" in shown
    assert f"hypervolume of {front['hypervolume']:.4f}" in shown[-1]
    assert json.loads((out / "front.json").read_text())["points"] == points
    with (out / "front.csv").open(encoding="utf-8") as table:
        rows = [(json.loads(row["seeds"]), float(row["spread"])) for row in csv.DictReader(table)]
    assert rows == [(point["seeds"], point["spread"]) for point in points]
    assert (out / "front.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "front.pdf").read_bytes().startswith(b"%PDF")


def test_labels_stay_text_on_the_page_of_three_objectives(tmp_path):
    network = nx.relabel_nodes(nx.karate_club_graph(), {0: "<script>", 33: "=1+1"})
    how = {"objectives": "spread,size,worst_group", "groups": "club", "time_limit": 0.5}
    im_cli.front(network, 2, require=["<script>"], out=tmp_path, **how)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page and "<script" not in page
