version: 1
name: searched
seed: 1
slots: 300
topology: {cells: 16, generate: geometric, spacing_m: 22.0}
channels:
  wifi: [36, 40, 44]
physical: {tx_dbm: 16.0206, shadowing_db: 4.0, fading: none, slot_ms: 10.0, noise_figure_db: 7.0, rate: 802.11ax,
  bandwidth_mhz: 20.0, sense_dbm: -82.0, access: share, rho: 10.0}
policy: {name: best}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- {at: 100, leave: 3}
- {at: 200, join: 3}
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
