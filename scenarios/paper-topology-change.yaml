# The graph changes under the cells at slot 200,000, and they agree on a new allocation.
#
# The stable allocation is 2, 3, 1, 2, 3 at first, with a sum rate of 163.5, and then
# 2, 1, 3, 2, 3, with 186.5. Cell 2's means are only 0.5 and 1.5 apart.
#
# All parameters are from Didi and Cohen's parameter files.
seed: 1
slots: 1_000_000
topology:
  cells: 5
  edges: [[1, 2], [1, 3], [1, 5], [2, 3], [3, 5], [4, 5]]
channels:
  model: gilbert-elliott
  stay: [0.80, 0.70, 0.65]
  bad: 1
  good:
    - [20, 100, 15]
    - [19, 15, 18]
    - [45, 65, 90]
    - [8, 19, 55]
    - [105, 11, 140]
events:
  - at: 200_000
    remove_edge: [[1, 3], [1, 5], [3, 5]]
policy: smile
