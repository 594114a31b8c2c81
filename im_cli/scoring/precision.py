"""How many cascades a figure gets: as many as its work buys, within limits."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from im_cli.spread.outbreak import Outbreak


class Precision(NamedTuple):
    work: float  # In nodes reached. 2e7 of them take a few tenths of a second.
    least: int  # However large the cascades are.
    most: int  # Small ones cost more than their nodes, and by then the error is about 0.1%.

    def cascades(self, work_each: float) -> int:
        return int(np.clip(self.work / max(work_each, 1), self.least, self.most))


SCORE = Precision(2e7, 2_000, 200_000)
ROUGH = Precision(1e6, 300, 30_000)  # Other seeds, which are shown only for comparison.
DRAW = Precision(5e4, 16, 2_000)  # Each of several random seed sets, whose own luck counts more.
REACH = SCORE._replace(most=400_000)  # What it cannot show must be made up for by more seeds.
# These keep cascades whole, which takes several times as long, and they are read less closely.
GAINS = Precision(3e6, 200, 20_000)
ARRIVALS = Precision(5e6, 500, 200_000)
TIES = ARRIVALS._replace(least=8, most=1024)  # Certain cascades differ only in who wins a tie.
# All points of a front, and then ever fewer of those that are still uncertain.
FRONT = [Precision(work, 500, 200_000) for work in (7e6, 1.5e6, 1e6, 5e5)]
NO_CHANCE = Precision(0, 2, 2)  # All are alike, and an interval needs two.
# For blocking, whose work counts live arcs too. The least and the most: for the score, and for the
# paths that bound the optimum.
SAVING = Precision(6e6, 1_000, 200_000), Precision(3e7, 1_000, 400_000)
PATHS = Precision(5e6, 600, 200_000), Precision(4e7, 1_600, 400_000)
_STARTS_PER_NODE = 10


def outbreaks(outbreak: "Outbreak", precision: Precision) -> int:
    """A random source should be each node several times, where the work allows."""
    if outbreak.is_certain:
        return NO_CHANCE.most
    nodes = 0 if len(outbreak.sources) else outbreak.diffusion.graph.node_count
    most = max(precision.most, _STARTS_PER_NODE * nodes)
    return precision._replace(most=most).cascades(outbreak.size)


def outbreaks_between(
    outbreak: "Outbreak", ends: tuple[Precision, Precision], wanted: float
) -> int:
    least, most = (outbreaks(outbreak, each) for each in ends)
    return int(min(max(wanted, least), most))
