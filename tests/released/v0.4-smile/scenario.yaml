version: 1
name: smile
seed: 1
slots: 2500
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
  patience: 20000, whole_epochs: true, allocation: messages, window: 1024}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 2, jitter: 2, loss: 0.1, duplication: 0.0, reordering: 0.2}
events:
- {at: 900, crash: lab}
- {at: 1400, restart: lab}
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
