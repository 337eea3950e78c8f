"""Why a cell on a physical radio gets the rate that it does, in plain sentences."""

from collections.abc import Callable, Iterator

from smilenet.reading.folder import Run
from wire.names import figure, listing


def on_the_air(run: Run, name: str, label: Callable[[int], str]) -> Iterator[str]:
    radio, summary = run.network.get("physical"), run.summary or {}
    if not radio:
        return
    link = radio["links"][run.graph.indexes[name]]
    away = "" if link["distance_m"] is None else f" {figure(link['distance_m'])} m away,"
    yield (
        f"At the start its station was{away} behind a path loss of {link['path_loss_db']:.1f} dB, "
        f"with an SNR of {link['snr_db']:.1f} dB."
    )
    if not (used := summary.get("allocation", {}).get(name)):
        return
    yield (
        f"At the end it gets {figure(summary['cell_rates'][name])} Mbit/s on {label(used)}, "
        f"where it would get {figure(summary['means'][name])} with no other cell on the air."
    )
    if not run.shares:
        return
    rivals, airtime = summary["shares_with"].get(name, ()), summary["airtime"][name]
    if radio["access"] == "share" and airtime < 0.995:
        turns = f"takes turns with cell {listing(rivals)}"
        waits = turns if rivals else "waits for outside networks, or for weak senders that add up"
        yield f"It {waits}, and has {airtime:.0%} of a lone cell's airtime."
    elif rivals:
        yield f"Its neighbor {listing(rivals)} sends there too."
    yield f"With the interference of all others, its SINR is {summary['sinr_db'][name]:.1f} dB."
