import heapq

from im_cli.search.context import Search, Seeds
from im_cli.search.parts import Algorithm, algorithms


@algorithms.register("celf")
class Celf(Algorithm):
    """Lazy greedy on the spread function (Leskovec and others 2007)."""

    def select(self, search: Search) -> Seeds:
        gains = search.evaluate(search.pool[:, None]).tolist()
        # Each entry: minus the gain, the node, and how many seeds there were at its estimate.
        heap = [(-gain, node, 0) for gain, node in zip(gains, search.pool.tolist(), strict=True)]
        heapq.heapify(heap)
        seeds: Seeds = []
        spread = 0.0
        while len(seeds) < search.k:
            _, node, estimated_at = heapq.heappop(heap)
            if estimated_at == len(seeds):
                seeds.append(node)
                # Estimated afresh: the winner's own estimate is biased upwards.
                spread = search.evaluate([seeds]).item()
            else:
                # Noise can make a gain look negative; a true one never is.
                gain = max(search.evaluate([[*seeds, node]]).item() - spread, 0.0)
                heapq.heappush(heap, (-gain, node, len(seeds)))
        return seeds
