"""Which figures apply to an experiment, with their names and captions."""

import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from matplotlib.figure import Figure

from im_cli.report.experiments import front_plots, search_plots, spread_plots
from im_cli.report.experiments.ownership import figure_mark
from im_cli.report.experiments.spread_plots import Styles
from im_cli.report.experiments.stored_problem import StoredProblem
from im_cli.report.experiments.summary import Standings, by_setting
from im_cli.report.style import add_title, plot_style, render, series_style

T = TypeVar("T")

log = logging.getLogger(__name__)

PANELS_PER_FIGURE = 9
MOST_SERIES = 100

# By file name: the heading and the caption.
_KINDS = {
    "fronts": (
        "Fronts",
        "Of each condition, the run with the median hypervolume. Every point is a seed set, on "
        "fresh estimates.",
    ),
    "spread-by-k": (
        "{Objective} against {size}",
        "The mean {objective} of each condition's runs, with its 95% interval.",
    ),
    "runs": (
        "{Objective} of each run",
        "A dot is a run. A box spans the middle half of the runs; its line is their median.",
    ),
    "spread-by-time": (
        "{Objective} against time",
        "Small marks are runs, large ones their mean. The time leaves out the final evaluation "
        "and what runs share, such as filters and centralities.",
    ),
    "convergence": (
        "Convergence",
        "The best fitness of each generation: the mean of the runs, in a band of one standard "
        "deviation. A run that has stopped keeps its last value. Fitness is not spread, and can "
        "be compared only between conditions with the same spread function.",
    ),
    "mutations": (
        "Mutations chosen by the bandit",
        "Each mutation's share of a generation's uses, over the runs that reached it.",
    ),
    "fitness": (
        "Fitness beside {objective}",
        "Means of the runs, with 95% intervals. The best of many noisy estimates tends to be too "
        "high; a fitness with a tighter hop limit than the evaluation's tends to be too low.",
    ),
    "seeds": (
        "Seeds chosen most often",
        "The share of the runs, of all conditions together, whose seeds include the node.",
    ),
}


@dataclass(frozen=True)
class Drawing:
    name: str  # Of its files, less the suffix.
    setting: str
    heading: str
    caption: str
    files: dict[str, bytes]  # By suffix.


def draw_figures(problems: list[Standings]) -> list[Drawing]:
    """The figures of each setting. Each k, budget or reach gets a panel."""
    labels = dict.fromkeys(row.label for problem in problems for row in problem.rows)
    styles = {label: series_style(index) for index, label in enumerate(labels)}
    choices = (search_plots.chosen_mutations(row) for problem in problems for row in problem.rows)
    mutations = list(dict.fromkeys(name for names in choices for name in names))
    settings, crowded = by_setting(problems), crowded_settings(problems)
    if len(problems) > PANELS_PER_FIGURE:
        log.info("Drawing the figures of %d problems.", len(problems))

    drawings: dict[str, Drawing] = {}
    with plot_style():
        for setting, group in settings.items():
            if setting in crowded:
                continue
            finished = [problem for problem in group if problem.finished]
            for kind, figure in _figures(finished, styles, mutations):
                name = _unused_name(
                    f"{kind}-{_slug(setting)}" if len(settings) > 1 else kind, drawings
                )
                add_title(figure, setting)
                files = render(figure, figure_mark(name))
                drawings[name] = Drawing(name, setting, *_describe(kind, group[0].asked), files)
    return list(drawings.values())


def crowded_settings(problems: list[Standings]) -> list[str]:
    """Those that get no figures, since no one could read them."""
    settings = by_setting(problems).items()
    return [name for name, group in settings if len(spread_plots.labels_of(group)) > MOST_SERIES]


def _figures(
    problems: list[Standings], styles: Styles, mutations: list[str]
) -> Iterator[tuple[str, Figure]]:
    def each(
        kind: str, plot: Callable[[list[Standings], Styles], Figure], applicable: list[Standings]
    ) -> Iterator[tuple[str, Figure]]:
        return ((kind, plot(batch, styles)) for batch in _batches(applicable))

    compared = [p for p in problems if len(p.finished) > 1]
    # Hypervolumes up to different limits are on different scales, and a front has no one seed set.
    single = [p for p in problems if not p.asked.is_front]
    repeated = [p for p in single if sum(len(row.trials) for row in p.rows) > 1]
    evolved = [p for p in problems if any(row.histories for row in p.rows)]
    bandits = [(p, row) for p in problems for row in p.rows if search_plots.chosen_mutations(row)]

    yield from each("fronts", front_plots.fronts, [p for p in problems if p.asked.is_front])
    if len(single) > 1:
        yield "spread-by-k", spread_plots.spread_against_k(problems, styles)
    yield from each("runs", spread_plots.distribution, problems)
    yield from each("spread-by-time", spread_plots.spread_against_time, compared)
    yield from each("convergence", search_plots.convergence, evolved)
    for batch in _batches(bandits):
        yield "mutations", search_plots.mutation_choices(batch, mutations)
    maximized = [p for p in problems if p.objective.sign > 0]  # No search sees a cost as fitness.
    yield from each("fitness", spread_plots.fitness_and_spread, maximized)
    yield from each("seeds", search_plots.frequent_seeds, repeated)


def _describe(kind: str, asked: StoredProblem) -> tuple[str, str]:
    name = asked.objective.label
    words = {"objective": name, "Objective": name.capitalize(), "size": asked.size_key}
    heading, caption = _KINDS[kind]
    return heading.format(**words), caption.format(**words)


def _batches(panels: list[T]) -> list[list[T]]:
    return [panels[i : i + PANELS_PER_FIGURE] for i in range(0, len(panels), PANELS_PER_FIGURE)]


def _slug(text: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))[-80:].strip("-")


def _unused_name(name: str, taken: dict[str, Drawing]) -> str:
    candidates = [name, *(f"{name}_{number}" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate not in taken)
