version: 1
name: heights
seed: 1
slots: 60
topology: {file: inputs/network.json, format: json}
channels:
  model: trace
  names: [link, total]
  file: [inputs/link.down, inputs/total.csv]
policy: {name: smile, kappa: 0.0, min_gap: null, epsilon: 0.0, floor: 0.0, recovery_limit: 1000, scale: max-rate,
  patience: 20000, whole_epochs: true, allocation: csma, window: 1024}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 1
