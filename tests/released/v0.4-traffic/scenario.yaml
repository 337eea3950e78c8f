version: 1
name: traffic
seed: 1
slots: 1500
topology:
  positions:
    hall: [0, 0]
    lab: [20, 0]
    yard: [40, 5]
channels:
  wifi: [1, 6]
physical:
  station_m: 5
  tx_dbm: 16.0206
  shadowing_db: 0.0
  fading: {doppler_hz: 20, states: 4}
  slot_ms: 10.0
  noise_figure_db: 7.0
  rate: 802.11ax
  bandwidth_mhz: 20.0
  sense_dbm: -82.0
  access: share
  rho: 10.0
  outside:
  - position: [10, 20]
    channel: 1
    duty: 0.2
traffic:
  load: [30, 80, 10]
  arrivals: poisson
  buffer: 5000
policy: {name: acs, scans: 5, listen: 10, stagger: null}
radio: {minislots: 32, signal_delay: 1, signal_scope: network, sense_collided: true, sense_miss: 0.0,
  crash_notice: 100}
links: {delay: 1, jitter: 0, loss: 0.0, duplication: 0.0, reordering: 0.0}
events: []
on_cell_failure: fail
timeouts: {join: 60.0, policy: 20.0}
logs: true
edition: 2
