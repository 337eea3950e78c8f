"""What the summary says of each station, under `access: frames`."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from physics.fields import Field
from physics.timing import turn
from physics.units import decibels
from physics.wifi_channels import span_of

# From this share of lost frames on, the loudest other sender is named.
_LOSSY = 0.1


def station_figures(field: Field) -> dict[str, list[dict[str, Any]]]:
    names = field.coverage.names
    return {name: [*_of_cell(field, cell)] for cell, name in enumerate(names)}


def _sender(names: Sequence[str], member: int) -> str:
    outside = member - len(names)
    return f"cell {names[member]}" if outside < 0 else f"outside network {outside + 1}"


def _of_cell(field: Field, cell: int) -> Iterator[dict[str, Any]]:
    coverage, physical = field.coverage, field.coverage.physical
    channel = max(0, field.plan[cell] - 1)
    band = coverage.bands[coverage.band_of[channel]]
    signals = band.station_signals[slice(*band.served_by.searchsorted([cell, cell + 1]))]
    signals = signals * coverage.power_share[cell, channel]
    widest = span_of(physical.channel(field.plan[cell] - 1)) if field.plan[cell] else 0
    span = coverage.spans(signals, widest)
    snr = signals / coverage.noise / 2**span
    bits, time = turn(snr, physical.rate.mcs, span)
    links = field.links(cell) if field.plan[cell] else []
    for at, (place, offers) in enumerate(
        zip(physical.stations_of(cell), physical.offers(cell), strict=True)
    ):
        own = [link for link in links if link.station == at]
        worst = max(own, key=lambda link: link.lost, default=None)
        loudest = worst.loudest if worst and worst.lost >= _LOSSY else None
        yield {
            "distance_m": None
            if physical.path_loss.model == "measured"
            else math.dist(place, physical.positions[cell]),
            "width_mhz": 20 << int(span[at]),
            "snr_db": float(decibels(snr[at])),
            "offered": sum(offers) if physical.loads else None,
            "down": math.fsum(link.mbps for link in own if not link.is_uplink),
            "up": math.fsum(link.mbps for link in own if link.is_uplink),
            "alone": min(sum(offers), float(bits[at] / max(time.sum(), 1))),
            "lost": round(worst.lost, 4) if worst else 0.0,
            "drowned_by": None if loudest is None else _sender(coverage.names, loudest),
        }
