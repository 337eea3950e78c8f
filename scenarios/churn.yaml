# Cells join, crash, restart and leave, and an edge appears. The allocation follows.
#
# A cell learns of all this only from its link layer's list of neighbors.
#
# All figures are made up.
seed: 1
slots: 2_000_000
topology:
  cells: [north, east, south, west, center]
  edges: [[north, east], [south, west], [center, north], [center, east], [center, south]]
channels:
  model: rayleigh
  means:
    - [80, 45, 20, 5]
    - [55, 70, 35, 10]
    - [65, 15, 40, 25]
    - [40, 25, 75, 55]
    - [95, 50, 10, 30]
events:
  - {at: 300_000, join: center}
  - {at: 600_000, crash: east}
  - {at: 800_000, restart: east}
  - {at: 1_100_000, add_edge: [west, north]}
  - {at: 1_400_000, leave: south}
policy: smile
