version: 1
name: places
seed: 1
slots: 300
topology: {file: inputs/links.csv}
channels:
  model: trace
  wifi: [1, 6, 11]
  file: inputs/rates.csv
  names:
  - "Wi-Fi 1"
  - "Wi-Fi 6"
  - "Wi-Fi 11"
policy:
  name: fixed
  channels:
    café: "Wi-Fi 1"
    lab: "Wi-Fi 6"
radio: {minislots: 32, signal_delay: 1, signal_scope: network, signal_miss: 0.0, sense_collided: true,
  sense_miss: 0.0, crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- at: 100
  channels: {model: constant, means: 0}
  only_channels: [2]
on_cell_failure: fail
on_missing_help: refuse
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 3
