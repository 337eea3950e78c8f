# The authors' Fig14: 10 cells on 5 two-state channels, each with a queue of packets.
#
# The stable allocation is 2, 3, 2, 4, 1, 5, 3, 1, 4, 4, with a sum rate of 568 Mbit/s.
#
# Theirs, from Didi and Cohen's parameter files: the size, the length, the edges, `stay`, `bad`, 43
# of the 50 good rates, and Poisson arrivals of 1,500-byte packets at a load of 0.9.
# Inferred: good rates 13 and 25 to 30, from their Fig13, whose list fits this one; and that the
# load is 0.9 of each cell's mean rate on its stable channel.
# Ours: the slot's length, the buffer, and SMILE's settings, which are the defaults.
seed: 1
slots: 1_000_000
topology:
  cells: 10
  edges: [[1, 2], [2, 3], [4, 5]]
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
traffic:
  arrivals: poisson
  load: [73.845, 86.445, 11.745, 35.145, 63.945, 69.795, 60.795, 13.545, 50.895, 45.045]
  packet: 1500
  slot_ms: 1
  buffer: 5000
policy: smile
