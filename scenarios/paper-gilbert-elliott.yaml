# Channels that primary users occupy on and off; the paper's ground for RCA, DSEE and DSSL.
#
# The stable allocation is 5, 6, 6, with a sum rate of 10.
#
# All parameters are from Didi and Cohen's parameter files.
seed: 1
slots: 100_000
topology:
  cells: 3
  edges: [[1, 2]]
channels:
  model: gilbert-elliott
  stay: [0.80, 0.70, 0.65, 0.62, 0.58, 0.54]
  bad: 0
  good:
    - [1, 2, 3, 4, 5, 6]
    - [2, 3, 4, 5, 6, 7]
    - [3, 4, 5, 6, 7, 8]
policy: smile
