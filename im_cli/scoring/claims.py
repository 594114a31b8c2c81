"""What a certificate proves, in the words that the terminal and every page use.

A bound is about the seed sets that the problem allows and about its objective, so each sentence
names both. `asked` holds the problem's keys, as a config spells them.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from im_cli.problem.objective import OBJECTIVES, Keys
from im_cli.problem.options import NODE_KEYS
from im_cli.spread.model import Model
from im_cli.wording import amount, at_least, at_most, count, percent_at_least

WHY_NO_SAVING_BOUND = "no bound on the best plan is known under this model and these options"


class Claim(NamedTuple):
    verdict: str
    grounds: str


def claim(asked: Keys, found: Any, size: int) -> Claim:
    """For `size` seeds with a certificate. `found` has the fields of a `Score`."""
    sure = f"With {amount(100 * found.confidence)}% confidence,"
    if (objective := OBJECTIVES[found.objective]).sign < 0:
        least = f"costs at least {at_least(found.lower_bound).removesuffix('.00')}"
        if asked.get("cost") is None:
            least = f"has at least {count(math.ceil(found.lower_bound), 'seed')}"
        return Claim(
            f"{seeds_reach(size)} the target of {target(asked)}.",
            f"{sure} that is so, and every {_rivals(asked)} that reaches it {least}.",
        )
    ratio = percent_at_least(found.certified_ratio)
    most = objective.ceiling(found.upper_bound, asked)
    rivals = _rivals(asked if _is_limited(asked) else {**asked, "k": size})
    grounds = f"no {rivals} reaches more than {most}"
    if asked.get("scenarios") and found.upper_bound >= 1:  # No share can be more anyway.
        least = percent_at_least(found.lower_bound)
        grounds = f"the seeds reach at least {least} {objective.unit(asked)}"
    return Claim(
        f"The {objective.noun} is at least {ratio} of the best possible."
        if ratio != "0%"
        else f"Nothing can be guaranteed of the {objective.noun}.",
        f"{sure} {grounds} {_on_average(asked)}.",
    )


def saving_claim(asked: Keys, found: Any, has_choice: bool) -> Claim:
    """For a plan to block, with a certificate."""
    rivals = _rivals(asked, is_plan=True)
    most = f"{at_most(found.upper_bound)} {'nodes' if asked.get('value') is None else 'in value'}"
    return Claim(
        f"The saving is at least {percent_at_least(found.certified_ratio)} of the best possible."
        if has_choice
        else "The required nodes leave nothing to choose, so this plan is compared with no other.",
        f"With {amount(100 * found.confidence)}% confidence, no {rivals} saves more than {most} "
        f"{_on_average(asked)}.",
    )


def front_grounds(asked: Keys, objectives: Sequence[str], confidence: float) -> str:
    """What each point's bound is about."""
    by_size, by_cost = "size" in objectives, "cost" in objectives
    own = ["has no more seeds"] * by_size + ["costs no more"] * by_cost
    implied = dict.fromkeys(["k"] * by_size + ["budget"] * by_cost)
    rivals = _rivals({**asked, **implied}, may_be_exact=not by_cost)
    rivals += f" that {' and '.join(own)}" * bool(own)
    return (
        f"That compares it, {_on_average(asked)}, with every {rivals}, and holds for all of them "
        f"at once with {amount(100 * confidence)}% confidence."
    )


def unguaranteed(reason: str) -> Claim:
    return Claim(
        "There is no guarantee that this is near the best possible.", f"That is because {reason}."
    )


def assumption(model: Model) -> str:
    return f"Assumed model: {model.full_name}. {' '.join(model.in_words().splitlines())}"


def seeds_reach(size: int) -> str:
    return f"{count(size, 'seed')} reach{'es' * (size == 1)}"


def target(asked: Keys) -> str:
    reach, valued = asked["reach"], asked.get("value") is not None
    if isinstance(reach, str):
        return f"{reach} of the {'value' if valued else 'nodes'} {_on_average(asked)}"
    unit = "in value" if valued else "node" + "s" * (reach != 1)
    return f"{amount(reach)} {unit} {_on_average(asked)}"


def _is_limited(asked: Keys) -> bool:
    return any(asked.get(key) is not None for key in ("k", "budget"))


def _rivals(asked: Keys, may_be_exact: bool = True, is_plan: bool = False) -> str:
    """The seed sets, or the plans to block, that a bound is about."""
    is_restricted = any(asked.get(key) for key in (*NODE_KEYS, "eligible"))
    words = [*["allowed"] * is_restricted, "plan" if is_plan else "set"]
    has_budget = asked.get("budget") is not None
    if k := asked.get("k"):
        is_exact = may_be_exact and not (has_budget or is_plan or asked.get("reach"))
        words.append(
            f"of {'' if is_exact else 'at most '}{count(k, 'node' if is_plan else 'seed')}"
        )
    return " ".join(words + ["within the budget"] * has_budget)


def _on_average(asked: Keys) -> str:
    hops = asked.get("max_hop")
    words = f"on average within {count(hops, 'step')}" if hops else "on average"
    is_fitted = asked.get("model", {}).get("name") == "fitted" and not asked.get("scenarios")
    return words + " under the fitted model" * is_fitted
