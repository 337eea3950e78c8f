version: 1
name: headings
seed: 1
slots: 300
topology: {file: inputs/aps.csv, range_m: 20.0}
channels:
  model: rayleigh
  wifi: [1, 6, 11]
  means: inputs/means.csv
policy: {name: oracle}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
