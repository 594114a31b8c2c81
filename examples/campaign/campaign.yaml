# Three methods on a synthetic town, at three budgets, each aiming at the worst-served district.
#   im run examples/campaign/campaign.yaml
graph: ties.csv
model: {name: ic, p: 0.2}
node_table: people.csv
label: name
cost: fee
eligible: can_ask
groups: district
fair: true
runs: 5

sweep:
  budget: [200, 300, 400]

algorithm: {name: ea, population_size: 30, generations: 30}
spread: {name: sketch, precision: 0.03}

variants:
  top_degree: {algorithm: top_centrality}
  ea: {}
  greedy_start: {initializer: {name: greedy, fraction: 0.5}, mutations: [best_swap]}
