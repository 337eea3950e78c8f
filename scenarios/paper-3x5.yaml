# The paper's first experiment: 3 cells learn 5 Rayleigh-fading channels.
#
# Cells 1 and 2 both want channel 5, and cell 2 is better on it. The stable allocation is 1, 5, 3,
# with a sum rate of 205. The largest sum is 225, so an unstable result can have negative regret.
#
# From Didi and Cohen: the graph, the six-state chain, the means and the length.
# Ours: state i of 6 pays mean * i / 3.5.
seed: 1
slots: 1_000_000
topology:
  cells: 3
  edges: [[1, 2]]
channels:
  model: rayleigh
  means:
    - [45, 10, 35, 25, 80]
    - [30, 45, 20, 75, 90]
    - [55, 5, 70, 15, 45]
policy: smile
