"""The summary table for people, as cells of plain text. The terminal, Markdown, LaTeX and the
page all show these cells, so they agree to the digit."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean

from im_cli.errors import InputError
from im_cli.experiment.store.records import Results
from im_cli.problem.objective import OBJECTIVES
from im_cli.problem.scenarios import parse_scenarios
from im_cli.report.experiments.statistics import Estimate
from im_cli.report.experiments.stored_problem import HYPERVOLUME
from im_cli.report.experiments.summary import Row, Standings
from im_cli.spread.models import models
from im_cli.wording import one_line, rounded_down, rounded_up

ABSENT = "-"
_WARNINGS_SHOWN = 20

_NOTES = {
    "Points": "the mean number of seed sets in a front.",
    "95% CI": "Student's t interval of the mean {objective}.",
    "Fitness": "the score that the search itself went by. Do not report it as a result.",
    "Certified": "the share of the best possible that {every} is certified to reach, each "
    "with its certificate's confidence.",
    "Seconds": "the mean of a run, final evaluation included.",
    "p (Holm)": "two-sided Mann-Whitney U test of the {objective} against the baseline's, "
    "Holm-corrected within a problem.",
    "A12": "the chance that a run beats one of the baseline (Vargha-Delaney).",
}


@dataclass(frozen=True)
class DisplayTable:
    headers: list[str]
    groups: list[tuple[str, list[list[str]]]]  # A problem's title, and its rows.
    notes: list[str]  # What the columns mean.
    models: list[str]
    remarks: list[str]  # What the runs noted, such as a centrality that was sampled.
    warnings: list[str]


def _notes(headers: list[str], problems: list[Standings]) -> list[str]:
    notes = {
        each.heading: f"{each.meaning}{', on fresh estimates' * (each.sign > 0)}; mean ± standard "
        "deviation of the runs."
        for each in (*OBJECTIVES.values(), HYPERVOLUME)
        if each.heading in headers
    }
    objective = " or ".join(dict.fromkeys(problem.objective.noun for problem in problems))
    has_fronts = any(problem.asked.is_front for problem in problems)
    words = {"objective": objective, "every": "every point of " * has_fronts + "every run"}
    notes |= {header: note.format(**words) for header, note in _NOTES.items()}
    return [f"{header}: {notes[header]}" for header in headers if header in notes]


def display_table(results: Results, problems: list[Standings]) -> DisplayTable:
    """Columns that are empty throughout are left out."""
    groups = [(p.title, [_cells(p, row) for row in p.rows]) for p in problems]
    rows = [cells for _, group in groups for cells in group]
    headers = [
        header
        for header in (rows[0] if rows else ["Condition"])
        if header == "Condition" or any(cells[header] not in (ABSENT, "baseline") for cells in rows)
    ]
    return DisplayTable(
        headers,
        [(one_line(title), [[c[h] for h in headers] for c in group]) for title, group in groups],
        _notes(headers, problems),
        _models(problems),
        _remarks([row for problem in problems for row in problem.rows]),
        _warnings(results),
    )


def _models(problems: list[Standings]) -> list[str]:
    lines = []
    for name, settings in {p.model: p.baseline.settings for p in problems}.items():
        with suppress(InputError):  # A later version's model, or one whose log is gone.
            if settings.get("scenarios"):
                listed = parse_scenarios(settings["scenarios"], {})
                said = [
                    f"{s.name}: {s.model.full_name}, a scenario. {s.in_words()}" for s in listed
                ]
                said.append(f"Among the {name}, the spread and the value are those of the first.")
            else:
                model = models.build(settings["model"])
                said = [f"{name}: {model.full_name}. {model.in_words()}"]
            lines += [one_line(" ".join(each.splitlines())) for each in said]
    return list(dict.fromkeys(lines))


def _warnings(results: Results) -> list[str]:
    every = list(map(one_line, results.warnings))
    more = [f"... and {len(every) - _WARNINGS_SHOWN:,} more, in summary.json."]
    return every[:_WARNINGS_SHOWN] + more * (len(every) > _WARNINGS_SHOWN)


def _remarks(rows: list[Row]) -> list[str]:
    noted = ((row.label, note) for row in rows for trial in row.trials for note in trial.notes)
    labels: dict[str, list[str]] = defaultdict(list)
    for label, note in dict.fromkeys(noted):
        labels[note].append(label)
    return [one_line(f"{'; '.join(names)}: {note}") for note, names in labels.items()]


def _cells(problem: Standings, row: Row) -> dict[str, str]:
    done, planned = len(row.trials), row.condition.runs
    interval, places = row.outcome and row.outcome.ci95, problem.objective.places
    measures = {
        each.heading: _with_deviation(row.estimate(each.name), each.places)
        if problem.asked.reports(each)
        else ABSENT
        for each in (*OBJECTIVES.values(), HYPERVOLUME)
    }
    ratio, seconds, test = row.certified_ratio, row.mean("seconds"), row.comparison
    untested = "baseline" if row.condition is problem.baseline and problem.rows[1:] else ABSENT
    return {
        "Condition": one_line(row.label),
        "Runs": str(done) if done == planned else f"{done} of {planned}",
        **measures,
        "Points": f"{fmean(len(front.points) for front in row.fronts):.0f}"
        if row.fronts
        else ABSENT,
        "95% CI": f"[{interval[0]:.{places}f}, {interval[1]:.{places}f}]" if interval else ABSENT,
        "Fitness": _with_deviation(row.estimate("fitness"), places),
        "Certified": ABSENT if ratio is None else rounded_down(ratio, 3),
        "Seconds": ABSENT if seconds is None else f"{seconds:.2f}",
        "p (Holm)": _p_value(test.p_holm) if test else untested,
        "A12": f"{test.a12:.2f}" if test else ABSENT,
    }


def _with_deviation(estimate: Estimate | None, places: int) -> str:
    if estimate is None:
        return ABSENT
    deviation = "" if estimate.std is None else f" ± {estimate.std:.{places}f}"
    return f"{estimate.mean:.{places}f}{deviation}"


def _p_value(p: float) -> str:
    return "<0.001" if p < 0.001 else rounded_up(round(p, 12), 3)
