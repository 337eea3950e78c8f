# More cells than channels: 5 cells reuse 3 slowly fading ones.
#
# The stable allocation is 3, 1, 1, 2, 2, with a sum rate of 315.
#
# From Didi and Cohen's parameter files: the graph, the chain, the means and the length.
# Ours: the states' rates are proportional to 1, 2, 3, 4, 5.
seed: 1
slots: 1_000_000
topology:
  cells: 5
  edges: [[1, 2], [1, 4], [2, 5], [3, 4]]
channels:
  model: markov
  transitions:
    - [4/5, 1/5, 0, 0, 0]
    - [1/7, 4/7, 2/7, 0, 0]
    - [0, 2/10, 5/10, 2/10, 1/10]
    - [0, 0, 2/7, 4/7, 1/7]
    - [0, 0, 0, 1/5, 4/5]
  means:
    - [40, 15, 85]
    - [45, 50, 10]
    - [70, 35, 60]
    - [55, 40, 30]
    - [20, 75, 45]
policy: smile
