# An experiment for `im run`. Only `graph` and `k` are required; the rest shows the defaults.
# A part is a bare name or {name: ..., options}. `im list` shows all parts and their options.

# A file, relative to this config: {path: edges.csv, directed: false}
# A dataset from `im datasets`:    {dataset: wiki-vote}
# A synthetic graph:               {generator: barabasi_albert, nodes: 1000}
graph: {generator: barabasi_albert, nodes: 1000, edges_per_node: 3, seed: 0}

model: wc  # How influence spreads: wc, lt, {name: ic, p: 0.01} or {name: ic, p: weights}.
k: 10      # Nodes in a seed set.
runs: 10   # Independent trials. Raise it later, and only the new ones are run.
seed: 0    # The same seed gives the same results.

algorithm:
  name: ea  # The evolutionary algorithm; or a baseline, such as imm or degree_discount.
  population_size: 100
  generations: 100
  patience: 10  # Stop after this many generations without progress; null never does.

# The fitness that the search sees: cheap, and therefore rough.
spread: {name: mc_max_hop, max_hop: 3, simulations: 100}

filter: none                # best_spread searches only the nodes that spread furthest alone.
initializer: random         # degree_random starts from well-connected nodes.
mutations: [global_random]  # Name several, and a bandit learns which to use.

# The spread that is reported: a fresh estimate for each run's seeds.
evaluation: {simulations: 10000, max_hop: null}

# Every combination of a sweep is run. For named variants, see `im init --template compare`.
# sweep: {k: [10, 20], spread.max_hop: [2, 3]}
