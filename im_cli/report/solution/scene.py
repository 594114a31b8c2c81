"""The picture of a seed set. Colour and shape tell the seed, or in a fair answer the group."""

from functools import partial

import numpy as np

from im_cli.graph.graph import Nodes
from im_cli.report.picture.drawing import draw_picture
from im_cli.report.picture.scene import GREY, Mark, Scene, chance_key
from im_cli.report.words import percent
from im_cli.scoring.answer import Answer

_MOST_GROUPS = 12  # The largest. Nobody could tell more apart.


def kinds_of(answer: Answer) -> Nodes:
    """By node, the kind of its mark."""
    problem = answer.problem
    if problem.gain.by_group and problem.audience.groups is not None:
        kinds = np.full(len(problem.audience.group_names), GREY, np.int32)
        marked = _marked_groups(problem.audience.groups)
        kinds[marked] = np.arange(len(marked))
        return kinds[problem.audience.groups]
    kinds = answer.arrivals.reached_by.copy()
    kinds[answer.seeds] = np.arange(len(answer.seeds))
    return kinds


def scene_of(answer: Answer) -> Scene:
    problem, found, kinds = answer.problem, answer.arrivals, kinds_of(answer)
    graph, seeds = problem.graph, set(answer.seeds.tolist())
    groups = problem.audience.groups if problem.gain.by_group else None
    drawing = draw_picture(graph, answer.seeds, found)

    def tip(node: int) -> str:
        (who,) = graph.captions([node])
        who += "" if groups is None else f", {problem.audience.group_names[groups[node]]}"
        if node in seeds or not found.chance[node]:
            return f"{who}: {'a seed' if node in seeds else 'never reached'}"
        when = problem.diffusion.clock.in_words(float(found.time[node]))
        (seed,) = graph.captions([answer.seeds[found.reached_by[node]]])
        return f"{who}: {percent(found.chance[node])}, about {when}, mostly from {seed}"

    marks = [
        Mark(int(kinds[node]), 1 if node in seeds else float(found.chance[node]), node in seeds)
        for node in drawing.nodes
    ]
    plain = 0 if groups is None else GREY
    key = [] if groups is None else _group_key(answer, groups)
    key.append((Mark(plain, outlined=True), "a seed"))
    key += chance_key(partial(Mark, plain), problem.simulation.is_certain)
    key += [(Mark(GREY, 0), "never reached")] * any(not mark.fullness for mark in marks)
    title = "Who is reached, and by whom" if groups is None else "Who is reached in each group"
    return Scene(drawing, title, marks, list(map(tip, drawing.nodes)), key)


def _marked_groups(groups: Nodes) -> list[int]:
    return sorted(np.argsort(-np.bincount(groups), kind="stable")[:_MOST_GROUPS].tolist())


def _group_key(answer: Answer, groups: Nodes) -> list[tuple[Mark, str]]:
    names, key = answer.problem.audience.group_names, []
    for kind, group in enumerate(_marked_groups(groups)):
        share = (answer.score.groups or {})[names[group]]["share"]
        key.append((Mark(kind), names[group] + ("" if share is None else f": {percent(share)}")))
    return key + [(Mark(GREY), "smaller groups")] * (len(names) > len(key))
