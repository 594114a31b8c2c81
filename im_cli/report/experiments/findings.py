"""What an experiment found, in sentences: for the whole, and for each graph and model."""

import math
from collections import Counter
from typing import NamedTuple, cast

from im_cli.problem.objective import Objective
from im_cli.report.experiments.statistics import Estimate
from im_cli.report.experiments.summary import Row, Standings, by_setting
from im_cli.wording import count, figure, one_line, percent_at_least

_SIGNIFICANT = 0.05
_SIZES = {"k": "numbers of seeds", "budget": "budgets", "reach": "targets"}


class Finding(NamedTuple):
    headline: str
    evidence: str


def findings(problems: list[Standings]) -> dict[str, Finding]:
    """By setting."""
    settings = by_setting([problem for problem in problems if problem.finished])
    return {name: _finding(group) for name, group in settings.items()}


def overall(problems: list[Standings]) -> str:
    if len(found := findings(problems)) < 2:
        return next((each.headline for each in found.values()), "No run has finished yet")
    compared = [problem for problem in problems if problem.finished[1:]]
    if not compared:
        return f"Each of {len(found):,} settings has results of one method, so none are compared"
    wins = Counter(row.label for problem in compared if (row := _winner(problem)))
    if not wins:
        return f"No one method had the best average on any of {count(len(compared), 'problem')}"
    (label, times), *others = wins.most_common(2)
    of_all = f"{_so_many(times, len(compared))} problems"
    text = f"{label} had the best average on {of_all if compared[1:] else 'the one comparison'}"
    return one_line(text + "".join(f", and {name} on {won:,}" for name, won in others))


def _outcome(row: Row) -> Estimate:
    return cast(Estimate, row.outcome)


def _ranked(problem: Standings) -> list[Row]:
    return sorted(problem.finished, key=lambda row: -problem.objective.sign * _outcome(row).mean)


def _winner(problem: Standings) -> Row | None:
    """Of several rows, the only one with the best mean."""
    first, *others = _ranked(problem)
    return first if others and not any(_are_level(first, row) for row in others) else None


def _are_level(one: Row, other: Row) -> bool:
    """The same seeds differ only by the luck of their scores."""
    seed_sets = {frozenset(trial.seeds) for trial in one.trials + other.trials}
    return _figure(one) == _figure(other) or (len(seed_sets) == 1 and not one.fronts)


def _overlap(one: Row, other: Row) -> bool:
    ours, theirs = _outcome(one).ci95, _outcome(other).ci95
    return bool(ours and theirs and ours[0] <= theirs[1] and theirs[0] <= ours[1])


def _so_many(number: int, of: int) -> str:
    return f"{number:,} of the {of:,}" if number < of else "both" if of == 2 else f"all {of:,}"


def _rival(problem: Standings, leader: Row) -> Row:
    """The baseline, or the next best if that leads or has no run."""
    others = [row for row in _ranked(problem) if row is not leader]
    return next((row for row in others if row is problem.baseline_row), others[0])


def _figure(row: Row) -> str:
    mean, objective = _outcome(row).mean, row.objective
    return f"{mean:.1%}" if objective.is_share else figure(mean, objective.places)


def _achieved(objective: Objective, shown: str) -> str:
    if phrase := getattr(objective, "phrase", None):
        return f"reached {phrase.format(shown)} on average"
    return f"had a mean {objective.label} of {shown}"


def _finding(group: list[Standings]) -> Finding:
    """It is told for the largest k, budget or reach at which methods are compared."""
    compared = [problem for problem in group if problem.finished[1:]]
    problem, said = (compared or group)[-1], []
    leader, *others = _ranked(problem)
    where = f"with {problem.asked.size_in_words}" * (len(group) > 1)
    if _winner(problem):
        rival = _rival(problem, leader)
        said.append(_significance(problem, leader, rival))
        if (second := others[0]) is not rival:
            aside = "; the two are close, as their 95% intervals overlap" * _overlap(leader, second)
            said.append(f"Next comes {second.label}, with {_figure(second)}{aside}.")
        if compared[1:]:
            won = [row.label for each in compared if (row := _winner(each))].count(leader.label)
            sizes = f"{_so_many(won, len(compared))} {_SIZES[problem.asked.size_key]}"
            said.append(f"The best average is {leader.label}'s at {sizes}.")
    if (ratio := leader.certified_ratio) is not None:
        said.append(
            f"Every run of {f'{leader.label} {where}'.strip()} is certified at "
            f"{percent_at_least(ratio)} of the best possible, or more."
        )
    headline = f"{where.capitalize()}, " * bool(where) + _headline(problem)
    return Finding(one_line(headline), one_line(" ".join(filter(None, said))))


def _headline(problem: Standings) -> str:
    leader, *others = _ranked(problem)
    did = _achieved(problem.objective, _figure(leader))
    if not others:
        return f"{leader.label} {did}"
    if level := [row.label for row in others if _are_level(leader, row)]:
        with_whom = level[0] if len(level) == 1 else f"{len(level)} others"
        return f"{leader.label} tied for the lead with {with_whom}, and {did}"
    rival = _rival(problem, leader)
    is_clear = _is_significant(problem, leader, rival) or not _overlap(leader, rival)
    return (
        f"{leader.label} came out ahead{'' if is_clear else ', perhaps by chance'}: it {did}, "
        f"against {_figure(rival)} for {rival.label}"
    )


def _is_significant(problem: Standings, leader: Row, rival: Row) -> bool | None:
    """None if there is no test: only differences from the baseline have one."""
    test = (rival if leader is problem.baseline_row else leader).comparison
    return None if test is None else test.p_holm < _SIGNIFICANT


def _significance(problem: Standings, leader: Row, rival: Row) -> str:
    gap, runs = f"gap between {leader.label} and {rival.label}", len(leader.trials)
    if (is_significant := _is_significant(problem, leader, rival)) is None:
        return ""
    if is_significant:
        return f"The {gap} is statistically significant."
    if 2 / math.comb(runs + len(rival.trials), runs) >= _SIGNIFICANT:  # The least p-value there is.
        return f"There are too few runs to test the {gap}."
    return f"The {gap} is not statistically significant: it may be chance."
