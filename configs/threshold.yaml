# Complex contagion: the paper's EAs, greedy, one annealing chain and the memetic algorithm, each
# with 5 seconds a run. See docs/paper.md. For a graph of your own:
#   im run configs/threshold.yaml --set graph=edges.csv --set k=30
# Runs that stop by the clock do not repeat exactly. Give each a core: --jobs 1 on a busy machine.
graph: {dataset: ca-grqc}
# A node follows once half of its neighbours have.
model: {name: threshold, threshold: 0.5}
k: 100
runs: 5

# No hop limit, for any of the methods. With a fixed threshold one cascade tells all; for a range
# such as [0.3, 0.6], give the EAs more, and the evaluation too.
spread: {name: mc, simulations: 1}
evaluation: {simulations: 2}

variants:
  basic_ea:
    algorithm: &ea {name: ea, time_limit: 5, generations: 1000000, patience: null}
  # The paper's operators, but for those that rank nodes by their spread alone.
  graph_aware_ea:
    algorithm: *ea
    filter: {name: min_degree, degree: 2}
    initializer: {name: degree_random, fraction: 0.5}
    mutations: [global_random, global_low_degree, local_neighbors_random,
                local_neighbors_second_degree]
  greedy:  # It is done long before its time is up.
    algorithm: {name: greedy, time_limit: 5}
  annealing:
    algorithm: {name: annealing, time_limit: 5}
  memetic:
    algorithm: {name: memetic, time_limit: 5}
