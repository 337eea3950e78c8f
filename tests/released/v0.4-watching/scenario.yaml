version: 1
name: watching
seed: 1
slots: 9000
topology:
  cells: [hall, lab]
  edges:
  - [hall, lab]
channels:
  model: rayleigh
  means:
  - [60, 10]
  - [90, 55]
policy: {name: smile-plus, confidence: 1.0, memory: null, scale: measured, patience: 20000, notice: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
