"""The commented scenario that `smilenet new` writes."""

import json
from typing import TYPE_CHECKING

from formats.wifi_names import label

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
  {channels:<26} # or real ones, as in  wifi: [1, 6, 11]

# Who hears whom, and every rate in Mbit/s, follow from the positions and this radio.
# These values suit Wi-Fi in {band} GHz, and cells sense each other up to about {reach} m.
physical:
  {power}
  path_loss: {{model: log-distance, exponent: 3, loss_at_1m_db: {loss}}}
  station_m: {{uniform: [5, 30]}} # how far away a cell's station is; see also `clients`
  shadowing_db: 0
  fading: none               # or {{doppler_hz: 2, states: 8}}
  rate: 802.11ax             # or {{mcs: 7}}, shannon
  sense_dbm: -82
  access: {access}
  outside: []                # networks that are not yours

# It seeks the best plan where cells share channels. `smilenet policies` lists the others.
policy: smile-plus
"""
_MANY = 40
_FRAMES = "frames             # or share, collide, interfere"
_SHARE = "share              # rough; `frames` is right, but slow to learn on with so many cells"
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
    columns, wifi = scenario.graph.radios, None if channels else scenario.laws.wifi
    listed = f"wifi: [{', '.join(map(label, wifi.channels))}]" if wifi else None
    needs_frames = columns.keys() & {"clients", "load"} or (wifi and wifi.channels[-1][1:])
    is_high = wifi and min(wifi.mhz) > 3000
    network = _PHYSICAL.format(
        topology=json.dumps(sites, ensure_ascii=False),
        channels=listed or f"count: {channels or CHANNELS}",
        power="# The site list has the powers." if "power" in columns else "tx_dbm: 18",
        access=_SHARE if len(scenario.graph.cells) > _MANY and not needs_frames else _FRAMES,
        **(
            {"band": 5, "loss": 47, "reach": 60}
            if is_high
            else {"band": 2.4, "loss": 40, "reach": 100}
        ),
    )
    return _TEXT.format(network=network)
