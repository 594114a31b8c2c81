"""The picture of an outbreak, without the plan and with it."""

from functools import partial
from typing import cast

import numpy as np

from im_cli.problem.blocking import BlockProblem
from im_cli.report.picture.drawing import Drawing, draw_picture
from im_cli.report.picture.scene import GREY, Mark, Scene, chance_key
from im_cli.report.words import percent
from im_cli.scoring.answer import Answer
from im_cli.scoring.precision import GAINS
from im_cli.spread.estimate.arrivals import follow_cascades
from im_cli.spread.estimate.course import Course

# Kinds that give a blue disc, a green cross, a green square and an orange disc.
_ROLES = {"a source": Mark(0, outlined=True), "blocked": Mark(32, outlined=True), "immune": Mark(8)}
_REACHED = 7
_MOST_AT_RISK = 60


def scenes_of(answer: Answer, courses: list[Course]) -> list[Scene]:
    problem, drawing = cast(BlockProblem, answer.problem), _draw(answer, courses[0])
    nodes, names = drawing.nodes, problem.graph.captions(drawing.nodes)
    fullest = courses[0].chance[np.setdiff1d(nodes, problem.sources)].max(initial=0) or 1

    def scene(title: str, course: Course, blocked: list[int]) -> Scene:
        roles = dict.fromkeys(problem.diffusion.immune.tolist(), "immune")
        roles |= dict.fromkeys(problem.sources.tolist(), "a source")
        roles |= dict.fromkeys(blocked, "blocked")
        marks, tips = [], []
        for node, name, chance in zip(nodes, names, course.chance[nodes].tolist(), strict=True):
            plain = Mark(_REACHED if chance else GREY, chance / fullest)
            marks.append(_ROLES[roles[node]] if node in roles else plain)
            tips.append(f"{name}: {roles.get(node) or percent(chance)}")
        key = [(mark, role) for role, mark in _ROLES.items() if mark in marks]
        key += chance_key(partial(Mark, _REACHED), problem.outbreak.is_certain, fullest)
        key += [(Mark(GREY, 0), "never reached")] * (Mark(GREY, 0) in marks)
        # The plan changes the routes.
        return Scene(drawing.without_routes() if blocked else drawing, title, marks, tips, key)

    before, after = courses
    return [scene("Without the plan", before, []), scene("With the plan", after, [*answer.seeds])]


def _draw(answer: Answer, before: Course) -> Drawing:
    """The usual routes, with nobody blocked: from the sources, or else from the blocked nodes."""
    problem, rng = cast(BlockProblem, answer.problem), np.random.default_rng(answer.random_seed)
    busiest = np.array([problem.graph.out_degree.argmax()], np.int32)
    roots = next(nodes for nodes in (problem.sources, answer.seeds, busiest) if len(nodes))
    size = problem.simulation.sizes(roots[None], 32, rng).mean[0]
    found = follow_cascades(problem.simulation, roots, GAINS.cascades(size), rng)
    at_risk = np.argsort(-before.chance, kind="stable")[:_MOST_AT_RISK].astype(np.int32)
    return draw_picture(
        problem.graph, roots, found, answer.seeds, at_risk[before.chance[at_risk] > 0]
    )
