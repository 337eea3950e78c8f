# paper-gilbert-elliott where all cells are neighbors, as RCA, DSEE and DSSL assume.
#
# The stable allocation is 4, 5, 6, with a sum rate of 9. Any order of those channels has that sum.
#
# The graph is ours. All else is as in paper-gilbert-elliott.
seed: 1
slots: 100_000
topology:
  cells: 3
  generate: complete
channels:
  model: gilbert-elliott
  stay: [0.80, 0.70, 0.65, 0.62, 0.58, 0.54]
  bad: 0
  good:
    - [1, 2, 3, 4, 5, 6]
    - [2, 3, 4, 5, 6, 7]
    - [3, 4, 5, 6, 7, 8]
policy: smile
