"""Numbers for a reader who is new to the subject."""

import math
import re
from typing import Any

from im_cli.problem.objective import Objective
from im_cli.wording import figure


def about(number: float) -> str:
    """An estimate, with no more digits than help."""
    is_whole = float(f"{number:.10g}") % 1 == 0
    return figure(number, 0 if is_whole or number >= 100 else 1 if number >= 1 else 2)


def percent(share: float) -> str:
    """Never 0% or 100% unless it is."""
    if 0 < share < 0.001 or 0.999 < share < 1 - 1e-9:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{100 * share:.{0 if 0.1 <= share <= 0.99 else 1}f}".removesuffix(".0") + "%"


def short(objective: Objective, number: float) -> str:
    return (percent if objective.is_share else about)(number)


def figure_of(objective: Objective, found: Any) -> str:
    return short(objective, objective.of(found))


def reach_of(objective: Objective, found: Any) -> str:
    """The seeds reach ..."""
    return re.sub("^1 nodes", "1 node", objective.phrase.format(figure_of(objective, found)))


def round_up(number: float, whole: bool) -> float:
    """To 1, 2, 2.5 or 5 times a power of ten."""
    unit = 10.0 ** math.floor(math.log10(number))
    fitting = (unit * factor for factor in (1, 2, 2.5, 5, 10) if unit * factor >= number)
    return next(size for size in fitting if not whole or size % 1 == 0)
