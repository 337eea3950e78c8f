# Two triangles of cells with identical means, so that several allocations are stable.
#
# Each triangle should end on channels 1, 2 and 3, in any order, for a sum rate of 5.46.
#
# All parameters are from Didi and Cohen's parameter files.
seed: 1
slots: 10_000
topology:
  cells: 6
  edges: [[1, 2], [1, 3], [2, 3], [4, 5], [4, 6], [5, 6]]
channels:
  model: bernoulli
  success: [1, 0.9, 0.8, 0.7, 0.6, 0.5]
  good: 1
  bad: 0.1
policy: smile
