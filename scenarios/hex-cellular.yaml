# A cellular layout: 36 hexagonal cells reuse 7 Rayleigh-fading carriers.
#
# A cell has at most six neighbors, so every cell finds a carrier. The means depend on the seed.
#
# All figures are made up.
seed: 1
slots: 2_000_000
topology:
  cells: 36
  generate: hex
channels:
  model: rayleigh
  count: 7
  means: {uniform: [5, 100]}
policy: {name: smile, allocation: messages}
