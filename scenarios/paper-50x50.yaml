# The paper's first large network: 50 cells in a line, on 50 two-state channels.
#
# The rates, and so the stable allocation, depend on the seed.
#
# All parameters are from Didi and Cohen's parameter files.
seed: 1
slots: 10_000_000
topology:
  cells: 50
  generate: line
channels:
  model: gilbert-elliott
  count: 50
  stay: 0.6
  good: {uniform: [0, 10]}
  bad: {uniform: [0, 10]}
policy: smile
