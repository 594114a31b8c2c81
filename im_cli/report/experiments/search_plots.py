"""Figures of how the searches went and of what they chose."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from im_cli.experiment.store.records import History
from im_cli.report.experiments.spread_plots import Styles, k_panels, series_legend
from im_cli.report.experiments.summary import Row, Standings
from im_cli.report.style import COLOURS, add_legend, panel_grid, plain

SEEDS_SHOWN = 15
_USES = "uses_"


def convergence(problems: list[Standings], styles: Styles) -> Figure:
    figure, panels = k_panels(problems, "Generation", "Best fitness")
    for panel, problem in zip(panels, problems, strict=True):
        rows = [row for row in problem.rows if row.histories]
        for index, row in enumerate(rows):
            curves = best_fitness_curves(row.histories)
            generations, mean = np.arange(curves.shape[1]), curves.mean(axis=0)
            # Markers are staggered, so that those of curves that coincide all show.
            step = max(1, len(mean) // 5)
            marked = slice(index * step // len(rows), None, step)
            panel.plot(generations, mean, markevery=marked, markersize=4, **styles[row.label])
            if len(curves) > 1:
                std, colour = curves.std(axis=0, ddof=1), styles[row.label]["color"]
                alpha = min(0.15, 0.9 / len(rows))
                panel.fill_between(
                    generations, mean - std, mean + std, color=colour, alpha=alpha, linewidth=0
                )
        panel.xaxis.set_major_locator(_whole_numbers())
    labels = dict.fromkeys(row.label for p in problems for row in p.rows if row.histories)
    add_legend(figure, series_legend(list(labels), styles))
    return figure


def best_fitness_curves(histories: list[History]) -> NDArray[np.float64]:
    """A row for each run. One that stopped early keeps its last value: to drop it would move the
    mean whenever a run ends."""
    length = max(map(len, histories))
    curves = [[row["best"] for row in history] for history in histories]
    return np.array([curve + curve[-1:] * (length - len(curve)) for curve in curves])


def mutation_choices(bandits: list[tuple[Standings, Row]], mutations: list[str]) -> Figure:
    """`mutations` lists those of the whole experiment, so that each keeps its colour."""
    figure, panels = panel_grid(len(bandits), 2.6 if len(bandits) == 1 else 2, sharey=True)
    legend: dict[str, Artist] = {}
    for panel, (problem, row) in zip(panels, bandits, strict=True):
        generations, shares = mutation_shares(row.histories)
        edges = np.append(generations, generations[-1] + 1) - 0.5
        below = np.zeros(len(generations))
        for name, share in shares.items():
            turn, index = divmod(mutations.index(name), len(COLOURS) - 1)  # Black is too heavy.
            look: dict[str, Any] = {"fc": COLOURS[index], "ec": "white", "hatch": "///" * turn}
            panel.stairs(below + share, edges, baseline=below, fill=True, linewidth=0, **look)
            legend[name] = Patch(linewidth=0, **look)
            below = below + share
        size = problem.asked.size_text.replace(" ", "\xa0")
        title = plain(f"{row.label}, {size}", (40, 36, 22)[min(len(bandits), 3) - 1])
        panel.set(title=title, xlabel="Generation", xlim=edges[[0, -1]], ylim=(0, 100))
        if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            panel.set_ylabel("Share of mutations (%)")
        panel.xaxis.set_major_locator(_whole_numbers())
        panel.grid(False)
    add_legend(figure, legend)
    return figure


def mutation_shares(
    histories: list[History],
) -> tuple[NDArray[np.intp], dict[str, NDArray[np.float64]]]:
    """The generations that mutated, and each mutation's percentage of their uses in all runs."""
    columns = [column for column in histories[0][0] if column.startswith(_USES)]
    uses = np.zeros((max(map(len, histories)), len(columns)))
    for history in histories:
        uses[: len(history)] += [[row[column] for column in columns] for row in history]
    generations = np.flatnonzero(uses.sum(axis=1))
    shares = 100 * uses[generations] / uses[generations].sum(axis=1, keepdims=True)
    names = (column.removeprefix(_USES) for column in columns)
    return generations, dict(zip(names, shares.T, strict=True))


def chosen_mutations(row: Row) -> list[str]:
    """The mutations that a bandit chose among; none if there was no choice to make."""
    if not row.histories:
        return []
    generations, shares = mutation_shares(row.histories)
    return list(shares) if len(generations) and len(shares) > 1 else []


def frequent_seeds(problems: list[Standings], _: Styles) -> Figure:
    shares = [seed_shares(problem) for problem in problems]
    height = 0.75 + 0.15 * max(map(len, shares))
    figure, panels = k_panels(problems, "Share of runs (%)", "Node", height)
    longest = 36 // min(len(problems), 3)
    for panel, share in zip(panels, shares, strict=True):
        panel.barh(range(len(share)), list(share.values()), color=COLOURS[0], height=0.7)
        names = [plain(node, longest, lines=1) for node in share]
        panel.set_yticks(range(len(share)), names)
        panel.set(xlim=(0, 100), ylim=(len(share) - 0.4, -0.6))
        panel.tick_params(axis="y", length=0)
        panel.grid(False, axis="y")
    return figure


def seed_shares(problem: Standings) -> dict[str, float]:
    """The most frequent seeds, each with the percentage of the runs that chose it."""
    trials = [trial for row in problem.rows for trial in row.trials]
    chosen = Counter(seed for trial in trials for seed in problem.captions(trial.seeds))
    return {seed: 100 * times / len(trials) for seed, times in chosen.most_common(SEEDS_SHOWN)}


def _whole_numbers() -> MaxNLocator:
    return MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
