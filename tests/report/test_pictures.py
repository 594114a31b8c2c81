"""What a picture says is so in the graph."""

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from im_cli.api.blocks import find_plan
from im_cli.api.seeds import find_seeds
from im_cli.report.block.scenes import scenes_of
from im_cli.report.block.tables import courses_of
from im_cli.report.solution.scene import scene_of

pytestmark = pytest.mark.usefixtures("less_work")


def scene(graph, **asked):
    return scene_of(find_seeds(graph, **asked)[1])


def test_each_arrow_points_at_the_node_that_is_influenced():
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (3, 2), (3, 4)])
    drawing = scene(graph, k=1).drawing
    for view in drawing.wide, drawing.narrow:
        arrows, arcs = np.concatenate([view.routes.arrowheads, view.others.arrowheads]), []
        for tip, *base in arrows:
            head, back = cdist([tip], view.places).argmin(), np.mean(base, axis=0) - tip
            towards = view.places - view.places[head]
            arcs.append((np.nanargmin(cdist([back], towards, "cosine")), head))
        assert sorted(arcs) == sorted(graph.edges)
    assert not len(scene(graph.to_undirected(), k=1).drawing.wide.routes.arrowheads)


def test_a_fair_answer_marks_each_node_by_its_group():
    club = nx.karate_club_graph()
    found = scene(club, k=3, groups="club", fair=True)
    named = {mark.kind: text.partition(":")[0] for mark, text in found.key if ":" in text}
    marks = zip(found.drawing.nodes, found.marks, strict=True)
    assert {node: named[mark.kind] for node, mark in marks} == dict(club.nodes(data="club"))


def test_a_plans_picture_has_those_most_at_risk_and_no_route_through_a_blocked_node():
    graph = nx.disjoint_union(nx.barabasi_albert_graph(250, 2, 1), nx.complete_graph(30))
    _, answer = find_plan(graph, k=1, p=0.15, require=[249])
    before, after = (each.drawing for each in scenes_of(answer, courses_of(answer)))
    assert {*range(249, 280)} <= set(before.nodes)
    assert len(before.wide.routes.segments) > len(after.wide.routes.segments) == 0


def test_a_large_graph_is_a_map_in_which_communities_keep_together():
    """Six communities in a row, each tied only to the next."""
    chances = [[0.05 if a == b else 0.001 * (abs(a - b) == 1) for b in range(6)] for a in range(6)]
    graph = nx.stochastic_block_model([200] * 6, chances, seed=0)
    drawing = scene(graph, k=6).drawing
    assert len(drawing.nodes) + len(drawing.specks) == len(graph)
    blocks, apart = np.array(drawing.nodes) // 200, cdist(*[drawing.wide.places] * 2)
    steps = abs(blocks[:, None] - blocks)
    assert 2 * apart[steps == 0].mean() < apart[steps == 1].mean() < apart[steps > 1].mean()
