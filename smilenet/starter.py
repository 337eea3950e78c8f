"""The commented scenario that `smilenet new` writes."""

import json

_TEXT = """\
# A smilenet scenario. `smilenet inspect` checks it, and `smilenet run` runs it.
# `smilenet schema` describes every key. Paths are relative to this file.
seed: 1
slots: 1_000_000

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
_INLINE = """\
  cells: [north, east, south, west]
  edges: [[north, east], [east, south], [south, west]]
  # In place of `edges`:  generate: line | ring | grid | hex | complete | geometric | random
  # In place of both:     file: network.csv"""


def starter(topology: str | None, range_m: float | None, channels: int) -> str:
    lines = [f"  file: {json.dumps(topology, ensure_ascii=False)}" if topology else _INLINE]
    if range_m is not None:
        lines.append(f"  range_m: {range_m:.12g}               # sites this close interfere")
    return _TEXT.format(topology="\n".join(lines), channels=channels)
