version: 1
name: crowd
seed: 1
slots: 200000
topology: {cells: 12, generate: ring}
channels:
  model: rayleigh
  count: 3
  means:
    uniform: [10, 100]
policy: {name: smile-plus, confidence: 1.0, memory: null, scale: measured, patience: 20000, notice: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- {at: 20000, restart: 3}
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: false
edition: 2
