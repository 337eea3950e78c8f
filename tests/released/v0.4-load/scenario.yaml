version: 1
name: load
seed: 1
slots: 300
topology:
  cells: [a, b, c]
  positions:
  - [0, 0]
  - [30, 0]
  - [60, 0]
channels:
  wifi: [36, 40]
physical:
  station_m: 3
  tx_dbm: 16.0206
  shadowing_db: 0.0
  fading: {doppler_hz: 4, states: 3}
  slot_ms: 10.0
  noise_figure_db: 7.0
  rate: 802.11ax
  bandwidth_mhz: 20.0
  sense_dbm: -82.0
  access: share
  rho: 10.0
  outside:
  - position: [10, 5]
    channel: 36
    duty: 0.4
traffic:
  load: {a: 40, b: 5, c: 0}
  arrivals: poisson
  buffer: 5000
policy: {name: lccs, period: 40, listen: 2}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- at: 150
  move:
    a: [5, 5]
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
