"""A fit in sentences and cells, which the terminal, the page and a notebook show."""

from typing import Any

from im_cli.learning.findings import Findings
from im_cli.learning.verdict import LIMIT, verdict
from im_cli.report.brief import Brief
from im_cli.report.fit.words import delay_in_words
from im_cli.wording import count, figure

GAIN = "A gain is in log-likelihood per adoption; more is better."


def beside_shuffles(fit: Any) -> list[list[str]]:
    """The headers first."""
    size = f"{count(fit.adoptions, 'adoption')} of {count(fit.items, 'item')}"
    return [
        [size, "The log", "Shuffled"],
        ["Put down to the edges", f"{fit.network_share:.1%}", f"{fit.placebo_share:.1%}"],
        ["Gain over no network", f"{fit.gain:z.3f}", f"{fit.placebo_gain:z.3f}"],
    ]


def averages(fit: Any) -> list[str]:
    said = [f"An edge's fitted chance is {figure(100 * fit.mean_probability, 1)}% on average."]
    if fit.median_delay is not None:
        delay = delay_in_words(fit.median_delay, fit.time_unit)
        unit = "" if fit.time_unit else ", in the log's unit"
        said.append(f"The median delay is {delay}{unit}.")
    return said


def brief(fit: Any, found: Findings) -> Brief:
    remarks = GAIN, " ".join(averages(fit)), LIMIT * fit.evidence
    return Brief(verdict(found), beside_shuffles(fit), remarks, fit.warnings)
