version: 1
name: trace
seed: 1
slots: 300
topology:
  cells: [a, b]
  edges:
  - [a, b]
channels:
  model: trace
  wifi: [36, 40]
  file: inputs/rates.csv
  names:
  - "Wi-Fi 36"
  - "Wi-Fi 40"
policy: {name: random, dwell: null}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
