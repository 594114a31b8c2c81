"""When each edge of a graph was used: a log of contacts, in time order."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from im_cli.graph.memo import WithMemo

# Both count seconds since 1970: `dates` were written as dates, and `seconds` as numbers.
TimeUnit = Literal["dates", "seconds"] | None


@dataclass(frozen=True, eq=False)
class Contacts(WithMemo):
    """Contacts are in the order of step, arc and weight, so that nothing depends on the order of
    the rows. A mutual one is here twice, once each way."""

    steps: NDArray[np.int32]  # Which of the `times`, from 1. Step 0 comes before all.
    arcs: NDArray[np.int32]  # Positions in `Graph.indices`.
    times: NDArray[np.float64]  # Distinct, and ascending.
    weights: NDArray[np.float64] | None = None
    unit: TimeUnit = None

    @classmethod
    def of(
        cls, tails: Any, heads: Any, times: Any, weights: Any = None, unit: TimeUnit = None
    ) -> "Contacts":
        """Every arc of the graph must have a contact, and none may be a loop."""
        arcs = _number(tails.astype(np.int64) << 32 | heads)[1]
        times, steps = _number(times + 0.0)  # -0.0 would have another fingerprint than 0.0.
        keys = steps.astype(np.int64) << 32 | arcs
        if weights is None:
            keys.sort()
        else:
            order = np.lexsort((weights, keys))
            keys, weights = keys[order], weights[order]
        return cls((keys >> 32).astype(np.int32) + 1, keys.astype(np.int32), times, weights, unit)

    @property
    def arrays(self) -> dict[str, NDArray[Any]]:
        return {key: part for key, part in vars(self).items() if isinstance(part, np.ndarray)}


def _number(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """As `np.unique` with its inverse, in half the memory."""
    order = np.argsort(values)
    values, numbers = values[order], np.empty(len(values), np.int32)
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] != values[:-1]
    numbers[order] = is_new.cumsum(dtype=np.int32) - 1
    return values[is_new], numbers
