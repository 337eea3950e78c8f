# paper-gaussian where all cells are neighbors, as dE3 and Game of Thrones assume.
#
# The stable allocation is 1, 2, 3, 4, with a sum rate of 2, which is also the largest.
#
# The graph is ours. All else is as in paper-gaussian.
seed: 1
slots: 1_000_000
topology:
  cells: 4
  generate: complete
channels:
  model: gaussian
  variance: 0.05
  means:
    - [0.20, 0.80, 0.40, 0.10]
    - [0.10, 0.90, 0.25, 0.30]
    - [0.05, 0.70, 0.50, 0.25]
    - [0.30, 0.75, 0.10, 0.40]
policy: smile
