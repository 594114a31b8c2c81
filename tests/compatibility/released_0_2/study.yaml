graph: examples/campaign/ties.csv
model: {name: ic, p: 0.2}
node_table: examples/campaign/people.csv
cost: fee
budget: 200
groups: district
runs: 2
algorithm: {name: ea, population_size: 6, generations: 3}
evaluation: {simulations: 500}
variants:
  fair: {fair: true, eligible: can_ask}
  audience: {value: over_60, acceptance: says_yes, require: [HI-10], exclude: [CE-16]}
  reach: {algorithm: imm, cost: null, budget: null, reach: 20%}
  threshold: {model: {name: threshold, threshold: [0.3, 0.6]}}
  front:
    objectives: [spread, cost]
    algorithm: {name: nsga2, population_size: 4, generations: 3}
