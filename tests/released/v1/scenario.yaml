version: 1
name: two
seed: 1
slots: 200
topology:
  cells: [hall, lab]
  edges:
  - [hall, lab]
channels: {model: constant, means: inputs/means.csv}
policy: {name: smile, kappa: 0.0, min_gap: null, epsilon: 0.0, floor: 0.0, recovery_limit: 1000, 
    allocation: messages, window: 1024}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- {at: 100, leave: lab}
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
