"""A seed set in sentences, for its page and for a notebook."""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple

from im_cli.problem.objective import OBJECTIVES
from im_cli.problem.scenarios import scenario_name
from im_cli.report.brief import Brief, rows_of
from im_cli.report.words import about, figure_of, percent, reach_of
from im_cli.scoring import claims
from im_cli.scoring.answer import Answer
from im_cli.scoring.claims import seeds_reach
from im_cli.wording import amount, count

if TYPE_CHECKING:
    from im_cli.search.what_if import Case

_ALIKE = 0.02  # A smaller difference may be the noise of a rough score.


class Sensitivity(NamedTuple):
    is_fragile: bool
    verdict: str
    sentence: str


def headline(answer: Answer) -> str:
    found, asked, size = answer.score, answer.settings, len(answer.seeds)
    roughly = "" if answer.problem.simulation.is_certain else "about "
    text = f"{seeds_reach(size)} {roughly}{about(found.spread)} of "
    text += count(answer.problem.graph.node_count, "node")
    if scenarios := asked.get("scenarios"):
        return f"{text} under {scenario_name(scenarios[0])}"
    if "value" in asked:
        text += f", worth {about(found.value)}"
    if asked.get("fair") and found.worst_group:
        return f"{text}, and {percent(found.worst_group)} of the worst-off group"
    return text + f", at a cost of {amount(found.cost)}" * ("reach" in asked and "cost" in asked)


def certificate(answer: Answer) -> claims.Claim:
    if answer.falls_short:
        return claims.Claim(
            "The target is not met.",
            f"The simulations cannot show, with {amount(100 * answer.problem.confidence)}% "
            f"confidence, that the seeds reach {claims.target(answer.settings)}.",
        )
    if answer.score.certified_ratio is None:
        return claims.unguaranteed(answer.problem.models[0].why_uncertified)
    return claims.claim(answer.settings, answer.score, len(answer.seeds))


def outcome(answer: Answer, rival: Any) -> str:
    """Other seeds reach ... `rival` has the figures of a score."""
    if (reach := answer.problem.reach) is None:
        return reach_of(OBJECTIVES[answer.score.objective], rival)
    price = "at a cost of {}" if "cost" in answer.settings else "with {} seeds"
    short = " (short of the target)" * (rival.value < reach)
    return f"{reach_of(answer.problem.gain, rival)}{short} {price.format(about(rival.cost))}"


def comparison(answer: Answer) -> str:
    """With the best-connected nodes and random ones; empty if there was none."""
    if "random" not in (rivals := answer.facts["compared_with"]):
        return ""
    degree, luck = (SimpleNamespace(**rivals[name]) for name in ("top_degree", "random"))
    objective = OBJECTIVES[answer.score.objective]
    at_random = f"picking at random would reach {outcome(answer, luck)}"
    if set(degree.seeds) == set(answer.problem.graph.labels.of(answer.seeds)):
        return f"Picking the best-connected nodes gives the same seeds, and {at_random}."
    aside = ""
    if objective.sign > 0 and not objective.is_share and (own := objective.of(answer.score)):
        change = objective.of(degree) / own - 1
        way = f"{_whole_percent(abs(change))} {'more' if change > 0 else 'less'}"
        way = "as much" if not change else "about as much" if abs(change) < _ALIKE else way
        aside = f" ({way})"
    by_degree = f"Picking the best-connected nodes would reach {outcome(answer, degree)}{aside}"
    return f"{by_degree}, and {at_random}."


def _whole_percent(share: float) -> str:
    return percent(share) if 0.99 < share < 1 else f"{share:,.0%}"


def sensitivity(answer: Answer, cases: list["Case"]) -> Sensitivity | None:
    """What the same seeds reach in what-if's other cases. The forecast is fragile if it falls by
    more than the square of the factor by which the model was weakened."""
    if not (others := [case for case in cases[::2] if not case.unchanged]):
        return None
    problem, (weaker, assumed, _) = answer.problem, cases
    gain = answer.chosen_for or problem.gain
    factor = next(iter(problem.diffusion.model.what_if_on(problem.graph).values()))
    usual, (first, *rest) = figure_of(gain, assumed.score), others
    reached = reach_of(gain, first.score)
    is_same = figure_of(gain, first.score) == usual
    change = f"still reach {reached}" if is_same else f"reach {reached} instead of {usual}"
    sentence = f"With {first.name.lower()}, the same seeds {change}."
    for case in rest:
        sentence += f" With {case.name.lower()}, they reach {figure_of(gain, case.score)}."
    if gain.of(weaker.score) < min(factor, 1 / factor) ** 2 * gain.of(assumed.score):
        return Sensitivity(True, "The forecast is fragile.", sentence)
    if all(figure_of(gain, case.score) == usual for case in others):
        return Sensitivity(False, "The forecast holds if influence is somewhat off.", sentence)
    return Sensitivity(False, "The forecast depends on how strong influence is.", sentence)


def brief(answer: Answer) -> Brief:
    """It simulates nothing, so the user's own seeds have no gains."""
    problem, asked = answer.problem, answer.settings
    columns = {"Seed": problem.graph.captions(answer.seeds)}
    if answer.found_gains is not None:
        columns["Adds"] = list(map(about, answer.found_gains.tolist()))
    if problem.costs is not None:
        columns["Cost"] = list(map(amount, problem.costs[answer.seeds].tolist()))
    was_asked = answer.search_seconds is not None or answer.score.confidence or answer.falls_short
    remarks = [comparison(answer), " ".join(certificate(answer)) if was_asked else ""]
    if scenarios := asked.get("scenarios"):
        least = reach_of(OBJECTIVES[answer.score.objective], answer.score)
        remarks[1] = remarks[1] if answer.score.confidence else ""  # Only the first model is kept.
        remarks.append(f"Under {', '.join(map(scenario_name, scenarios))}, they reach {least}.")
    else:
        remarks.append(claims.assumption(problem.diffusion.model))
    return Brief(headline(answer), rows_of(columns), remarks, answer.facts["warnings"])
