"""An experiment's sentences, on synthetic results whose truth is plain."""

import pytest
from report.experiments.synthetic import condition, results_of

from im_cli.report.experiments.display import display_table
from im_cli.report.experiments.findings import findings, overall
from im_cli.report.experiments.summary import summarize

LOW, HIGH = [10, 11, 12, 13, 14], [20, 21, 22, 23, 24]


def told(*pairs):
    problems = summarize(results_of(*pairs))
    return " ".join([overall(problems), *(each.evidence for each in findings(problems).values())])


@pytest.mark.parametrize(
    ("runs", "phrases"),
    [
        ({"a": LOW}, ["a reached 12.00 nodes on average"]),
        (
            {"a": LOW, "b": HIGH},
            [
                "b came out ahead: it reached 22.00 nodes on average, against 12.00 for a",
                "The gap between b and a is statistically significant.",
            ],
        ),
        ({"a": HIGH, "b": LOW}, ["a came out ahead", "12.00 for b", "is statistically"]),
        ({"a": LOW[:3], "b": HIGH[:3]}, ["b came out ahead: it", "too few runs to test"]),
        ({"a": LOW, "b": [10, 11, 12, 13, 15]}, ["ahead, perhaps by chance", "not statistically"]),
        ({"a": LOW, "b": [10, 11, 12, 13, 14.001]}, ["b tied for the lead with a"]),
        ({"a": LOW, "b": LOW}, ["a tied for the lead with b, and reached 12.00"]),
        (
            {"a": LOW, "b": HIGH, "c": [20, 21, 22, 23, 25]},
            ["c came out ahead", "12.00 for a", "Next comes b, with 22.00; the two are close"],
        ),
        ({"a": [], "b": LOW, "c": HIGH}, ["c came out ahead", "12.00 for b"]),
        ({"a": []}, ["No run has finished yet"]),
    ],
)
def test_one_problem(runs, phrases):
    text = told(*((condition(name), spreads) for name, spreads in runs.items()))
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert ("statistically" in text) == any("statistically" in p for p in phrases) or len(runs) == 3


def test_a_lead_that_changes_is_not_claimed_everywhere():
    def swapped(**settings):
        (key, values), *_ = settings.items()
        for value, runs in zip(values, [(HIGH, LOW), (LOW, HIGH), (LOW, HIGH)], strict=True):
            for name, spreads in zip("ab", runs, strict=True):
                yield condition(f"{name}{value}", variant=name, **{key: value}), spreads

    by_size = told(*swapped(k=[1, 2, 3]))
    assert by_size.startswith("With 3 seeds, b came out ahead") and "at 2 of the 3" in by_size
    assert told(*swapped(graph="xyz")).startswith(
        "b had the best average on 2 of the 3 problems, and a on 1"
    )


def test_the_same_seeds_tie_whatever_their_scores():
    results = results_of((condition("a"), LOW), (condition("b"), HIGH), seeds=["x", "y"])
    assert overall(summarize(results)).startswith("b tied for the lead with a")


def test_a_size_with_one_method_does_not_hide_the_comparison():
    text = told((condition("a"), LOW), (condition("b"), HIGH), (condition("c", k=9), HIGH))
    assert text.startswith("With 3 seeds, b came out ahead")


def test_the_cheaper_wins_under_reach():
    dear, cheap = condition("dear", reach=5), condition("cheap", reach=5)
    results = results_of((dear, HIGH), (cheap, LOW))
    for at, trial in enumerate(results.trials):
        results.trials[at] = trial.model_copy(update={"cost": trial.spread})
    assert overall(summarize(results)).startswith("cheap came out ahead: it had a mean cost of 12")


def test_the_notes_are_only_about_this_experiment():
    results = results_of((condition("a"), LOW), (condition("b"), HIGH))
    notes = " ".join(display_table(results, summarize(results)).notes)
    assert "interval of the mean spread" in notes
    assert not [word for word in ("front", "fair", "scenario", "cost", "Certif") if word in notes]
