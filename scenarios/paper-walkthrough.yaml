# The paper's worked allocation: seven CSMA attempts, two of them blocked.
#
# As (cell, channel): (4,3), (3,3) blocked, (2,3), (5,2), (1,1), (3,1) blocked, (3,2). Each block
# is followed by an S2 announcement, which makes the paper's nine steps.
#
# From Didi and Cohen: the graph and the order of the attempts.
# Ours: the rates, chosen to give that order. They are constant, so one sample of each is exact,
# and exploration is switched off.
seed: 1
slots: 100
topology:
  cells: 5
  edges: [[1, 2], [1, 3], [1, 4], [3, 4]]
channels:
  model: constant
  means:
    - [70, 25, 40]
    - [30, 20, 85]
    - [65, 55, 90]
    - [45, 35, 95]
    - [15, 80, 50]
policy: {name: smile, allocation: csma, kappa: 0, floor: 0}
