version: 1
name: smile-plus
seed: 1
slots: 600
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
policy: {name: smile-plus, confidence: 1.0, memory: null, scale: measured, patience: 20000, notice: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.1, duplication: 0.0, reordering: 0.0}
events:
- {at: 300, leave: lab}
- {at: 400, join: lab}
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
