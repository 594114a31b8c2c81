# The paper's EA, and an EA that starts from greedy's seeds, beside the usual baselines.
graph: {dataset: wiki-vote}
model: wc
runs: 10

# No hop limit, in the search or in the final score. imm takes its hop limit from here too.
spread: {name: mc, simulations: 100}

sweep:
  k: [10, 30, 50]

variants:
  ea: {}
  greedy_start:
    algorithm: {name: ea, population_size: 16, generations: 30, patience: 3,
                tournament_size: 2, mutation_rate: 0.3}
    spread: sketch
    initializer: {name: greedy, fraction: 1.0}
    mutations: [best_swap]
  imm: {algorithm: {name: imm, epsilon: 0.1}}
  celf: {algorithm: celf, spread: {name: mc, simulations: 2000}}
  degree_discount: {algorithm: degree_discount}
  top_degree: {algorithm: {name: top_centrality, centrality: degree}}
  random: {algorithm: random}
