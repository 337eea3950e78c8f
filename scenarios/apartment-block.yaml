# Wi-Fi in a block of 12 apartments, on the three 2.4 GHz channels that do not overlap.
#
# An access point disturbs those beside, above and below it. One with three or four neighbors
# can find every channel taken, and must then stay silent. Rates are in Mbit/s.
#
# All figures are made up.
seed: 1
slots: 1_000_000
topology:
  cells: [1A, 1B, 1C, 1D, 2A, 2B, 2C, 2D, 3A, 3B, 3C, 3D]
  generate: grid
  width: 4
channels:
  model: gilbert-elliott
  names: [Wi-Fi 1, Wi-Fi 6, Wi-Fi 11]
  # Outside traffic comes in bursts, and the longest are on Wi-Fi 6.
  to_bad: [0.10, 0.10, 0.05]
  to_good: [0.40, 0.20, 0.30]
  bad: 6
  good:
    - [72, 48, 31]
    - [40, 88, 55]
    - [63, 35, 44]
    - [28, 70, 52]
    - [54, 36, 77]
    - [86, 61, 38]
    - [33, 57, 69]
    - [79, 42, 24]
    - [45, 81, 30]
    - [66, 29, 50]
    - [37, 93, 58]
    - [51, 34, 83]
policy: smile
