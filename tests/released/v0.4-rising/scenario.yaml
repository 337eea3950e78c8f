version: 1
name: rising
seed: 3
slots: 900
topology:
  cells: 2
  edges:
  - [1, 2]
channels:
  model: gilbert-elliott
  means:
  - [45, 10]
  - [30, 55]
  stay: 0.6
policy: {name: smile-plus, confidence: 1.0, memory: null, scale: measured, patience: 20000, notice: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- at: 400
  channels: {means: 300}
  only_channels: 1
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
