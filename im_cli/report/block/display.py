"""A plan in sentences, for its page and for a notebook."""

from typing import cast

from im_cli.problem.blocking import BlockProblem
from im_cli.report.brief import Brief
from im_cli.report.words import about
from im_cli.scoring import claims
from im_cli.scoring.answer import Answer
from im_cli.wording import count


def headline(answer: Answer) -> str:
    if not len(answer.seeds):
        return "No node was found worth blocking"
    blocked = count(len(answer.seeds), "node")
    before, after = (about(answer.facts[key]) for key in ("spread_before", "spread"))
    if before == after:
        return f"With {blocked} blocked, the outbreak still reaches about {after} of the nodes"
    roughly = "" if cast(BlockProblem, answer.problem).outbreak.is_certain else "about "
    return (
        f"With {blocked} blocked, the outbreak reaches {roughly}{after} "
        f"node{'s' * (after != '1')} instead of {before}"
    )


def certificate(answer: Answer) -> claims.Claim:
    if answer.score.certified_ratio is None:
        return claims.unguaranteed(claims.WHY_NO_SAVING_BOUND)
    return claims.saving_claim(answer.settings, answer.score, answer.problem.limits.most > 0)


def comparison(answer: Answer) -> str:
    """Empty if nothing was chosen."""
    if not (answer.problem.limits.most and len(answer.seeds)):
        return ""
    degree, luck = (about(rival["saved"]) for rival in answer.facts["compared_with"].values())
    unit = "in value" if "value" in answer.settings else "nodes"
    return (
        f"The plan saves {about(answer.facts['saved'])} {unit}. Blocking the best-connected nodes "
        f"would save {degree}, and blocking at random {luck}."
    )


def brief(answer: Answer) -> Brief:
    names, gains = answer.problem.graph.captions(answer.seeds), map(about, answer.gains.tolist())
    table = [("Block", "Saves"), *zip(names, gains, strict=True)] if names else []
    model = claims.assumption(answer.problem.diffusion.model)
    remarks = comparison(answer), " ".join(certificate(answer)), model
    return Brief(headline(answer), table, remarks, answer.facts["warnings"])
