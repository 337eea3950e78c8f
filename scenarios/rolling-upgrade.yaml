# A rolling upgrade: six access points go from acs to smile-plus, one by one.
#
# Three go first, and for some minutes each half has neighbors that run the other policy.
#
# The building is made up.
seed: 1
slots: 300_000
topology:
  cells: [west-1, hall-1, east-1, west-2, hall-2, east-2]
  generate: grid
  width: 3
  spacing_m: 25
channels:
  wifi: [36, 40, 44]
physical:
  access: share
  tx_dbm: 14
  station_m: {uniform: [4, 12]}
  path_loss: tgax-enterprise
  shadowing_db: 5
policy: acs
groups:
  first: {cells: [east-1, east-2, hall-1]}
  second: {cells: [hall-2, west-1, west-2]}
events:
  - {at: 30_000, restart: east-1, policy: smile-plus}
  - {at: 36_000, restart: east-2, policy: smile-plus}
  - {at: 42_000, restart: hall-1, policy: smile-plus}
  - {at: 120_000, restart: hall-2, policy: smile-plus}
  - {at: 126_000, restart: west-1, policy: smile-plus}
  - {at: 132_000, restart: west-2, policy: smile-plus}
