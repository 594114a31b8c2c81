"""What an experiment found, in sentences: for the whole, and for each graph and model."""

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
    """By setting. Each is told for its largest k, budget or reach."""
    settings = by_setting([problem for problem in problems if problem.finished])
    return {
        name: Finding(one_line(_headline(group[-1], len(group) > 1)), one_line(_evidence(group)))
        for name, group in settings.items()
    }


def overall(problems: list[Standings]) -> str:
    if len(found := findings(problems)) < 2:
        return next((each.headline for each in found.values()), "No run has finished yet")
    compared = [problem for problem in problems if problem.finished[1:]]
    if not compared:
        return f"Each of {len(found):,} settings has results of one method, so none are compared"
    wins = Counter(row.label for problem in compared if (row := _winner(problem)))
    if not wins:
        return f"No one method came out ahead on any of {count(len(compared), 'problem')}"
    (label, times), *others = wins.most_common(2)
    of_all = f"{'all' if times == len(compared) else f'{times:,} of'} {len(compared):,} problems"
    text = f"{label} came out ahead on {of_all if compared[1:] else 'the one problem compared'}"
    return one_line(text + "".join(f", and {name} on {won:,}" for name, won in others))


def _outcome(row: Row) -> Estimate:
    return cast(Estimate, row.outcome)


def _ranked(problem: Standings) -> list[Row]:
    return sorted(problem.finished, key=lambda row: -problem.objective.sign * _outcome(row).mean)


def _winner(problem: Standings) -> Row | None:
    """Of several rows, the only one with the best mean."""
    first, *others = _ranked(problem)
    return first if others and _outcome(first).mean != _outcome(others[0]).mean else None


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


def _headline(problem: Standings, name_size: bool) -> str:
    leader, *others = _ranked(problem)
    did = _achieved(problem.objective, _figure(leader))
    where = f"With {problem.asked.size_in_words}, " * name_size
    if not others:
        return f"{where}{leader.label} {did}"
    if not _winner(problem):
        level = [row.label for row in others if _outcome(row).mean == _outcome(leader).mean]
        with_whom = level[0] if len(level) == 1 else f"{len(level)} others"
        return f"{where}{leader.label} tied for the lead with {with_whom}: each {did}"
    rival = _rival(problem, leader)
    return (
        f"{where}{leader.label} came out ahead: it {did}, against {_figure(rival)} for "
        f"{rival.label}"
    )


def _evidence(group: list[Standings]) -> str:
    problem, said = group[-1], []
    leader, *others = _ranked(problem)
    if _winner(problem):
        rival = _rival(problem, leader)
        said.append(_significance(problem, leader, rival))
        if others[0] is not rival:
            said.append(_runner_up(leader, others[0]))
        if len(compared := [each for each in group if each.finished[1:]]) > 1:
            won = sum(
                (row := _winner(p)) is not None and row.label == leader.label for p in compared
            )
            sizes = f"{len(compared)} {_SIZES[problem.asked.size_key]}"
            how_many = "all" if won == len(compared) else f"{won} of the"
            said.append(f"The lead goes to {leader.label} at {how_many} {sizes}.")
    if (ratio := leader.certified_ratio) is not None:
        where = f" with {problem.asked.size_in_words}" * (len(group) > 1)
        said.append(
            f"Every run of {leader.label}{where} is certified to be at least "
            f"{percent_at_least(ratio)} as good as the best possible."
        )
    return " ".join(filter(None, said))


def _significance(problem: Standings, leader: Row, rival: Row) -> str:
    """Only differences from the baseline are tested."""
    if not (test := (rival if leader is problem.baseline_row else leader).comparison):
        return ""
    gap = f"The gap between {leader.label} and {rival.label} is"
    if test.p_holm < _SIGNIFICANT:
        return f"{gap} statistically significant."
    runs = count(min(len(leader.trials), len(rival.trials)), "run")
    return f"{gap} not statistically significant with {runs}: it may be chance."


def _runner_up(leader: Row, second: Row) -> str:
    one, other = _outcome(leader).ci95, _outcome(second).ci95
    overlap = one and other and one[0] <= other[1] and other[0] <= one[1]
    aside = "; the two are close, as their 95% intervals overlap" if overlap else ""
    return f"Next comes {second.label}, with {_figure(second)}{aside}."
