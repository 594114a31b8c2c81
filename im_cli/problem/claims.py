"""What a certificate proves, in the words that the terminal and every page use.

A bound is about the seed sets that the problem allows and about its objective, so each sentence
names both. `asked` holds the problem's keys, as a config spells them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from im_cli.wording import amount, at_least, at_most, count, rounded_down

NO_CERTIFICATE = "There is no certificate: under this model spread is not submodular."
OBJECTIVE_NAMES = {"spread": "spread", "value": "value", "worst_group": "worst group's share"}

Asked = Mapping[str, Any]


class Claim(NamedTuple):
    verdict: str
    grounds: str


def claim(asked: Asked, found: Any, size: int) -> Claim:
    """For `size` seeds with a certificate. `found` has the fields of a `Score`."""
    sure = f"With {amount(100 * found.confidence)}% confidence,"
    if found.objective == "cost":
        least = f"costs at least {at_least(found.lower_bound).removesuffix('.00')}"
        if asked.get("cost") is None:
            least = f"has at least {count(math.ceil(found.lower_bound), 'seed')}"
        return Claim(
            f"{count(size, 'seed')} reach{'es' * (size == 1)} the target of {target(asked)}.",
            f"{sure} that is so, and every {_rivals(asked)} that reaches it {least}.",
        )
    bounds = {
        "spread": f"{at_most(found.upper_bound)} nodes",
        "value": f"a value of {at_most(found.upper_bound)}",
        "worst_group": f"{at_most(100 * found.upper_bound)}% {_of_every_group(asked)}",
    }
    ratio = rounded_down(100 * found.certified_ratio, 1).removesuffix(".0")
    rivals = _rivals(asked if _is_limited(asked) else {**asked, "k": size})
    return Claim(
        f"The {OBJECTIVE_NAMES[found.objective]} is at least {ratio}% of the best possible.",
        f"{sure} no {rivals} reaches more than {bounds[found.objective]} {_on_average(asked)}.",
    )


def front_claim(asked: Asked, objectives: Sequence[str], lead: str, confidence: float) -> str:
    """Of each point's bound, which is about the objective `lead`."""
    rivals = _rivals(asked, as_few="size" in objectives, as_cheap="cost" in objectives)
    gain = {"spread": "nodes", "value": "value", "worst_group": _of_every_group(asked)}[lead]
    return (
        f"With {amount(100 * confidence)}% confidence for all points at once, no {rivals} reaches "
        f"more {gain} {_on_average(asked)} than a point's bound."
    )


def target(asked: Asked) -> str:
    reach, valued = asked["reach"], asked.get("value") is not None
    if isinstance(reach, str):
        return f"{reach} of the {'value' if valued else 'nodes'} {_on_average(asked)}"
    unit = "in value" if valued else "node" + "s" * (reach != 1)
    return f"{amount(reach)} {unit} {_on_average(asked)}"


def _is_limited(asked: Asked) -> bool:
    return any(asked.get(key) is not None for key in ("k", "budget"))


def _rivals(asked: Asked, as_few: bool = False, as_cheap: bool = False) -> str:
    """The seed sets that a bound is about."""
    is_restricted = any(asked.get(key) for key in ("require", "exclude", "eligible"))
    words = ["allowed set" if is_restricted else "set"]
    has_budget = asked.get("budget") is not None
    if as_few:
        words.append("of as few seeds")
    elif k := asked.get("k"):
        is_exact = not (has_budget or as_cheap or asked.get("reach"))
        words.append(f"of {'' if is_exact else 'at most '}{count(k, 'seed')}")
    if as_cheap:
        words.append("at as low a cost")
    elif has_budget:
        words.append("within the budget")
    return " ".join(words)


def _of_every_group(asked: Asked) -> str:
    return "of every group" if asked.get("value") is None else "of every group's value"


def _on_average(asked: Asked) -> str:
    hops = asked.get("max_hop")
    return f"on average within {count(hops, 'step')}" if hops else "on average"
