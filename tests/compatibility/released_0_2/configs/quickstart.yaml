# A first experiment: a few seconds, on a synthetic graph, with no download.
#   im run configs/quickstart.yaml
# Only `graph` and `k` are required. `im list` shows every name and option.

# For your own network: graph: {path: edges.csv, directed: false}
graph: {generator: barabasi_albert, nodes: 1000, edges_per_node: 3, seed: 0}

model: wc   # Weighted cascade. Or {name: ic, p: 0.01}, or lt.
k: 10       # How many seeds.
runs: 5     # Independent runs of each condition.
seed: 0     # The same config always gives the same numbers.

# A part is a bare name, or {name: ..., options}.
algorithm: {name: ea, population_size: 50, generations: 50}

# Each variant is a condition: the settings above, with some replaced.
variants:
  basic: {}
  graph_aware: &graph_aware
    filter: best_spread
    initializer: degree_random
    mutations: [global_random, local_neighbors_second_degree]
  # The paper's bandit soon settles on one mutation. This one keeps adapting.
  adaptive:
    <<: *graph_aware
    algorithm.bandit: probability_matching
