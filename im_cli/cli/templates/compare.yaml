# A comparison of methods for `im run`: each variant is run at each point of the sweep.
# A part is a bare name or {name: ..., options}. `im list` shows all parts and their options.

# A file, relative to this config: {path: edges.csv, directed: false}
# A dataset from `im datasets`:    {dataset: wiki-vote}
# A synthetic graph:               {generator: barabasi_albert, nodes: 1000}
graph: {generator: barabasi_albert, nodes: 1000, edges_per_node: 3, seed: 0}

model: wc  # How influence spreads: wc, lt, {name: ic, p: 0.01} or {name: ic, p: weights}.
runs: 5    # Independent trials of each condition. Raise it later, and only the new ones are run.

# Every combination is run. Dotted keys reach options, as in spread.max_hop: [2, 3].
sweep:
  k: [5, 10]

# Each variant overrides the settings above and the defaults.
variants:
  basic: {}  # The defaults: the basic evolutionary algorithm.
  graph_aware:
    initializer: degree_random
    mutations: [global_random, local_neighbors_second_degree]  # A bandit learns which to use.
  degree_discount: {algorithm: degree_discount}
  imm: {algorithm: imm}

baseline: basic  # The variant that the others are tested against.
