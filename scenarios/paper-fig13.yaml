# The authors' Fig13: 10 cells in two clusters, on 5 two-state channels.
#
# The stable allocation is 2, 3, 4, 4, 1, 5, 3, 1, 4, 3, with a sum rate of 531.
#
# Theirs, from Didi and Cohen's parameter files: the size, the length, the edges, `stay`, `bad` and
# the first 47 of the 50 good rates. Their title speaks of SINR, but gives no positions or powers.
# Inferred: the last three good rates, from their Fig14, whose list fits this one.
# Ours: SMILE's settings, which are the defaults.
seed: 1
slots: 1_000_000
topology:
  cells: 10
  edges: [[1, 2], [1, 3], [1, 5], [2, 3], [3, 5], [4, 5], [6, 7], [6, 8], [6, 10], [7, 8],
          [8, 10], [9, 10]]
channels:
  model: gilbert-elliott
  stay: [0.80, 0.70, 0.65, 0.62, 0.58]
  bad: 0.1
  good:
    - [12, 164, 20, 14, 10]
    - [28, 13, 192, 19, 24]
    - [15, 26, 16, 22, 13]
    - [19, 21, 23, 78, 18]
    - [142, 29, 11, 17, 27]
    - [22, 105, 28, 26, 155]
    - [11, 14, 135, 15, 16]
    - [30, 24, 12, 21, 20]
    - [25, 18, 25, 113, 12]
    - [17, 27, 30, 100, 23]
policy: smile
