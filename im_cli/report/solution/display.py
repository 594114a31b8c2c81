"""A seed set in sentences, for its page and for a notebook."""

from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, NamedTuple

from im_cli.problem.objective import OBJECTIVES
from im_cli.problem.scenarios import scenario_name
from im_cli.report.brief import Brief
from im_cli.report.words import about, figure_of, percent, reach_of
from im_cli.scoring import claims
from im_cli.scoring.answer import Answer
from im_cli.wording import amount, count

if TYPE_CHECKING:
    from im_cli.search.what_if import Case

_ALIKE = 0.02  # A smaller difference may be the noise of a rough score.


class Sensitivity(NamedTuple):
    is_fragile: bool
    sentence: str


def headline(answer: Answer) -> str:
    found, asked, size = answer.score, answer.settings, len(answer.seeds)
    roughly = "" if answer.problem.simulation.is_certain else "about "
    text = f"{count(size, 'seed')} reach{'es' * (size == 1)} {roughly}{about(found.spread)} of "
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


def comparison(answer: Answer) -> str:
    """With the best-connected nodes and random ones; empty if there was none."""
    if "random" not in (rivals := answer.facts["compared_with"]):
        return ""
    degree, luck = (SimpleNamespace(**rivals[name]) for name in ("top_degree", "random"))
    objective, asked = OBJECTIVES[answer.score.objective], answer.settings

    def outcome(found: Any) -> str:
        if objective.sign > 0:
            return reach_of(objective, found)
        price = "at a cost of {}" if "cost" in asked else "with {} seeds"
        return f"{reach_of(answer.problem.gain, found)} {price.format(about(found.cost))}"

    at_random = f"picking at random would reach {outcome(luck)}"
    if set(degree.seeds) == set(answer.problem.graph.labels.of(answer.seeds)):
        return f"Picking the best-connected nodes gives the same seeds, and {at_random}."
    aside = ""
    if objective.sign > 0 and not objective.is_share and (own := objective.of(answer.score)):
        change = objective.of(degree) / own - 1
        way = f"{percent(abs(change))} {'more' if change > 0 else 'less'}"
        aside = f" ({'about as much' if abs(change) < _ALIKE else way})"
    return (
        f"Picking the best-connected nodes would reach {outcome(degree)}{aside}, and {at_random}."
    )


def sensitivity(answer: Answer, cases: list["Case"]) -> Sensitivity | None:
    """What the same seeds reach in what-if's other cases. The forecast is fragile if it falls by
    more than the square of the factor by which the model was weakened."""
    if not (others := [case for case in cases[::2] if not case.unchanged]):
        return None
    problem, (weaker, assumed, _) = answer.problem, cases
    gain = answer.chosen_for or problem.gain
    factor = next(iter(problem.diffusion.model.what_if_on(problem.graph).values()))
    first, *rest = others
    sentence = (
        f"With {first.name.lower()}, the same seeds reach {reach_of(gain, first.score)} instead "
        f"of {figure_of(gain, assumed.score)}."
    )
    sentence += "".join(
        f" With {c.name.lower()}, they reach {figure_of(gain, c.score)}." for c in rest
    )
    least = min(factor, 1 / factor) ** 2 * gain.of(assumed.score)
    return Sensitivity(gain.of(weaker.score) < least, sentence)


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
    table = [list(columns), *zip(*columns.values(), strict=True)]
    return Brief(headline(answer), table, remarks, answer.facts["warnings"])
