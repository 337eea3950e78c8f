"""The commented scenario that `smilenet new` writes."""

import json
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coordinator.scenario.load import Scenario

CHANNELS = 4

_TEXT = """\
# A smilenet scenario. `smilenet inspect` checks it, and `smilenet run` runs it.
# `smilenet schema` describes every key. Paths are relative to this file.
seed: 1
slots: 1_000_000

{network}"""
_GRAPH = """\
# Cells that are neighbors collide when they use the same channel.
topology:
{topology}

# Each cell has a rate of its own on each channel, which it must learn.
channels:
  model: rayleigh            # or markov, gilbert-elliott, gaussian, bernoulli, constant, trace
  count: {channels}
  means: {{uniform: [5, 100]}} # or a row for each cell, or a CSV file's path

policy:
  name: smile
  allocation: csma           # or messages
"""
_PHYSICAL = """\
topology:
  file: {topology}

channels:
{channels}

# Who hears whom, and every rate in Mbit/s, follow from the positions and this radio.
physical:{band}
  {power}
  path_loss: {{model: log-distance, exponent: 3}} # also free-space, tgax-enterprise and more
  station_m: {{uniform: [5, 30]}} # how far away a cell's station is; see also `clients`
  shadowing_db: 0
  fading: none               # or {{doppler_hz: 2, states: 8}}
  rate: 802.11ax             # or {{mcs: 7}}, shannon
  sense_dbm: -82
  access: frames             # or share, collide, interfere
  outside: []                # further networks that are not yours

# It seeks the best plan where cells share channels. `smilenet policies` lists the others.
policy: smile-plus
"""
_MEASURED = """\
# {what}
topology:
  file: {topology}
  # locked: [hall]           # devices or radios that `smilenet plan` must leave as they are

channels:
  # With no other key, these are {usual}. Each radio keeps its band.
  # wifi: [1, 6, 11, 36-64]  # offers these in their place
  # widths: [20, 40, 80]
  # country: DE

physical:{physical}
"""
_OF_SCANS = {
    "what": "Who hears whom, powers, stations, loads and other networks all come from the scans.",
    "usual": "the usual channels, and those in use",
    "physical": " {}",
}
_OF_A_DESIGN = {
    "what": "Positions, floors, walls, channels and powers come from the design.",
    "usual": "the channels that the design uses",
    "physical": """
  clients: 5                 # for each radio; the design does not say
  station_m: 10              # how far from it they may stand""",
}
_COUNTED = "  count: {:<19} # or real ones, as in  wifi: [1, 6, 11]"
_BAND = "\n  frequency_ghz: 2.4         # of counted channels; leave it out beside channels.wifi"
_FROM_THE_LIST = """\
  # With no other key, these are the channels that the site list uses. Each radio keeps its band.
  # wifi: 36-64              # offers these in their place
  # country: DE"""
_INLINE = """\
  cells: [north, east, south, west]
  edges: [[north, east], [east, south], [south, west]]
  # In place of `edges`:  generate: line | ring | grid | hex | complete | geometric | random
  # In place of both:     file: network.csv"""


def starter(topology: str | None, range_m: float | None, channels: int) -> str:
    lines = [f"  file: {json.dumps(topology, ensure_ascii=False)}" if topology else _INLINE]
    if range_m is not None:
        lines.append(f"  range_m: {range_m:.12g}               # sites this close interfere")
    return _TEXT.format(network=_GRAPH.format(topology="\n".join(lines), channels=channels))


def physical_starter(sites: str, channels: int | None, scenario: "Scenario") -> str:
    """`scenario` is the site list with no other key."""
    has_channels, graph = scenario.laws.wifi and not channels, scenario.graph
    if graph.is_scanned or (graph.floor_plans and has_channels):
        words = _OF_SCANS if graph.is_scanned else _OF_A_DESIGN
        file = json.dumps(sites, ensure_ascii=False)
        return _TEXT.format(network=_MEASURED.format(topology=file, **words))
    network = _PHYSICAL.format(
        topology=json.dumps(sites, ensure_ascii=False),
        channels=_FROM_THE_LIST if has_channels else _COUNTED.format(channels or CHANNELS),
        band="" if has_channels else _BAND,
        power="# The site list has the powers." if "power" in graph.radios else "tx_dbm: 18",
    )
    return _TEXT.format(network=network)
