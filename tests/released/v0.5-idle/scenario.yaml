version: 1
name: idle
seed: 1
slots: 200
topology:
  cells: [a, b]
  positions:
  - [0, 0]
  - [20, 0]
channels:
  wifi: [1, 6]
physical: {tx_dbm: 16.0206, shadowing_db: 0.0, fading: none, slot_ms: 10.0, retune_ms: 0.0, noise_figure_db: 7.0,
  rate: 802.11ax, bandwidth_mhz: 20.0, sense_dbm: -82.0, access: share, rho: 10.0}
traffic: {load: 10, arrivals: poisson, buffer: 5000}
policy: {name: best, may_silence: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, signal_miss: 0.0, sense_collided: true,
  sense_miss: 0.0, crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
on_missing_help: refuse
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 3
