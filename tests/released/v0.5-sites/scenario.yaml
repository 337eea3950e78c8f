version: 1
name: sites
seed: 1
slots: 300
topology: {file: inputs/aps.csv}
channels:
  wifi: [36, 40, 44, 36/40]
physical:
  clients: {café: 2, lab: 1, loft: 1}
  tx_dbm: 16.0206
  shadowing_db: 0.0
  fading: none
  slot_ms: 10.0
  retune_ms: 0.0
  noise_figure_db: 7.0
  rate: 802.11ax
  bandwidth_mhz: 20.0
  sense_dbm: -82.0
  access: frames
  rho: 10.0
policy: {name: smile-plus, confidence: 1.0, memory: null, scale: measured, patience: 20000, notice: true,
  cooling: 45, confirm: true, dozes: true}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, signal_miss: 0.0, sense_collided: true,
  sense_miss: 0.0, crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events:
- {at: 100, forbid: 44, slots: 50}
on_cell_failure: fail
on_missing_help: refuse
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 3
