version: 1
name: wifi
seed: 1
slots: 600
topology:
  positions:
  - [0, 0]
  - [12, 0]
  - [0, 14]
channels:
  wifi: [36, 40]
physical:
  tx_dbm: 16.0206
  shadowing_db: 0.0
  fading: {doppler_hz: 2}
  slot_ms: 10.0
  noise_figure_db: 7.0
  rate: 802.11ax
  bandwidth_mhz: 20.0
  sense_dbm: -82.0
  access: share
  rho: 10.0
policy: {name: cfl, dwell: 40, b: 0.1}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
