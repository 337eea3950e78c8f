# SMILE with no network-wide help: no common clock, no signal to all, no sure list of neighbors.
#
# Each cell counts slots from its own start, and finds its neighbors by their beacons. Messages are
# lost, late and repeated, and a fifth of the signals go unheard. One cell crashes and comes back,
# and for a while one link carries messages in one direction only.
#
# All figures are made up.
seed: 1
slots: 2_000_000
topology:
  cells: [hall, lab, library, cafe, office, yard]
  edges:
    - [hall, lab]
    - [lab, library]
    - [library, cafe]
    - [cafe, office]
    - [office, yard]
    - [yard, hall]
    - [hall, cafe]
channels:
  model: rayleigh
  means:
    - [85, 40, 15, 60]
    - [65, 20, 45, 5]
    - [25, 50, 75, 10]
    - [55, 80, 35, 15]
    - [10, 60, 25, 45]
    - [50, 30, 10, 90]
radio:
  max_rate: 200
  signal_scope: neighbors
  signal_miss: 0.2
  clock: {drift_ppm: 100}
  discovery: {beacon: 10, misses: 12}
links: {delay: 2, jitter: 3, loss: 0.3, duplication: 0.1, reordering: 0.1}
events:
  - {at: 400_000, crash: hall}
  - {at: 550_000, cut_one_way: [hall, lab]}
  - {at: 600_000, restart: hall}
  - {at: 900_000, heal: [hall, lab]}
policy: {name: smile, interrupts: neighbors}
