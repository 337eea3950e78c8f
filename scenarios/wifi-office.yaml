# A physical radio: 12 access points on an office floor in 5 GHz, where a new tenant moves in.
#
# Path loss is TGax's enterprise model. The tenant next door takes channel 44 halfway through.
#
# The office is made up.
seed: 1
slots: 1_000_000
topology:
  cells: 12
  generate: grid
  width: 4
  spacing_m: 25
channels:
  wifi: [36, 40, 44, 48]
physical:
  tx_dbm: 14
  station_m: {uniform: [4, 12]}
  path_loss: tgax-enterprise
  shadowing_db: 5
  fading: {doppler_hz: 5, states: 8}
  outside:
    - &printer {position: [-10, 25], channel: 36, duty: 0.35}
events:
  - at: 500_000
    outside:
      - *printer
      - {position: [90, 25], channel: 44, duty: 0.6}
policy: smile-plus
