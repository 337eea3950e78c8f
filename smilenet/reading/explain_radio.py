"""Why a cell on a physical radio gets the rate that it does, in plain sentences."""

from collections.abc import Callable, Iterator
from typing import Any

from smilenet.reading.folder import Run
from wire.names import figure, listing

_MOST_STATIONS, _HELD_BACK = 8, 0.8


def on_the_air(run: Run, name: str, label: Callable[[int], str]) -> Iterator[str]:
    radio, summary = run.facts.get("physical"), run.summary or {}
    if not radio:
        return
    link = radio["links"][run.graph.indexes[name]]
    away = "" if link["distance_m"] is None else f" {figure(link['distance_m'])} m away,"
    first = "first " if link.get("stations", 1) > 1 else ""
    yield (
        f"At the start its {first}station was{away} behind a path loss of "
        f"{link['path_loss_db']:.1f} dB, with an SNR of {link['snr_db']:.1f} dB."
    )
    if not (used := summary.get("allocation", {}).get(name)):
        return
    yield (
        f"At the end it gets {figure(summary['cell_rates'][name])} Mbit/s on {label(used)}, "
        f"where it {'could' if 'cell_traffic' in summary else 'would'} get "
        f"{figure(summary['means'][name])} with no other cell on the air."
    )
    if not run.shares:
        return
    rivals, airtime = summary["shares_with"].get(name, ()), summary["airtime"][name]
    if stations := summary.get("stations", {}).get(name):
        near = f", with cell {listing(rivals)} in sensing range on its channel" if rivals else ""
        yield f"It is on the air for {airtime:.0%} of the time{near}."
        yield from _of_stations(stations)
        return
    if radio["access"] == "share" and airtime < 0.995:
        turns = f"takes turns with cell {listing(rivals)}"
        waits = turns if rivals else "waits for outside networks, or for weak senders that add up"
        yield f"It {waits}, and has {airtime:.0%} of a lone cell's airtime."
    elif rivals:
        yield f"Its neighbor {listing(rivals)} sends there too."
    yield f"With the interference of all others, its SINR is {summary['sinr_db'][name]:.1f} dB."


def _of_stations(stations: list[dict[str, Any]]) -> Iterator[str]:
    """The worst off come first."""

    def standing(entry: tuple[int, dict[str, Any]]) -> float:
        one = entry[1]
        return float(
            (one["down"] + one["up"]) / one["alone"] if one["alone"] else one["offered"] == 0
        )

    for at, one in sorted(enumerate(stations, 1), key=standing)[:_MOST_STATIONS]:
        away = "" if one["distance_m"] is None else f", {one['distance_m']:.3g} m away,"
        who = f"Station {at}{away}" if stations[1:] else "Its station"
        if not one["alone"]:
            yield f"{who} {'has no load' if one['offered'] == 0 else 'is out of reach'}."
            continue
        sends = f" and sends {one['up']:.3g}" if one["up"] else ""
        offered = "" if one["offered"] is None else f", of {one['offered']:.3g} offered"
        told = f"{who} gets {one['down']:.3g} Mbit/s{sends}{offered}"
        if one["drowned_by"]:
            told += f"; {one['lost']:.0%} of its frames are lost, "
            told += f"and the loudest sender meanwhile is {one['drowned_by']}"
        elif standing((at, one)) < _HELD_BACK:
            told += f"; with no other sender it would have {one['alone']:.3g}"
        yield f"{told}."
    if len(stations) > _MOST_STATIONS:
        yield f"{len(stations) - _MOST_STATIONS} more stations do no worse."
    if stations[1:] and any(one["lost"] > _HELD_BACK for one in stations):
        yield "While the cell asks one station for a lost block ack, it sends to no other."
