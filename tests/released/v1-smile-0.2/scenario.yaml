version: 1
name: paper-3x5
seed: 1
slots: 700
topology:
  cells: 3
  edges:
  - [1, 2]
channels:
  model: rayleigh
  means:
  - [45, 10, 35, 25, 80]
  - [30, 45, 20, 75, 90]
  - [55, 5, 70, 15, 45]
policy: {name: smile, kappa: null, min_gap: null, epsilon: 0.0, floor: 1.5, recovery_limit: 1000, scale: measured,
  patience: 20000, allocation: csma, window: 1024}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
