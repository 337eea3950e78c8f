# Independent Gaussian rates; the paper's ground for dE3 and Game of Thrones.
#
# The stable allocation is 3, 2, 2, 2, with a sum rate of 2.75.
#
# All parameters are from Didi and Cohen. Their paper gives a variance of 0.05 and their parameter
# file a deviation of 0.05; this follows the paper.
seed: 1
slots: 1_000_000
topology:
  cells: 4
  edges: [[1, 2], [1, 3]]
channels:
  model: gaussian
  variance: 0.05
  means:
    - [0.20, 0.80, 0.40, 0.10]
    - [0.10, 0.90, 0.25, 0.30]
    - [0.05, 0.70, 0.50, 0.25]
    - [0.30, 0.75, 0.10, 0.40]
policy: smile
