version: 1
name: live
seed: 1
slots: 1500
topology:
  cells: [hall, lab, yard]
  edges:
  - [hall, lab]
  - [lab, yard]
channels:
  model: gilbert-elliott
  means:
  - [45, 10, 80]
  - [30, 55, 95]
  - [55, 5, 20]
  stay: 0.6
policy: {name: smile, kappa: 0.5, min_gap: null, epsilon: 0.0, floor: 1.5, recovery_limit: 1000, scale: measured,
  patience: 20000, whole_epochs: true, allocation: csma, window: 1024}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- at: 57
  channels: {model: constant, means: 0}
  only_channels: [3]
  only_cells: [lab]
- at: 58
  crash: [hall]
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
