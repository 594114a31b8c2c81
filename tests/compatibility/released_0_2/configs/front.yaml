# Spread against the number of seeds: NSGA-II with several sets of parts, beside the prefixes of
# three baselines. The conditions are compared by hypervolume.
graph: {generator: barabasi_albert, nodes: 1000, edges_per_node: 3}
model: wc
objectives: [spread, size]
k: 30
runs: 5

algorithm: {name: nsga2, population_size: 60, generations: 60}
spread: {name: sketch, precision: 0.03}

variants:
  basic: {}
  graph_aware:
    filter: {name: min_degree, degree: 4}
    initializer: degree_random
    mutations: [local_neighbors_second_degree, global_low_degree]
  greedy_start: {initializer: greedy, mutations: [best_swap]}
  imm: {algorithm: imm}
  degree_discount: {algorithm: degree_discount}
  random: {algorithm: random}
