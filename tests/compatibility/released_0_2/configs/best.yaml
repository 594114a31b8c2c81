# The EA at its strongest under ic, wc and lt: from greedy's seeds, on a noise-free fitness.
# `im solve` needs no population: it improves greedy's seeds by swaps on such a sketch.
graph: {dataset: wiki-vote}
model: wc
k: 10
runs: 10

# Each run draws its own reverse-reachable sets, until a seed's share is known to 1%.
spread: {name: sketch, precision: 0.01}

# The greedy solution, and variations of it.
initializer: {name: greedy, fraction: 1.0}

# A mutated seed gives way to the best node for its place.
mutations: [best_swap]
algorithm: {name: ea, population_size: 16, generations: 30, patience: 3,
            tournament_size: 2, mutation_rate: 0.3}

evaluation: {simulations: 100000}
