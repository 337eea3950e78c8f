# Bad control links: 30% of messages are lost, others come late, twice or out of order.
#
# Allocations take longer, and end where they would without loss. One link is also cut for a
# while: its two cells then collide, until it is healed.
#
# All figures are made up.
seed: 1
slots: 1_000_000
topology:
  cells: 6
  edges: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 6], [6, 1], [1, 4]]
channels:
  model: rayleigh
  means:
    - [85, 40, 15, 60]
    - [60, 20, 45, 5]
    - [25, 50, 70, 10]
    - [55, 75, 35, 15]
    - [10, 45, 25, 65]
    - [50, 30, 10, 90]
links: {delay: 2, jitter: 3, loss: 0.3, duplication: 0.3, reordering: 0.3}
events:
  - {at: 40_000, cut: [1, 2]}
  - {at: 80_000, heal: [1, 2]}
policy: {name: smile, allocation: messages}
