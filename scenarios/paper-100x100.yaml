# The paper's largest network: 100 cells on 100 two-state channels.
#
# The rates, and so the stable allocation, depend on the seed.
#
# From Didi and Cohen: the size and the length.
# Ours: the graph, and channels like those of their 50x50 experiment.
seed: 1
slots: 10_000_000
topology:
  cells: 100
  generate: geometric
  degree: 8
channels:
  model: gilbert-elliott
  count: 100
  stay: 0.6
  good: {uniform: [0, 10]}
  bad: {uniform: [0, 10]}
policy: smile
