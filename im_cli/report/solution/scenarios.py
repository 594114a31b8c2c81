"""Scenarios as the terminal and the page show them, and as the page offers them."""

from typing import TYPE_CHECKING, Any, NamedTuple

from im_cli.problem.scenarios import Scenario
from im_cli.scoring.answer import Answer

if TYPE_CHECKING:
    from im_cli.search.what_if import Case

_FRAGILE = 0.05  # A smaller loss may be the noise of what-if's short searches.


class Row(NamedTuple):
    name: str
    value: float
    best: float
    share: float
    own_loss: str  # The most that its own seeds lose under another. Empty for the user's own seeds.


class Hedge(NamedTuple):
    loss: float
    scenarios: str


def scenario_rows(answer: Answer) -> list[Row]:
    if not answer.problem.scenarios:
        return []
    names = [scenario.name for scenario in answer.problem.scenarios.listed]

    def figures(of: Answer) -> list[dict[str, Any]]:
        return list(vars(of.score)["scenarios"])

    def own_loss(name: str) -> str:
        if name not in answer.rivals:
            return ""
        shares = [row["share"] for row in figures(answer.rivals[name])]
        loss = 1 - min(shares)
        return (
            f"{loss:.0%} under {names[shares.index(min(shares))]}" if loss >= 0.005 else "under 1%"
        )

    return [
        Row(name, row["value"], row["best"], row["share"], own_loss(name))
        for name, row in zip(names, figures(answer), strict=True)
    ]


def hedge_against(answer: Answer, cases: list["Case"]) -> Hedge | None:
    """What-if's cases as scenarios, if the seeds lose clearly more to others in one of them than
    as assumed. The model's options come from the flags that the command has already."""
    problem = answer.problem
    if not cases or problem.is_maximin or problem.reach is not None:
        return None
    changed, model = [cases[0], cases[2]], problem.diffusion.model
    weaker, assumed, stronger = (
        1 - case.score.value / case.best.value if case.best and case.best.value else 0
        for case in cases
    )
    if (loss := max(weaker, stronger)) < assumed + _FRAGILE:
        return None
    pairs = zip(changed, model.what_if_on(problem.graph).values(), strict=True)
    factors = [1.0, *(factor for case, factor in pairs if not case.unchanged)]
    if isinstance(p := getattr(model, "p", None), float):
        scaled = (model.model_copy(update={"p": min(factor * p, 1.0)}) for factor in factors)
        return Hedge(loss, ",".join(Scenario(each).name for each in scaled))
    names = (model.name + f":scale={factor:g}" * (factor != 1) for factor in factors)
    return Hedge(loss, ",".join(names))
