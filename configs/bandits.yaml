# Two rules for choosing among mutations: the figures in docs/paper.md.
k: 10
runs: 10
spread: {name: mc_max_hop, max_hop: 3, simulations: 100}
evaluation: {simulations: 10000, max_hop: 3, certificate: false}

# The paper's mutations, but for the two that are slow.
mutations: [global_random, global_low_degree, global_low_spread, local_neighbors_random,
            local_neighbors_second_degree, local_neighbors_approx_spread]

sweep:
  graph: [wiki-vote, ca-grqc]
  model: [wc, {name: ic, p: 0.01}]

# Every run has 30 generations, so both rules get the same work.
algorithm: {name: ea, generations: 30, patience: null}
variants:
  ucb1: {}
  probability_matching: {algorithm.bandit: probability_matching}
