# Three access points along a corridor replay traces of rates, in place of a channel model.
#
# Each has a table of its own, with a column for each channel. A trace that runs out starts again.
#
# The traces are synthetic: correlated noise, rounded to 802.11a's rates in Mbit/s.
seed: 1
slots: 500_000
topology:
  cells: [lobby, lab, kitchen]
  generate: line
channels:
  model: trace
  file:
    lobby: traces/lobby.csv
    lab: traces/lab.csv
    kitchen: traces/kitchen.csv
policy: smile
