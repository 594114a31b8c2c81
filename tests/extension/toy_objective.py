"""An objective: fairness in heads rather than in shares."""

import numpy as np

from im_cli.problem.objective import Objective, register_objective


@register_objective
class LeastCount(Objective):
    name, by_group, axis = "least_count", True, "Nodes of the least-reached ward"
    meaning, phrase = "the fewest nodes that are reached in any ward", "{} nodes in every ward"
    purpose = "reach as many as possible in every ward"

    def is_asked(self, keys):
        return bool(keys.get("fair")) and keys.get("groups") == "ward"

    def wholes(self, audience):
        return np.ones(len(audience.group_names))
